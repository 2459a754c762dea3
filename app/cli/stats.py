"""Statistical tests on a table."""

from argparse import ArgumentParser, Namespace, _ArgumentGroup
from pathlib import Path

from app.cli.options import Commands, add_json, add_profile

_TESTS = {
    "paired": (
        "before and after: paired t, Cohen's d and the signed-rank test",
        "With a row for each patient, name the columns --before and --after. With a row for each visit, "
        "name --subject, --time and --value; --before and --after then choose two visits. With --group, "
        "each group is also tested alone.",
    ),
    "groups": (
        "two groups: t tests and the Mann-Whitney test",
        "Name --group and --value, or --group, --before and --after to compare changes. With a column for "
        "each group, name them with --columns.",
    ),
    "fisher": (
        "categories: Fisher's exact test, on a table of any size",
        "With a row for each patient, name the columns --x and --y, and --count if a row stands for "
        "several. A table of counts needs no options.",
    ),
    "pearson": ("Pearson's correlation", "Name the columns --x and --y."),
    "repeated": (
        "Bland and Altman's correlations within and between patients",
        "Name --subject, --x and --y.",
    ),
    "anova": ("two-way analysis of variance", "Name --value and two --factors."),
}


def register(commands: Commands) -> None:
    stats = commands.add_parser(
        "stats", help="test a table: before and after, groups, categories, correlation"
    )
    tests = stats.add_subparsers(metavar="TEST", required=True)
    for name, (summary, usage) in _TESTS.items():
        parser = tests.add_parser(name, help=summary, description=usage)
        parser.add_argument("table", type=Path, metavar="TABLE", help="a CSV file or a workbook")
        _add_columns(parser.add_argument_group("columns, by name or by number from 1"))
        _add_options(parser)
        parser.set_defaults(run=_stats, test=name, usage=usage)


def _add_columns(group: _ArgumentGroup) -> None:
    for flags, meaning in (
        (("--subject", "--patient", "--id"), "the patient"),
        (("--x", "--row", "--rows"), "the first measure or category"),
        (("--y", "--column", "--col", "--cols"), "the second measure or category"),
        (("--before", "--pre"), "the earlier value, or the earlier visit"),
        (("--after", "--post"), "the later value, or the later visit"),
        (("--group", "--by"), "the group"),
        (("--value", "--measure", "--outcome"), "the measure"),
        (("--time", "--visit", "--date"), "the visit: a date, a number or a word such as pre"),
        (("--count", "--weight"), "how many patients a row stands for"),
    ):
        group.add_argument(*flags, metavar="C", help=meaning)
    for names, meaning in (
        (("--columns",), "one for each group, or for each category's counts"),
        (("--factors", "--factor"), "the two categories of an analysis of variance"),
    ):
        group.add_argument(*names, nargs="+", action="extend", default=[], metavar="C", help=meaning)


def _add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--levels", "--groups", nargs=2, default=[], metavar="NAME", help="the two groups to compare")
    add("--where", action="append", default=[], metavar="C=NAME", help="only patients of this category")
    add("--at", choices=("first", "last", "change"), help="which value stands for a patient with visits")
    add("--counts", action="store_true", help="the table holds counts")
    add_profile(parser)
    add("--date-order", choices=("day_first", "month_first"), help="for dates that read both ways")
    add("--decimal-mark", choices=(".", ","), metavar="MARK", help="for numbers that read both ways")
    add("--sheet", help="the workbook's sheet")
    add("--csv", type=Path, metavar="FILE", help="also write the table of results")
    add("--figure", type=Path, metavar="FILE", help="also write the figure, as .svg or .png")
    add("--report", type=Path, metavar="PDF", help="also write the report")
    add_json(parser)


def _stats(options: Namespace) -> None:
    from app.cli.stats_output import show, write_files
    from app.cli.stats_question import understand
    from app.services.treatment.answering import answer
    from app.services.treatment.gathering import gather

    dataset, question, by_group = understand(options)
    answered = answer(gather(dataset, question))
    parts = {name: answer(gather(dataset, each)) for name, each in by_group.items()}
    write_files(options, answered, parts)
    show(answered, parts, as_json=options.json)
