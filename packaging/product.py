"""What every installer says about the program, and where the build goes."""

import tomllib
from pathlib import Path

from app import __version__

PACKAGING = Path(__file__).resolve().parent
ROOT = PACKAGING.parent
WORK = ROOT / "build" / "frozen"
DIST = ROOT / "dist"
FOLDER = DIST / "gaitside"

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
VERSION = __version__
SUMMARY: str = PROJECT["description"]
BUNDLE_ID = "org.gaitside.Gaitside"
