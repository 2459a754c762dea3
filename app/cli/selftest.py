"""Checking an installation."""

import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from algorithms.plain_data import to_plain
from app import __version__
from app.cli.options import Commands, add_json, print_json

if TYPE_CHECKING:
    from app.selftest.runner import Check


def register(commands: Commands) -> None:
    selftest = commands.add_parser("selftest", help="check this installation; no record is touched")
    selftest.add_argument("checks", nargs="*", metavar="CHECK", help="run only these")
    add_json(selftest)
    selftest.set_defaults(run=_selftest)


def _selftest(options: Namespace) -> int:
    from app.selftest.runner import run_checks

    if options.json:
        outcome = run_checks(options.checks)
        warnings = [f"{check.name}: {check.reason}" for check in outcome.checks if not check.ok]
        about = {"ok": not outcome.failed, "version": __version__, "frozen": hasattr(sys, "frozen")}
        print_json({**about, **to_plain(outcome), "warnings": warnings})
    else:
        outcome = run_checks(options.checks, _print_check)
        passed = len(outcome.checks) - len(outcome.failed)
        print(f"\nGaitside {__version__} passed {passed} of {len(outcome.checks)} checks.")
        print(f"Functions compiled: {outcome.compiled}.")
    if outcome.failed:
        print(f"gaitside: the self-test failed: {', '.join(outcome.failed)}.", file=sys.stderr)
    return 1 if outcome.failed else 0


def _print_check(check: "Check") -> None:
    line = f"{'ok' if check.ok else 'FAILED':<7}{check.name:<11}{check.seconds:5.1f} s  {check.reason or ''}"
    print(line.rstrip(), flush=True)
