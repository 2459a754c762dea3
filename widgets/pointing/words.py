"""Names and figures that the page, the patient's screen and the report share."""

from collections.abc import Mapping

from algorithms.pointing.block import Block, BlockPlan
from algorithms.pointing.calibration import Calibration
from algorithms.pointing.check import ActionCheck
from algorithms.pointing.cues import Ask, Cue
from algorithms.pointing.fitts import Performance
from algorithms.pointing.settings import Action, Mode, muscle_name
from algorithms.pointing.targets import Task
from widgets.charts.words import figure, tr


def action_name(action: Action) -> str:
    return dict(zip(Action, (tr("Right"), tr("Left"), tr("Up"), tr("Down"), tr("Click")), strict=True))[
        action
    ]


def task_name(task: Task) -> str:
    return {Task.PRACTICE: tr("Practice"), Task.RANDOM: tr("80 targets"), Task.RING: tr("Ring")}[task]


def input_name(plan: BlockPlan) -> str:
    if plan.settings is None:
        return tr("Mouse")
    name = tr("EMG, constant") if plan.settings.mode is Mode.PUBLISHED else tr("EMG, proportional")
    return tr("{input}, dwell").format(input=name) if plan.dwell_s else name


def muscles_text(roles: tuple[str, ...]) -> str:
    return tr(" and ").join(map(muscle_name, roles))


def raised_thresholds(calibration: Calibration) -> list[str]:
    pattern = tr("The threshold of the {muscle} is raised to {percent:.0f} %, to clear its rest.")
    raised = calibration.raised_percent.items()
    return [pattern.format(muscle=muscle_name(role), percent=percent) for role, percent in raised]


def cue_text(cue: Cue) -> str:
    return {
        Ask.REST: tr("Relax completely"),
        Ask.RELAX: tr("Relax. Next: {muscles}") if cue.roles else tr("Relax"),
        Ask.MAXIMAL: tr("As hard as you can: {muscles}"),
        Ask.CONTRACT: tr("Contract comfortably: {muscles}"),
        Ask.HOLD: tr("Contract and hold: {muscles}"),
        Ask.SHELF: tr("Move as if arranging a shelf"),
        Ask.DESK: tr("Move as if tidying a desk"),
        Ask.FLOOR: tr("Reach down, as far as is safe"),
        Ask.LIFT: tr("Move as if lifting with both arms"),
    }[cue.ask].format(muscles=muscles_text(cue.roles))


def headlines(performance: Performance) -> list[tuple[str, str, str]]:
    """Each a name, a figure and a remark."""
    interval, regression = "", performance.regression
    if bounds := performance.index_interval_bps:
        pattern = tr("95 %: {:.2f} or more") if bounds[1] is None else tr("95 %: {:.2f} to {:.2f}")
        interval = pattern.format(*bounds)
    index_name = tr("IP, doubtful") if performance.index_is_doubtful else tr("IP")
    return [
        (index_name, figure(performance.index_of_performance_bps, tr("{:.2f} bit/s")), interval),
        (tr("R²"), figure(regression.r_squared if regression else None, "{:.2f}"), tr("of time on ID")),
        (tr("ISO throughput"), figure(performance.throughput_bps, tr("{:.2f} bit/s")), tr("on the ring")),
        (tr("Errors"), figure(performance.error_percent, "{:.1f} %"), tr("of trials")),
        (
            tr("Path efficiency"),
            figure(performance.path_efficiency_percent, "{:.0f} %"),
            tr("100 is straight"),
        ),
        (tr("Re-entries"), figure(performance.reentries_per_trial, "{:.2f}"), tr("a trial")),
    ]


def block_sentence(block: Block) -> str:
    performance = block.performance
    text = tr("{done} of {planned} targets").format(done=performance.trials, planned=len(block.plan.steps))
    if performance.mean_time_s is not None:
        text += tr(", {time:.1f} s each on average").format(time=performance.mean_time_s)
    sentences = [text + "."]
    if not block.is_complete:
        sentences.append(tr("The block was interrupted."))
    if reasons := [trial.void_reason for trial in block.trials if trial.void_reason]:
        why = "; ".join(dict.fromkeys(reasons))
        sentences.append(tr("Void trials, left out: {count} ({why}).").format(count=len(reasons), why=why))
    if block.plan.simulated:
        sentences.append(tr("These are the figures of a simulation."))
    return " ".join(sentences)


def check_headers() -> list[str]:
    return [
        tr("Action"),
        tr("Detected"),
        tr("Delay from cue"),
        tr("Hold kept"),
        tr("Crosstalk"),
        tr("False triggers"),
    ]


def check_rows(actions: Mapping[Action, ActionCheck]) -> list[list[str]]:
    return [
        [
            action_name(action),
            tr("{seen} of {asked}").format(seen=check.detected, asked=check.asked),
            figure(check.delay_ms, tr("{:.0f} ms")),
            figure(check.hold_percent, "{:.0f} %"),
            figure(check.crosstalk_percent, "{:.0f} %"),
            figure(check.false_per_min, tr("{:.1f} a minute")),
        ]
        for action, check in actions.items()
    ]
