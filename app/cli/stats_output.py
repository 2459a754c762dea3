"""What `gaitside stats` prints and writes."""

from argparse import Namespace
from dataclasses import fields, is_dataclass
from typing import Any, get_args, get_type_hints

from algorithms.errors import BadInput
from algorithms.plain_data import to_plain
from app.cli.options import print_json
from app.cli.qt import start_qt
from app.services.treatment.answering import OUTCOME_TYPES, Answer
from app.services.treatment.methods import methods
from app.services.treatment.question import METHOD_VERSION
from app.services.treatment.tables import Listing, result_tables
from app.services.treatment.wording import cautions, findings, title
from devices.files.writing import csv_bytes, write_whole


def show(answer: Answer, by_group: dict[str, Answer], *, as_json: bool) -> None:
    if as_json:
        parts = {"by_group": {name: _document(each) for name, each in by_group.items()}} if by_group else {}
        print_json(_document(answer) | parts)
        return
    for each in (answer, *by_group.values()):
        print(
            ("SIMULATED DATA. " if each.sample.simulated else "") + title(each.sample),
            *findings(each),
            sep="\n  ",
        )
        for listing in result_tables(each):
            _print_table(listing)
        if warnings := cautions(each):
            print("\nWarnings:", *warnings, sep="\n  - ")
        print()


def write_files(options: Namespace, answer: Answer, by_group: dict[str, Answer]) -> None:
    targets = [path for path in (options.csv, options.figure, options.report) if path]
    if any(path.resolve() == options.table.resolve() for path in targets):
        raise BadInput(f"{options.table} is the table being read. Write to another file.")
    if options.figure and options.figure.suffix.lower() not in (".svg", ".png"):
        raise BadInput(f"The figure's name is {options.figure.name}; it must end in .svg or .png.")
    if options.csv:
        nothing = Listing("", ["No result"], [[reason] for reason in answer.reasons])
        _, headers, rows = next(iter(result_tables(answer)), nothing)
        mark = ["simulated"] * answer.sample.simulated
        write_whole(
            options.csv, csv_bytes([*headers, *["data"] * len(mark)], [[*row, *mark] for row in rows])
        )
    if options.figure or options.report:
        _draw(options, [answer, *by_group.values()])


def _draw(options: Namespace, answers: list[Answer]) -> None:
    start_qt(on_screen=False)
    from app.reports.cohort import write_cohort_report
    from app.reports.exhibits import write_figure
    from app.reports.treatment import treatment_section

    sections = [treatment_section(answer) for answer in answers]
    if options.report:
        write_cohort_report(options.report, None, sections)
    if options.figure:
        if not sections[0].figures:
            raise BadInput(f"There is no figure to write. {sections[0].findings[0]}")
        write_figure(options.figure, sections[0].figures[0], simulated=sections[0].simulated)


def _document(answer: Answer) -> dict[str, Any]:
    sample = answer.sample
    numbers = _plain(OUTCOME_TYPES[sample.question.analysis], answer.outcome)
    numbers.pop("reasons", None)
    numbers |= numbers.pop("test", {})
    if any(column.grades for column in sample.measures):
        for name in numbers.keys() & {"before", "after", "change", "first", "second"}:
            # A grade's place in its list would be read as the grade. Only a change is a number of grades.
            is_change = name == "change" or sample.is_of_change
            numbers[name] |= dict.fromkeys(("mean", "sd", *(() if is_change else ("median", "quartiles"))))
    left_out = [f"Left out: {reason} ({count})." for reason, count in answer.missing.items()]
    return {
        "analysis": sample.question.analysis.value,
        "n": answer.n,
        "missing": sum(answer.missing.values()),
        "left_out": [
            {"subject": each.who, "reason": each.missing} for each in sample.entries if each.missing
        ],
        **numbers,
        "findings": findings(answer),
        "methods": methods(answer),
        "profile": "published" if sample.question.published else "default",
        "method_version": METHOD_VERSION,
        "simulated": sample.simulated,
        "warnings": list(dict.fromkeys([*answer.reasons, *cautions(answer), *left_out])),
    }


def _plain(kind: Any, value: Any) -> Any:
    """A test that could not be run keeps its keys, all null, so that a script finds `within.r` either way."""
    kind = next(filter(is_dataclass, (kind, *get_args(kind))), None)
    if kind is None:
        return to_plain(value)
    hints = get_type_hints(kind)
    return {each.name: _plain(hints[each.name], getattr(value, each.name, None)) for each in fields(kind)}


def _print_table(listing: Listing) -> None:
    lines = [
        [
            "missing" if cell is None else f"{cell:.4g}" if isinstance(cell, float) else str(cell)
            for cell in row
        ]
        for row in (listing.headers, *listing.rows)
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    print(f"\n{listing.name}")
    for line in lines:
        print(" ", "  ".join(map(str.ljust, line, widths)).rstrip())
