"""What `gaitside cluster` reads, runs, prints and writes."""

import re
import sys
from argparse import Namespace
from contextlib import nullcontext
from functools import partial
from typing import Any

from algorithms.cohort.patterns.items import Item
from algorithms.cohort.patterns.outcome import PatternOptions
from algorithms.cohort.progress import unwatched
from algorithms.cohort.regression.outcome import DiseaseType, Drivers, Regression, Sampling
from algorithms.errors import BadInput
from algorithms.gait.options import Profile
from algorithms.plain_data import to_plain
from app.cli.access import open_record
from app.cli.options import print_json
from app.cli.qt import start_qt
from app.records.audit import Action
from app.records.clinic import Clinic
from app.services.cohort import Cohort, Criteria, choose_cohort
from app.services.cohort_cycles import CohortCycles, cycles_of_record
from app.services.cycle_files import cycles_of_recordings, cycles_of_table
from app.services.demo_cohort import ensure_demo_cohort, needs_demo_cohort
from app.services.demo_folder import open_demo
from app.services.pattern_models import PatternModels
from app.services.patterns import Study, study_drivers, study_patterns
from devices.files.importing import read_recording


def run(options: Namespace) -> None:
    chosen = PatternOptions(Profile(options.profile), options.count, options.resamples, options.seed)
    sampling = Sampling(options.chains, options.warm_up, options.draws, options.seed)
    if options.files and (
        options.diagnosis
        or options.group
        or options.first_day
        or options.last_day
        or options.least_visits != 1
    ):
        raise BadInput(
            "A cohort is chosen only from the record. Leave out the files, or the options that choose."
        )
    with nullcontext() if options.files and options.save is None else _open(options) as clinic:
        cohort, cycles = _of_record(clinic, options) if clinic and not options.files else _of_files(options)
        study = study_patterns(cycles, chosen, items=[Item(each) for each in dict.fromkeys(options.item)])
        drivers = (
            study_drivers(study, _disease_type(study, options), sampling)
            if options.regress or options.type
            else None
        )
        origin = (
            cohort.methods
            if cohort
            else f"The cycles were cut from {len(cycles.visits)} recordings, each of another person."
        )
        if clinic and options.save is not None:
            PatternModels(clinic).save(options.save, study, origin, drivers)
        if options.report or options.export:
            _write_files(options, cohort, origin, study, drivers)
        if clinic and not options.files:
            clinic.audit.add(Action.EXPORTED, "gait patterns of a cohort", None)
    if options.json:
        print_json(_document(origin, study, drivers))
    else:
        _print(origin, study, drivers)


def _open(options: Namespace) -> Clinic:
    return open_demo(options.data_dir) if options.demo else open_record(options)


def _of_record(clinic: Clinic, options: Namespace) -> tuple[Cohort, CohortCycles]:
    if needs_demo_cohort(clinic):
        print("Simulating the demo's cohort, once.", file=sys.stderr)
        ensure_demo_cohort(clinic)
    criteria = Criteria(
        tuple(options.diagnosis),
        tuple(options.group),
        options.first_day,
        options.last_day,
        options.least_visits,
        clinic.is_demo,
    )
    cohort = choose_cohort(clinic, criteria)
    return cohort, cycles_of_record(clinic, cohort, Profile(options.profile), unwatched)


def _of_files(options: Namespace) -> tuple[Cohort | None, CohortCycles]:
    read, profile = (
        partial(read_recording, rate_hz=options.rate, choices=options.map),
        Profile(options.profile),
    )
    if len(options.files) > 1:
        return None, cycles_of_recordings(options.files, profile, read)
    item = Item(options.item[0]) if len(options.item) == 1 else Item.OTHER
    return Cohort(table=options.files[0]), cycles_of_table(options.files[0], profile, item=item, read=read)


def _disease_type(study: Study, options: Namespace) -> DiseaseType:
    if options.by_group and not options.type:
        raise BadInput("Name the group to set against the rest, with --type.")
    return DiseaseType(tuple(options.type), options.by_group) if options.type else study.usual_type()


