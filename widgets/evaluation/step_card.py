"""What to ask of the patient now, readable from the bedside."""

from PySide6.QtWidgets import QProgressBar

from algorithms.recording import EventKind
from algorithms.roles import Side
from widgets.charts.words import joint_name, side_name
from widgets.controls import STRETCH, Card, label, restyle, row


class StepCard(Card):
    def __init__(self) -> None:
        title, instruction = label(kind="title"), label(wrap=True)
        status, bar = label(), QProgressBar(maximum=1000, textVisible=False)
        heading = row(title, STRETCH, status, bar, spacing=12)
        super().__init__(heading, instruction)
        self.title, self._instruction, self._status, self._bar = title, instruction, status, bar
        bar.setFixedWidth(200)
        bar.setAccessibleName(self.tr("Progress of this step"))

    def show_ready(self, silent: list[str], *, is_busy: bool) -> None:
        """`silent` names the devices that are not sending."""
        self.title.setText(self.tr("Ready to start"))
        restyle(self.title, side="")
        self._instruction.setText(
            self.tr("A recording is already being made. Stop it on the Live page first.")
            if is_busy
            else self.tr(
                "Check that the signals follow the patient. Let them stand upright, then press Start."
            )
        )
        self._bar.hide()
        self._show_status("", silent)

    def show_step(self, kind: EventKind, side: Side, joint: str, number_of: tuple[int, int]) -> None:
        is_joint = kind is EventKind.RANGE_OF_MOTION
        name, instruction = {
            EventKind.NEUTRAL: (
                self.tr("Neutral stance"),
                self.tr("Stand upright and still, with the knees straight. Help if need be."),
            ),
            EventKind.WALK: (
                self.tr("Walk"),
                self.tr("Walk at a comfortable pace. Starts, stops and turns are left out."),
            ),
            EventKind.RANGE_OF_MOTION: (
                f"{side_name(side)} {joint_name(joint).lower()}",
                self.tr(
                    "With the trunk upright, lift the thigh as high as it goes, then take it as far back."
                )
                if joint == "hip"
                else self.tr("Bend the knee as far as it goes, then straighten it fully."),
            ),
        }[kind]
        self.title.setText(self.tr("Step {0} of {1}: {name}").format(*number_of, name=name))
        restyle(self.title, side=str(side) if is_joint else "")
        self._instruction.setText(instruction)

    def show_progress(self, done: float, wanted: float, *, in_strides: bool, silent: list[str]) -> None:
        self._bar.show()
        self._bar.setValue(round(1000 * min(done / wanted, 1)))
        progress = (
            self.tr("● Recording: {0:.0f} of {1:.0f} strides")
            if in_strides
            else self.tr("● Recording: {0:.0f} of {1:.0f} s")
        )
        self._show_status(progress.format(done, wanted), silent)

    def _show_status(self, text: str, silent: list[str]) -> None:
        trouble = self.tr("No signal from {name}").format(name=silent[0]) if silent else ""
        self._status.setText(" · ".join(filter(None, (text, trouble))))
        restyle(self._status, kind="bad" if silent else "")
