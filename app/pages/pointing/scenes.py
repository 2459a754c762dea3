"""What the patient's screen says at each stage."""

from math import ceil

from algorithms.pointing.control import UnlockGesture
from algorithms.pointing.settings import ControlSettings
from algorithms.pointing.targets import Task
from app.services.pointing_flow import Choice, Flow, Stage
from widgets.charts.words import tr
from widgets.pointing.screen import Scene
from widgets.pointing.words import muscles_text, task_name


def scene_of(flow: Flow) -> Scene:
    buttons = tuple((str(choice), _choice_name(choice)) for choice in flow.choices)
    if flow.stage is Stage.RESTING:
        return Scene(
            tr("Rest"), tr("The cursor wakes in {seconds} s.").format(seconds=ceil(flow.rest_left_s))
        )
    if flow.stage is Stage.FINISHED:
        return Scene(tr("Finished. Thank you."), tr("Please call your therapist."), buttons)
    if flow.stage is Stage.MENU or flow.block is None:
        return Scene(tr("Choose a test"), tr("Hit each circle as quickly and as surely as you can."), buttons)
    plan, run = flow.block
    status = tr("{task}: {done} of {all}").format(
        task=task_name(plan.task), done=run.done, all=len(run.steps)
    )
    if flow.stage is Stage.RUNNING:
        return Scene("", "", buttons, run.target, "" if run.is_timing else tr("Start"), status)
    if flow.stage is Stage.PAUSED:
        return Scene(tr("Paused"), tr("Resume when you are ready."), buttons, status=status)
    mean_s = sum(trial.time_s for trial in run.trials if not trial.void_reason) / run.done
    return Scene(
        tr("Well done"), tr("{time:.1f} s for each circle.").format(time=mean_s), buttons, status=status
    )


def locked_scene(gesture: UnlockGesture, settings: ControlSettings) -> Scene:
    advice = tr("To unlock it, contract the {muscles} briefly three times. Counted: {count}.")
    muscles = muscles_text(settings.muscles[gesture.action])
    return Scene(tr("The cursor is locked"), advice.format(muscles=muscles, count=gesture.count))


def lost_scene(muscles: list[str]) -> Scene:
    advice = tr("No usable signal from: {muscles}. The test waits. If this lasts, call your therapist.")
    return Scene(tr("Signal lost"), advice.format(muscles=", ".join(muscles)), is_warning=True)


def _choice_name(choice: Choice) -> str:
    if choice in (Choice.PRACTICE, Choice.RANDOM, Choice.RING):
        return task_name(Task(choice))
    return {
        Choice.PAUSE: tr("Pause"),
        Choice.RESUME: tr("Resume"),
        Choice.REPEAT: tr("Repeat"),
        Choice.REST: tr("Rest"),
        Choice.LOCK: tr("Lock cursor"),
        Choice.MENU: tr("Choose a test"),
        Choice.FINISH: tr("Finish"),
    }[choice]
