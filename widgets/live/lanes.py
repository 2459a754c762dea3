"""How each channel is labelled and scaled in a chart."""

from dataclasses import dataclass

from algorithms.recording import Channel
from algorithms.roles import DEGREES, INSOLE_SITES, Side, describe_role, split_role

# Below these, stretching a trace over its lane would pass noise off as movement.
_LEAST_SPANS = {DEGREES: 20.0, "N": 50.0, "mV": 0.1, "µV": 10.0}
_LEAST_SPAN_OTHERWISE = 1e-3


@dataclass(frozen=True)
class Lane:
    title: str
    unit: str
    side: Side | None
    scale_group: str
    """Lanes of one group share a scale, so that left and right can be compared by eye."""
    least_span: float


def lane_of(channel: Channel) -> Lane:
    side, part = split_role(channel.role) if channel.role else (None, channel.name)
    words = (
        describe_role(channel.role).replace(" emg ", " ").removesuffix(" EMG")
        if channel.role
        else channel.name
    )
    words = f"{side} foot load" if side and part == "force" else words
    return Lane(
        words[:1].upper() + words[1:],
        channel.unit,
        side,
        f"{'insole' if part in INSOLE_SITES else part} {channel.unit}",
        _LEAST_SPANS.get(channel.unit, _LEAST_SPAN_OTHERWISE),
    )


def with_unit(number: str, unit: str) -> str:
    number = number.replace("-", "−")
    return f"{number}°" if unit == DEGREES else f"{number} {unit}".rstrip()


def clock_text(time_s: float) -> str:
    """Minutes and seconds, as in 2:05."""
    minutes, seconds = divmod(int(max(time_s, 0)), 60)
    return f"{minutes}:{seconds:02d}"
