"""Names and figures as the muscle views and the report write them."""

from collections.abc import Iterable

from algorithms.emg.measures import Measure, reading
from algorithms.emg.muscles import in_body_order, muscle_name
from algorithms.emg.outcome import Activity, MuscleAnalysis, Range
from algorithms.roles import Side
from widgets.charts.words import joint_name, tr


def measure_name(measure: Measure) -> str:
    return {
        Measure.KNEE_EXTENSOR: tr("Knee extensor DDTW"),
        Measure.COMBINED: tr("Combined DDTW"),
        Measure.SYNERGIES: tr("Synergies"),
        Measure.WALK_DMC: tr("Walk-DMC"),
        Measure.WEIGHTS: tr("Weight symmetry"),
        Measure.TIMING: tr("Timing symmetry"),
        Measure.STANCE_TIMING: tr("Timing symmetry in stance"),
        Measure.STANCE_RATIO: tr("Stance ratio"),
    }[measure]


def measure_text(measure: Measure, value: float | None) -> str:
    decimals = 0 if measure in (Measure.SYNERGIES, Measure.WALK_DMC) else 2
    return tr("missing") if value is None else f"{value:.{decimals}f}"


def muscle_title(muscle: str) -> str:
    return tr(muscle_name(muscle)).capitalize()


def muscle_key(muscles: Iterable[str]) -> str:
    """What the short names under the weights stand for."""
    return ", ".join(f"{muscle}:\u00a0{tr(muscle_name(muscle))}" for muscle in muscles)


def recorded_muscles(analysis: MuscleAnalysis) -> list[str]:
    return in_body_order(muscle for leg in analysis.legs.values() for muscle in leg.channels)


def range_text(healthy: Range, decimals: int = 2) -> str:
    return f"{healthy[0]:.{decimals}f}–{healthy[1]:.{decimals}f}"


def bursts_text(activity: Activity) -> str:
    return ", ".join(range_text(burst, 0) for burst in activity.on_percent) + " %"


def figure_rows(analysis: MuscleAnalysis) -> list[tuple[str, ...]]:
    """A name, then the left and right legs' figures, or one figure of both."""
    legs = analysis.legs

    def figures(measure: Measure) -> tuple[str, ...]:
        sides = list(Side) if measure.is_of_one_leg else [analysis.affected]
        return measure_name(measure), *(
            measure_text(measure, reading(analysis, measure, side).value) for side in sides
        )

    rows = [(tr("Strides used"), *(str(legs[side].strides) for side in Side))]
    rows += [figures(measure) for measure in Measure if measure.is_of_one_leg]
    for joint in ("knee", "ankle"):
        found = [legs[side].cocontraction.get(joint) for side in Side]
        if any(found):
            name = tr("{joint} co-contraction").format(joint=joint_name(joint))
            rows.append((name, *(f"{each.percent:.0f} %" if each else tr("missing") for each in found)))
            if len(ranges := {each.healthy for each in found if each}) == 1 and (healthy := ranges.pop()):
                rows.append((tr("    in healthy people"), f"{range_text(healthy, 0)} %"))
    return rows + [figures(measure) for measure in Measure if not measure.is_of_one_leg]
