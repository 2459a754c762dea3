"""What drives the gait patterns: a forest plot, the paper's table, and both in words."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF

from algorithms.cohort.patterns.items import Item
from algorithms.cohort.patterns.outcome import ItemPatterns, Patterns
from algorithms.cohort.regression.outcome import DiseaseType, Drivers, Effect, Regression, Term
from algorithms.cohort.regression.walks import SERIES_PAUSE_DAYS
from algorithms.gait.options import Profile
from widgets.charts.axes import Axes, Scale
from widgets.charts.canvas import Canvas
from widgets.charts.words import tr
from widgets.cohort.exhibits import Figure, Section, Table
from widgets.cohort.pattern_charts import item_name

_PREDICTORS = (Term.DISEASE_TYPE, Term.FIRST_WALK, Term.VISIT_WALK)


@dataclass(frozen=True)
class ForestChart:
    regression: Regression
    disease_type: DiseaseType

    @property
    def description(self) -> str:
        if not self.regression.converged:
            return tr("NOT CONVERGED: read no effect from this plot")
        return tr("Effects on each cluster: mean and 95 % credible interval")

    def paint(self, canvas: Canvas, box: QRectF) -> None:
        box, colours = QRectF(box), canvas.colours
        colour = colours.text if self.regression.converged else colours.bad
        canvas.text(canvas.take_line(box), self.description, bold=True, scale=1.15, colour=colour)
        if self.regression.converged:
            entries = [
                (tr("Leaves out 0"), colours.accent, "solid"),
                (tr("Includes 0"), colours.muted, "dashed"),
            ]
            canvas.legend(canvas.take_line(box), entries)
        width = box.width() / len(_PREDICTORS)
        for index, term in enumerate(_PREDICTORS):
            self._paint_term(
                canvas, QRectF(box.left() + index * width, box.top(), width - 14, box.height()), term
            )

    def _paint_term(self, canvas: Canvas, box: QRectF, term: Term) -> None:
        is_named = term is Term.DISEASE_TYPE and term not in self.regression.missing
        title = tr("{0} against the rest").format(self.disease_type.words) if is_named else _term_name(term)
        canvas.text(canvas.take_line(box), title, bold=True)
        if term in self.regression.missing:
            canvas.paragraph(box, self.regression.missing[term])
            return
        effects = [each for each in self.regression.effects if each.term is term]
        reach = max(max(-each.low, each.high) for each in effects)
        unit = tr("Log odds per m") if term.is_per_metre else tr("Log odds")
        rows = tuple((-float(each.cluster), f"C{each.cluster}") for each in effects)
        up = Scale(-len(effects) - 0.5, -0.5, rows)
        axes = Axes(canvas, box, Scale.covering([-reach, reach], unit, most_steps=4), up)
        canvas.line(axes.points([0, 0], [up.least, up.most]), canvas.colours.text, 1.0)
        for each in effects:
            colour = canvas.colours.accent if each.is_clear else canvas.colours.muted
            interval = axes.points([each.low, each.high], [-each.cluster] * 2)
            canvas.line(interval, colour, 2.6 if each.is_clear else 1.3, dashed=not each.is_clear)
            canvas.dot(axes.point(each.mean, -each.cluster), colour, 4.5 if each.is_clear else 3)


def driver_section(patterns: Patterns, drivers: Drivers, item: Item) -> Section:
    title = tr("What drives them: {item}").format(item=tr(item.words))
    if item not in drivers.regressions:
        return Section(title, [(patterns.missing | drivers.missing)[item]], simulated=patterns.simulated)
    regression, found, name = drivers.regressions[item], patterns.items[item], item_name(item)
    forest = ForestChart(regression, drivers.disease_type)
    return Section(
        title,
        findings=[*_claims(regression, drivers.disease_type), *_basis(regression), *_widening(regression)],
        warnings=[*regression.warnings, *_shaky_clusters(regression, found)],
        figures=[Figure(tr("{item}, forest plot").format(item=name), forest, 110 + 24 * found.count)],
        tables=_tables(regression, name),
        methods=_methods(regression, drivers.disease_type, name),
        simulated=patterns.simulated,
    )


def _term_name(term: Term) -> str:
    return {
        Term.INTERCEPT: tr("Intercept"),
        Term.DISEASE_TYPE: tr("Disease type"),
        Term.FIRST_WALK: tr("First 2-minute walk"),
        Term.VISIT_WALK: tr("Visit's 2-minute walk"),
    }[term]


def _claims(regression: Regression, disease_type: DiseaseType) -> list[str]:
    if not regression.converged:
        return [tr("Not converged: no effect is claimed.")]
    subjects = {
        Term.DISEASE_TYPE: tr("With {0}, against the rest").format(disease_type.words),
        Term.FIRST_WALK: tr("In patients who walked further at first"),
        Term.VISIT_WALK: tr("At visits when a patient walks further than usual"),
    }
    claims = []
    for term, subject in subjects.items():
        clear = [each for each in regression.effects if each.term is term and each.is_clear]
        parts = [
            pattern.format(", ".join(names))
            for pattern, sign in ((tr("more cycles in {0}"), 1), (tr("fewer cycles in {0}"), -1))
            if (names := [f"C{each.cluster}" for each in clear if sign * each.mean > 0])
        ]
        if term not in regression.missing:
            claims.append(f"{subject}: {'; '.join(parts) or tr('no clear difference')}.")
    return [
        *claims,
        tr("These are associations. Of intervals with no effect behind them, 1 in 20 may leave out 0."),
    ]


def _basis(regression: Regression) -> list[str]:
    return [
        tr(
            "{0} visits of {1} patients. R-hat at most {2:.3f}, ESS at least {3:,.0f}, {4} divergences."
        ).format(
            regression.visits,
            regression.patients,
            regression.worst_r_hat,
            regression.least_ess,
            regression.divergences,
        ),
        *(
            tr("Visits left out: {0}. {1}.").format(count, reason)
            for reason, count in regression.left_out.items()
        ),
    ]


def _widening(regression: Regression) -> list[str]:
    weighing = tr("A visit's cycles are alike, so each counted as {0:.2f} of an independent one.")
    spreading = tr("Patients differ widely, so their effect's SD was set to {0:.1f}, its likeliest value.")
    return [
        text.format(value)
        for text, value in ((weighing, regression.cycle_weight), (spreading, regression.patient_sd))
        if value != 1
    ]


def _shaky_clusters(regression: Regression, found: ItemPatterns) -> list[str]:
    claimed = {each.cluster for each in regression.effects if each.is_clear and each.term in _PREDICTORS}
    names = [each.name for each in found.clusters if each.number in claimed and each.is_shaky]
    sentence = tr("Effects on a cluster that is unstable, or made of one patient, may not recur: {0}.")
    return [sentence.format(", ".join(names))] if names else []


def _tables(regression: Regression, name: str) -> list[Table]:
    def cells(effect: Effect) -> tuple[str | int, ...]:
        digits = 4 if effect.term.is_per_metre else 3
        mean, low, high = (f"{value:.{digits}f}" for value in (effect.mean, effect.low, effect.high))
        term = _term_name(effect.term) + (tr(" (per m)") if effect.term.is_per_metre else "")
        interval = f"[{low}, {high}]{' *' if effect.is_clear else ''}"
        return term, f"C{effect.cluster}", mean, interval, round(effect.ess), f"{effect.r_hat:.3f}"

    marking = "" if regression.converged else tr(", NOT CONVERGED")
    shown = Table(
        tr("{item}, posterior summary").format(item=name) + marking,
        [tr("Effect"), tr("Cluster"), tr("Mean (log odds)"), tr("95 % interval (* not 0)"), "ESS", "R-hat"],
        [cells(each) for each in regression.effects],
    )
    in_full = Table(
        tr("{item}, effects in full").format(item=name) + marking,
        ["term", "cluster", "mean", "low", "high", "sd", "bulk_ess", "r_hat", "converged"],
        [
            (
                e.term,
                e.cluster,
                e.mean,
                e.low,
                e.high,
                e.sd,
                e.ess,
                e.r_hat,
                "yes" if regression.converged else "no",
            )
            for e in regression.effects
        ],
        in_report=False,
    )
    return [shown, in_full]


def _methods(regression: Regression, disease_type: DiseaseType, name: str) -> list[str]:
    sampling = regression.sampling
    centring = tr("Each effect is reported less its mean over the clusters, which the data cannot tell.")
    outcome = tr("{0}: {1} visits of {2} patients.") + ("" if regression.converged else tr(" Not converged."))
    terms = {
        Term.DISEASE_TYPE: tr("{0} ({1} coded 1, the rest 0; prior SD 1)").format(
            tr("group") if disease_type.by_group else tr("diagnosis"), disease_type.words
        ),
        Term.FIRST_WALK: tr("the first 2-minute walk (m; prior SD 0.1)"),
        Term.VISIT_WALK: tr(
            "the visit's 2-minute walk less the patient's mean (m; prior SD 0.1; "
            "interpolated within a series, "
            "which a pause of over {0} days ends)"
        ).format(SERIES_PAUSE_DAYS),
    }
    return [
        tr(
            "A visit's cycles in each cluster were modelled by Bayesian multinomial regression, with an "
            "intercept "
            "and a patient effect (normal priors about 0, SD 1), on {0}."
        ).format(", ".join(text for term, text in terms.items() if term not in regression.missing)),
        *([centring] if regression.profile is Profile.DEFAULT else []),
        tr(
            "NUTS ran {0} chains of {1:,} warm-up and {2:,} kept draws (seed {3}). "
            "An effect is claimed if its "
            "central 95 % interval leaves out 0 and the chains converged."
        ).format(sampling.chains, sampling.warm_up, sampling.draws, sampling.seed),
        " ".join([outcome.format(name, regression.visits, regression.patients), *_widening(regression)]),
    ]
