"""Subcommands that bring scores in and send them out: tables, FHIR bundles and de-identified files."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import UUID

from algorithms.errors import BadInput
from app.cli.access import add_record_options, open_record, require_patient
from app.cli.options import Commands, add_json, print_json

if TYPE_CHECKING:
    from app.records.clinic import Clinic
    from app.services.exchange.table_import import TablePlan

_FLAGS = {"date_order": "--day-first or --month-first", "sheet": "--sheet NAME"}


def register(commands: Commands) -> None:
    def add(name: str, run: Callable[[Namespace], None], summary: str) -> ArgumentParser:
        parser: ArgumentParser = commands.add_parser(name, help=summary, description=summary)
        parser.add_argument("file", type=Path, metavar="FILE")
        add_record_options(parser)
        add_json(parser)
        parser.set_defaults(run=run)
        return parser

    table_in = add("import-table", _import_table, "add a spreadsheet of scores to the record, all or nothing")
    order = table_in.add_mutually_exclusive_group()
    for first, meaning in (("day", "3 April"), ("month", "4 March")):
        order.add_argument(
            f"--{first}-first",
            dest="date_order",
            action="store_const",
            const=f"{first}_first",
            help=f"03/04/2026 is {meaning}",
        )
    table_in.add_argument("--sheet", metavar="NAME", help="the sheet to read, in a workbook of several")
    table_in.add_argument(
        "--on-difference",
        choices=("keep", "replace"),
        help="where the record has another value for that day: keep it, or replace it as a correction",
    )

    table_out = add("export-table", _export_table, "write the scores as CSV: patient, date, measure, value")
    table_out.add_argument("--patient", metavar="CODE", help="only this patient's")
    table_out.add_argument("--sensors", action="store_true", help="add the sensors' scores, units and marks")

    fhir = add("export-fhir", _export_fhir, "write a patient's scores as a FHIR R4 bundle")
    fhir.add_argument("--patient", metavar="CODE", required=True)

    pool_out = add("export-pool", _export_pool, "write a de-identified ZIP file, to pool a cohort")
    pool_out.add_argument("--keep-labels", action="store_true", help="keep diagnoses and groups as typed")
    pool_in = add("import-pool", _import_pool, "add another clinic's de-identified file, without duplicates")

    for parser in (table_in, pool_in):
        parser.add_argument(
            "--preview", "--dry-run", action="store_true", help="say what would be added, and stop"
        )


def _import_table(options: Namespace) -> None:
    from app.services.exchange.table_import import OnDifference, import_table, preview_table
    from devices.files.questions import Ambiguous

    answers = {topic: answer for topic in _FLAGS if (answer := getattr(options, topic))}
    with open_record(options) as clinic:
        try:
            plan = preview_table(clinic, options.file, answers)
        except Ambiguous as error:
            raise BadInput(f"{error} The option is {_FLAGS[error.topic]}.") from error
        imported = False
        try:
            plan.require_sound()
            if not options.preview:
                import_table(clinic, plan, options.on_difference and OnDifference(options.on_difference))
                imported = True
        finally:
            _print_plan(options, plan, imported=imported)


def _print_plan(options: Namespace, plan: "TablePlan", *, imported: bool) -> None:
    from app.services.exchange.score_table import value_text
    from app.services.exchange.table_import import Fate

    differing = [
        (each.row, each.recorded.value) for each in plan.rows if each.fate is Fate.DIFFERS and each.recorded
    ]
    counts = {fate.value: plan.count(fate) for fate in Fate}
    replaced = len(differing) if imported and options.on_difference == "replace" else 0
    document = {
        "imported": imported,
        "added": counts[Fate.NEW] if imported else 0,
        "replaced": replaced,
        "values": counts,
        "new_patients": plan.new_patients,
        "differences": [
            {"line": row.line, "value": row.value, "recorded": value} for row, value in differing
        ],
        "problems": [asdict(problem) for problem in plan.problems],
    }
    lines = [
        *map(str, plan.problems),
        *(
            f"Line {row.line}: {row.measure} of {row.patient} on {row.day} is {value_text(row.value)}; "
            f"the record had {value_text(value)}."
            for row, value in differing
            if value is not None
        ),
        f"{'Imported' if imported else 'Preview only'}. New values: {counts[Fate.NEW]}; "
        f"already in the record: {counts[Fate.PRESENT]}; "
        f"corrected or withdrawn since: {counts[Fate.SUPERSEDED]}; "
        f"different: {len(differing)}, of which replaced: {replaced}.",
        *([f"New patients: {', '.join(plan.new_patients)}."] if plan.new_patients else []),
    ]
    _print(options, document, lines, plan.warnings)


def _export_table(options: Namespace) -> None:
    from app.services.exchange.table_export import export_table

    with open_record(options) as clinic:
        patient_id = require_patient(clinic, options.patient).id if options.patient else None
        scores = export_table(clinic, options.file, patient_id, with_sensors=options.sensors)
        _audit_export(clinic, "a table of scores", patient_id)
    simulated = sum(score.simulated for score in scores)
    warnings = [f"Simulated values among them: {simulated}."] if simulated else []
    _print(options, {"rows": len(scores)}, [f"Values written to {options.file}: {len(scores)}."], warnings)


def _export_fhir(options: Namespace) -> None:
    from app.services.exchange.fhir import export_fhir

    with open_record(options) as clinic:
        patient_id = require_patient(clinic, options.patient).id
        count = export_fhir(clinic, patient_id, options.file)
        _audit_export(clinic, "a FHIR bundle", patient_id)
    _print(options, {"observations": count}, [f"Observations written to {options.file}: {count}."], ())


def _export_pool(options: Namespace) -> None:
    from app.services.exchange.pool_export import contents_notice, export_pool

    with open_record(options) as clinic:
        done = export_pool(clinic, options.file, keep_labels=options.keep_labels)
    notice = contents_notice(keep_labels=options.keep_labels)
    lines = [f"Written to {options.file}. {_counts(asdict(done))}", "", notice]
    _print(options, asdict(done) | {"notice": notice}, lines, done.warnings)


def _import_pool(options: Namespace) -> None:
    from app.services.exchange.pool_import import import_pool, preview_pool

    with open_record(options) as clinic:
        done = (preview_pool if options.preview else import_pool)(clinic, options.file)
    line = f"{'Preview only' if options.preview else 'Imported'}. {_counts(asdict(done))}"
    _print(options, {"imported": not options.preview} | asdict(done), [line], done.warnings)


def _audit_export(clinic: "Clinic", what: str, patient_id: UUID | None) -> None:
    from app.records.audit import Action

    clinic.audit.add(Action.EXPORTED, what, patient_id)


def _counts(figures: dict[str, Any]) -> str:
    counts = (
        f"{name.replace('_', ' ')}: {count}" for name, count in figures.items() if isinstance(count, int)
    )
    return "; ".join(counts).capitalize() + "."


def _print(options: Namespace, document: dict[str, Any], lines: list[str], warnings: Iterable[str]) -> None:
    if options.json:
        print_json(document | {"warnings": list(warnings)})
    else:
        print(*lines, *(f"Warning: {warning}" for warning in warnings), sep="\n")
