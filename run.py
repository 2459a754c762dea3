"""Set Gaitside up in `.venv` and run it. Needs only Python 3.11 or later.

python run.py                        open the demo clinic
python run.py test [PYTEST ARGS]     run the tests
python run.py check                  lint, types and import contracts
python run.py bench [NAME] [--json]  run benchmarks
python run.py build                  make this system's installer in dist/
python run.py ARGS                   run `gaitside ARGS`
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
EXTRAS = {"test": "[dev]", "check": "[dev]", "bench": "[dev,bench,build]", "build": "[build]"}
CHECKS = (
    ("ruff", "check", "."),
    ("ruff", "format", "--check", "."),
    ("mypy",),
    ("lint-imports",),
)


def install(extras: str) -> None:
    """Install the project, unless this checkout's present requirements are already in place."""
    requirements = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes() + bytes(ROOT)
    fingerprint = hashlib.sha256(requirements).hexdigest()
    stamp = VENV / f"installed{extras}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == fingerprint:
        return
    print("Installing Gaitside into .venv; this takes a minute or two, once.", file=sys.stderr)
    if not (PYTHON.exists() and (VENV / "installed").exists()):
        set_up(
            [sys.executable, "-m", "venv", str(VENV)],
            "Could not create .venv. On Debian or Ubuntu, run: sudo apt-get install python3-venv",
        )
    set_up(
        [str(PYTHON), "-m", "pip", "install", "-q", "-c", "packaging/constraints.txt", "-e", f".{extras}"],
        "The packages did not install. Check the network connection and run this again.",
    )
    stamp.write_text(fingerprint)
    (VENV / "installed").write_text(fingerprint)


def set_up(command: list[str], remedy: str) -> None:
    # Standard output stays clean, since a script may be waiting there for JSON.
    environment = {**os.environ, "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr, env=environment):
        sys.exit(remedy)


def run_gaitside(arguments: list[str]) -> int:
    # -P keeps a folder named `app` in the working directory from shadowing ours.
    command = [str(PYTHON), "-P", "-m", "app", *arguments]
    if os.name == "posix":
        os.execv(PYTHON, command)  # One process, so that signals reach the program itself.
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what an old Python meets first
        sys.exit(f"Gaitside needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    task, *rest = arguments or ["demo"]
    install(EXTRAS.get(task, ""))
    if task == "test":
        return subprocess.call([PYTHON, "-m", "tests", *rest], cwd=ROOT)
    if task == "bench":
        return subprocess.call([PYTHON, "-m", "tests.benchmarks", *rest], cwd=ROOT)
    if task == "build":
        return subprocess.call([PYTHON, "packaging/build.py", *rest], cwd=ROOT)
    if task == "check":
        return max(subprocess.call([PYTHON.parent / tool, *options], cwd=ROOT) for tool, *options in CHECKS)
    return run_gaitside([task, *rest])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
