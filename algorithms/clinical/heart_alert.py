"""When a live heart rate calls for the therapist's attention."""

from algorithms.clinical.entry_check import Limit

_READINGS_TO_AGREE = 3


class HeartAlert:
    """Three readings in a row raise it or clear it. A lost signal does neither: the danger may remain."""

    def __init__(self) -> None:
        self.bpm: float | None = None
        """The last rate outside the limit, while the alert stands."""
        self._disagreeing = 0

    def update(self, bpm: float | None, limit: Limit) -> bool:
        """True when this reading raises the alert."""
        if bpm is None:
            return False
        is_outside, is_raised = not limit.admits(round(bpm)), self.bpm is not None
        self._disagreeing = self._disagreeing + 1 if is_outside != is_raised else 0
        if self._disagreeing >= _READINGS_TO_AGREE:
            self.bpm, self._disagreeing = bpm if is_outside else None, 0
            return is_outside
        if is_raised and is_outside:
            self.bpm = bpm
        return False
