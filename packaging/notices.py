"""Third-party notices, from the files that the build really holds."""

import os
import platform
import re
import sys
import sysconfig
from collections.abc import Iterable
from importlib.metadata import Distribution, distributions
from pathlib import Path

from product import PACKAGING, VERSION

NAME = "THIRD-PARTY-NOTICES.txt"

_LICENCE_FILE = re.compile(r"LICEN[CS]E|COPYING|NOTICE", re.IGNORECASE)
_NATIVE_LIBRARY = re.compile(r"lib.+\.(so[.\d]*|dylib)|.+\.dll")
# What a package's own files leave unsaid.
_REMARKS = {
    "pyside6_essentials": (
        "Qt and Qt for Python are copyright The Qt Company Ltd. and other contributors. They are used,\n"
        "unchanged, under the GNU Lesser General Public License version 3, printed below with the GNU\n"
        "General Public License that it builds on. "
        "They are separate shared libraries in the folder PySide6.\n"
        "You may replace them with compatible builds of your own, and may reverse-engineer Gaitside to "
        "debug\n"
        "such a change. Their source is at https://download.qt.io/official_releases/ (qt and QtForPython).\n"
        "Qt's own third-party parts, such as ICU (whose unused locale data is left out), are listed at\n"
        "https://doc.qt.io/qt-6/licenses-used-in-qt.html"
    ),
    "shiboken6": "Part of Qt for Python, and used under the same terms as PySide6_Essentials.",
    "qtawesome": "Only the Material Design Icons font is included: by Pictogrammers, under Apache-2.0.",
    "pyinstaller": "Only the start-up code is included. Its exception to the GPL covers any program.",
    "sqlcipher3": "Includes SQLCipher (Zetetic LLC, BSD-3-Clause), SQLite and OpenSSL (Apache-2.0).",
    "cryptography": "Includes OpenSSL (Apache-2.0).",
    "pyserial": "Copyright Chris Liechti, under the BSD-3-Clause licence.",
}


def write(sources: Iterable[Path], folder: Path) -> Path:
    bundled = {os.path.realpath(source) for source in sources}
    packages = {
        each.name.lower(): (each, names) for each in distributions() if (names := _held(each, bundled))
    }
    packages.pop("gaitside", None)
    ordered = [packages[name] for name in sorted(packages)]
    summary = "\n".join(f"  {each.name} {each.version}: {_licence(each)}" for each, _ in ordered)
    sections = [
        f"Gaitside {VERSION} includes Python {platform.python_version()} and these packages.\n\n{summary}",
        f"Python {platform.python_version()}\n\n{_python_licence()}",
        *(_section(*package) for package in ordered),
        *(f"{path.name}\n\n{_read(path)}" for path in sorted((PACKAGING / "licenses").iterdir())),
    ]
    path = folder / NAME
    path.write_text(f"\n\n{'=' * 100}\n".join(sections), encoding="utf-8")
    return path


def _held(package: Distribution, bundled: set[str]) -> list[str]:
    """The names of the package's files that are in the build."""
    site = Path(str(package.locate_file(""))).resolve()
    return [file.name for file in package.files or () if str(site / file) in bundled]


def _licence(package: Distribution) -> str:
    fields = package.metadata
    classes = [
        line.split(" :: ")[-1] for line in fields.get_all("Classifier", []) if line.startswith("License")
    ]
    stated = [*fields.get_all("License-Expression", []), *fields.get_all("License", []), ", ".join(classes)]
    return next((text for text in stated if text and "\n" not in text), "see its text below")


def _section(package: Distribution, names: list[str]) -> str:
    libraries = sorted(filter(_NATIVE_LIBRARY.fullmatch, names))
    texts = (
        _read(Path(file.locate()))
        for file in package.files or ()
        if file.parts[0].endswith(".dist-info") and _LICENCE_FILE.search(str(file))
    )
    parts = (
        f"{package.name} {package.version}: {_licence(package)}",
        _REMARKS.get(package.name.lower()),
        libraries and f"Native libraries: {', '.join(libraries)}",
        *dict.fromkeys(texts),
    )
    return "\n\n".join(part for part in parts if part)


def _python_licence() -> str:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    return _read(next(path for place in places if (path := place / "LICENSE.txt").exists()))


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").rstrip()
