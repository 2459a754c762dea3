"""A score with its healthy band and the last visit's value."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF

from algorithms.gait.findings import comparable, sound_leg_limits
from algorithms.gait.norm import healthy_phase_scores
from algorithms.gait.options import Profile, Reference
from algorithms.gait.outcome import Evaluation
from widgets.charts.canvas import RIGHT, Canvas
from widgets.charts.words import cause_of, part_name, tr
from widgets.theme import translucent

SCORE_ORDER = ("total", "rom", "trajectory", "phase")


@dataclass(frozen=True)
class ScoreChart:
    title: str
    score: float | None
    caption: str
    """What counts as healthy, or why the score is missing."""
    weight: str = ""
    healthy: tuple[float, float] | None = None
    previous: float | None = None

    @property
    def description(self) -> str:
        return f"{self.title}: {tr('missing') if self.score is None else round(self.score)}. {self.caption}"

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, muted = QRectF(box), canvas.colours.muted
        heading = canvas.take_line(box)
        canvas.text(heading, self.title, bold=True, scale=1.1)
        if canvas.width_of(self.title + self.weight, 1.1, bold=True) < heading.width() + canvas.text_px:
            canvas.text(heading, self.weight, RIGHT, colour=muted, scale=0.92)
        if self.score is None:
            canvas.text(
                canvas.take_line(box, 1.3), tr("Missing"), colour=canvas.colours.warning, scale=1.4, bold=True
            )
            canvas.paragraph(box, self.caption, centred=False)
            return
        figure, number = canvas.take_line(box, 1.9), f"{self.score:.0f}"
        canvas.text(figure, number, scale=2.5, bold=True)
        beside = figure.adjusted(canvas.width_of(number, 2.5, bold=True) + 4, 0.8 * canvas.text_px, 0, 0)
        canvas.text(beside, "/ 100", colour=muted)
        if self.previous is not None:
            canvas.text(
                beside, tr("▽ last visit {score:.0f}").format(score=self.previous), RIGHT, colour=muted
            )
        self._paint_scale(canvas, canvas.take_line(box, 0.9), self.score)
        canvas.text(canvas.take_line(box), self.caption, colour=muted, scale=0.92)

    def _paint_scale(self, canvas: Canvas, strip: QRectF, score: float) -> None:
        def stretch(first: float, last: float, height: float) -> QRectF:
            left, width = strip.left() + strip.width() * first / 100, strip.width() * (last - first) / 100
            return QRectF(left, strip.center().y() - height / 2, width, height)

        canvas.fill(stretch(0, 100, 5), canvas.colours.line)
        if self.healthy:
            canvas.fill(stretch(*self.healthy, 13), translucent(canvas.colours.good, 0.25))
        canvas.fill(stretch(0, score, 5), canvas.colours.accent)
        if self.previous is not None:
            x = min(max(stretch(0, self.previous, 0).right(), strip.left() + 4), strip.right() - 4)
            tip = strip.center().y() - 3
            canvas.line([(x, tip), (x - 4, tip - 6), (x + 4, tip - 6), (x, tip)], canvas.colours.text)


def score_chart(part: str, evaluation: Evaluation, previous: Evaluation | None) -> ScoreChart:
    score, scores = getattr(evaluation.scores, part), evaluation.scores
    weight = f"× {evaluation.weights[part]:.2f}" if part != "total" else ""
    if part == "total" and scores.partial_total is not None:
        return ScoreChart(tr("Partial total"), scores.partial_total, tr("Two parts only; not a total"))
    if score is None:
        return ScoreChart(part_name(part), None, cause_of(evaluation.missing[part]), weight)
    healthy = _healthy_band(part, evaluation)
    earlier = getattr(previous.scores, part) if previous and comparable(part, evaluation, previous) else None
    return ScoreChart(part_name(part), score, _caption(part, evaluation, healthy), weight, healthy, earlier)


def _healthy_band(part: str, evaluation: Evaluation) -> tuple[float, float] | None:
    if part not in ("phase", "total") or evaluation.profile is Profile.PUBLISHED:
        return None
    lower, _, upper = healthy_phase_scores()
    # For the total, a healthy walker is taken to score 100 on the two parts that compare leg with leg.
    share = 1.0 if part == "phase" else evaluation.weights["phase"]
    return 100 - share * (100 - lower), 100 - share * (100 - upper)


def _caption(part: str, evaluation: Evaluation, healthy: tuple[float, float] | None) -> str:
    if healthy:
        text = (
            tr("Half of healthy walkers: {0:.0f}–{1:.0f}")
            if part == "phase"
            else tr("Healthy: about {0:.0f}–{1:.0f}")
        )
        return text.format(*healthy)
    if part == "rom" and sound_leg_limits(evaluation):
        return tr("The sound leg is limited too")
    if part == "rom":
        return tr("In walking; sound leg = 100") if evaluation.rom_from_walk else tr("Sound leg = 100")
    if part == "trajectory":
        return (
            tr("Healthy curve's shape = 100")
            if evaluation.reference is Reference.NORM
            else tr("Sound leg's shape = 100")
        )
    return tr("Published profile")