def _write_files(
    options: Namespace, cohort: Cohort | None, origin: str, study: Study, drivers: Drivers | None
) -> None:
    start_qt(on_screen=False)
    from app.pages.cohort.found_patterns import Found
    from app.reports.cohort import write_cohort_report
    from app.reports.exhibits import write_figure, write_table
    from widgets.cohort.exhibits import Section

    found = Found(study.patterns, study, drivers)
    sections = [*found.pattern_sections(), *found.driver_sections()]
    if options.report:
        who = [] if cohort else [Section("The cohort", [origin], methods=[origin])]
        write_cohort_report(options.report, cohort, [*who, *sections])
    if not options.export:
        return
    try:
        options.export.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(
            f"The folder {options.export} cannot be made: {error.strerror}. Name another."
        ) from error
    for section in sections:
        for table in section.tables:
            write_table(options.export / f"{_stem(table.name)}.csv", table, simulated=section.simulated)
        for figure in section.figures:
            for suffix in (".svg", ".png"):
                write_figure(
                    options.export / (_stem(figure.name) + suffix), figure, simulated=section.simulated
                )


def _stem(name: str) -> str:
    return re.sub(r"\W+", "_", name.casefold())


def _warnings(study: Study, drivers: Drivers | None) -> list[str]:
    patterns, regressions = study.patterns, drivers.regressions if drivers else {}
    by_item = [
        *(
            (item, each.warnings)
            for item, each in sorted(regressions.items(), key=lambda pair: pair[1].converged)
        ),
        *(
            (item, [reason])
            for item, reason in (patterns.missing | (drivers.missing if drivers else {})).items()
        ),
        *((item, each.warnings) for item, each in patterns.items.items()),
        *(
            (item, [f"Visits left out: {count}. {reason}" for reason, count in each.left_out.items()])
            for item, each in patterns.items.items()
        ),
    ]
    return [*(f"{item}: {text}" for item, texts in by_item for text in texts), *patterns.notes]


def _document(origin: str, study: Study, drivers: Drivers | None) -> dict[str, Any]:
    patterns = study.patterns
    items: dict[str, Any] = dict.fromkeys(patterns.missing)
    for item, found in patterns.items.items():
        labels = study.clustering.labels[item]
        items[item] = to_plain(found) | {
            "by_visit": [
                {
                    "patient": patient,
                    "visit": visit,
                    "labels": (labels[index] + 1).tolist() if counts else None,
                    "counts": counts,
                    "reason": reason or None,
                }
                for index, (patient, visit, counts, reason) in enumerate(study.visit_rows(item))
            ],
            "regression": to_plain(drivers.regressions.get(item)) if drivers else None,
        }
    return {
        "cohort": origin,
        **to_plain(patterns.options),
        "method_version": patterns.method_version,
        "simulated": patterns.simulated,
        "load_scale": patterns.load_scale,
        "disease_type": to_plain(drivers.disease_type) if drivers else None,
        "items": items,
        "warnings": _warnings(study, drivers),
    }


def _print(origin: str, study: Study, drivers: Drivers | None) -> None:
    print(("SIMULATED DATA. " if study.patterns.simulated else "") + origin)
    for item, found in study.patterns.items.items():
        print(
            f"\n{item.words.capitalize()} ({found.unit}): {found.count} clusters in {found.cycles} cycles; "
            f"components kept: {found.component_count}"
        )
        for each in found.clusters:
            stability = "missing" if each.stability is None else f"{each.stability:.2f}"
            print(
                f"  {each.name:<4} cycles {each.cycles:<6} patients {each.patients or 'missing':<4} "
                f"stability {stability}  {each.description}"
            )
        if drivers and item in drivers.regressions:
            _print_regression(drivers.regressions[item], drivers.disease_type)
    if warnings := _warnings(study, drivers):
        print("\nWarnings:", *warnings, sep="\n  - ")


def _print_regression(regression: Regression, disease_type: DiseaseType) -> None:
    if not regression.converged:
        print(f"\n  {regression.warnings[0]}")
    print(
        f"\n  Log odds, on {regression.visits} visits of {regression.patients} patients; walks per m; "
        f"disease type: {disease_type.words or 'none'}; * leaves out 0"
    )
    for each in regression.effects:
        print(
            f"  {each.term:<13} C{each.cluster:<2} {each.mean:8.4f}  [{each.low:8.4f}, {each.high:8.4f}] "
            f"{'*' if each.is_clear else ' '} ESS {each.ess:<6.0f} R-hat {each.r_hat:.3f}"
        )
