"""The figures on gait patterns in docs/validation.md, and the picture in docs/patterns.md."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from algorithms.cohort.patterns.analysis import find_patterns
from algorithms.cohort.patterns.items import Item
from algorithms.cohort.patterns.outcome import PatternOptions
from algorithms.cohort.patterns.placing import place_visit
from algorithms.cohort.regression.analysis import regress
from algorithms.cohort.regression.outcome import Observation, Sampling, Term
from algorithms.gait.options import Profile
from app.services.cycle_files import cycles_of_recordings
from tests.algorithms.cohort.planted_patterns import planted_observations
from tests.validation.recordings import gaitpdb, gaitpdb_paths

_PICTURE = Path(__file__).parents[2] / "docs/images/patterns.png"
_SHORT = Sampling(chains=2, warm_up=150, draws=400)


@cache
def gaitpdb_visits(every=1):
    return cycles_of_recordings(
        gaitpdb_paths()[::every], Profile.DEFAULT, lambda paths: gaitpdb(paths[0].name)
    ).visits


def cluster_loads(visits, resamples=0):
    return find_patterns(visits, PatternOptions(resamples=resamples), items=[Item.LOAD])


def percent_like_none(visits, folds):
    """Of people who were kept out of the model."""
    mixes = []
    for fold in range(folds):
        model = cluster_loads([each for index, each in enumerate(visits) if index % folds != fold]).patterns
        mixes += [mix for visit in visits[fold::folds] for mix in place_visit(visit, model).mixes.values()]
    return 100 * sum(mix.unlike for mix in mixes) / sum(mix.cycles for mix in mixes)


def coverage_percent(runs, profile, shape=(24, 96, 5), sampling=_SHORT, **planting):
    """By term. The default reports effects less their mean over the clusters."""
    covered = []
    for seed in range(runs):
        observations, planted, _ = planted_observations(*shape, seed, **planting)
        if profile is Profile.DEFAULT:
            planted -= planted.mean(axis=1, keepdims=True)
        effects = regress(observations, replace(sampling, seed=seed), profile).effects
        covered.append(
            [each.low < true < each.high for each, true in zip(effects, planted.ravel(), strict=True)]
        )
    return 100 * np.reshape(covered, (runs, len(Term), -1)).mean(axis=(0, 2))


def _false_claims_percent(clustering, profile, runs=40):
    """Real people's clusters, with a disease type and a walk that are drawn by lot."""
    count, random, claims = clustering.patterns.items[Item.LOAD].count, np.random.default_rng(0), []
    counts = [tuple(np.bincount(each, minlength=count)) for each in clustering.labels[Item.LOAD].values()]
    for _ in range(runs):
        drawn = zip(
            counts, random.random(len(counts)) < 0.5, random.uniform(20, 160, len(counts)), strict=True
        )
        observations = [
            Observation(str(index), own, kind, m, m) for index, (own, kind, m) in enumerate(drawn)
        ]
        effects = regress(observations, _SHORT, profile).effects
        claims += [each.low * each.high > 0 for each in effects if each.term is Term.DISEASE_TYPE]
    return 100 * np.mean(claims)


def _draw(patterns):
    from app.cli.qt import start_qt

    start_qt(on_screen=False)
    from app.reports.exhibits import write_figure
    from widgets.cohort.pattern_sections import pattern_section

    write_figure(_PICTURE, pattern_section(patterns, Item.LOAD).figures[0], simulated=False)


def main():
    clustering = cluster_loads(gaitpdb_visits(), resamples=50)
    found = clustering.patterns.items[Item.LOAD]
    _draw(clustering.patterns)
    print(f"gaitpdb: {found.cycles} cycles of {found.patients} people, {found.component_count} components")
    for each in found.clusters:
        print(f"  {each.name}: {each.patients} people, stability {each.stability:.2f}. {each.description}")
    print(
        "  Cycles of people kept out that resemble no cluster: "
        f"{percent_like_none(gaitpdb_visits(), 10):.1f} %"
    )
    for profile in Profile:
        print(f"{profile}: % of 95 % intervals that cover the planted {', '.join(Term)}")
        print("  the paper's model:", coverage_percent(100, profile).round(1))
        print(
            "  patient SD 3, visit SD 1.5:",
            coverage_percent(50, profile, patient_sd=3, visit_sd=1.5).round(1),
        )
        print(f"  gaitpdb, types by lot: {_false_claims_percent(clustering, profile):.1f} % leave out 0")


if __name__ == "__main__":
    main()
