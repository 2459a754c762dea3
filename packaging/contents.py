"""What goes into the frozen build, and what stays out."""

import re
import sys
from collections.abc import Iterable
from importlib.metadata import distribution, packages_distributions, requires
from pathlib import Path, PurePath

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from product import PROJECT, ROOT

Entry = tuple[str, str, str]
"""As PyInstaller lists a file: where it goes, where it comes from, and its kind."""

_OUR_PACKAGES = ("algorithms", "app", "devices", "resources", "widgets")
_UNUSED_MODULES = (
    "PySide6.QtDBus",
    "PySide6.QtNetwork",
    "PySide6.QtTest",
    "numba.np.ufunc.omppool",
    "numba.np.ufunc.tbbpool",
    "numba.pycc",
    "pyqtgraph.examples",
    "pyqtgraph.opengl",
    "qtawesome",  # Only its font is read.
    "qtpy",
    "curses",
    "pydoc_data",
    "readline",  # GPL.
    "tkinter",
)
# Qt is taken by name, since some of its modules and plug-ins are under the GPL alone.
_QT_LIBRARY = re.compile(r"(?:^|/)(?:lib)?Qt6?([A-Z]\w+)(?:\.so|\.dll|\.framework|$)")
_QT_LIBRARIES = {
    *("Core", "DBus", "Gui", "OpenGL", "OpenGLWidgets", "Svg", "Widgets"),
    *("WaylandClient", "XcbQpa"),
}
_QT_PLUGINS = {
    *("qcocoa", "qoffscreen", "qwayland", "qwindows", "qxcb"),
    *("qmacstyle", "qmodernwindowsstyle", "qxdgdesktopportal"),
    *("composeplatforminputcontextplugin", "ibusplatforminputcontextplugin"),
    *("adwaita", "bradient", "xdg-shell"),
}
_UNUSED_FILES = re.compile(r"PySide6/(Qt/)?translations/|opengl32sw\.dll|pyqtgraph/icons/peegee/")
_SYSTEM_LIBRARY = re.compile(r"(/usr)?/lib(64|/[\w-]+-linux-gnu)?/lib(?!python)[^/]+$")


def modules_named_in_strings() -> list[str]:
    """Pages, formats and migrations are loaded by name, so every module of ours is taken."""
    return [*_our_modules(), "sqlcipher3.dbapi2", "PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"]


def modules_kept_as_source() -> list[str]:
    """Alembic reads its migrations as files, and numba files its cache under the path of the source."""
    kernels = (name for name, path in _our_modules().items() if b"@kernel" in path.read_bytes())
    return ["app.records.migrations", *kernels]


def data_files() -> list[tuple[str, str]]:
    resources = (path for path in (ROOT / "resources").iterdir() if path.is_file() and path.suffix != ".py")
    fonts = Path(str(distribution("qtawesome").locate_file("qtawesome/fonts")))
    return [
        *((str(path), "resources") for path in resources),
        *((str(path), "qtawesome/fonts") for path in fonts.glob("materialdesignicons6-*")),
    ]


def unwanted_modules() -> list[str]:
    """Libraries import much that is optional. Whatever else is installed here must not come along."""
    needed = {"gaitside", "pyinstaller", *_with_their_needs(PROJECT["dependencies"])}
    strangers = (
        module
        for module, owners in packages_distributions().items()
        if module.isidentifier() and needed.isdisjoint(map(canonicalize_name, owners))
    )
    return [*sorted({*strangers} - {*_OUR_PACKAGES, *sys.stdlib_module_names}), *_UNUSED_MODULES]


def trimmed(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if _is_wanted(*(PurePath(path).as_posix() for path in entry[:2]))]


def _our_modules() -> dict[str, Path]:
    files = (path for package in _OUR_PACKAGES for path in sorted((ROOT / package).rglob("*.py")))
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in files
        if path.stem != "__main__"
    }


def _is_wanted(target: str, source: str) -> bool:
    if "PySide6/" in target and "/plugins/" in target:
        return PurePath(target).stem.removeprefix("lib") in _QT_PLUGINS
    if library := _QT_LIBRARY.search(target):
        return library[1] in _QT_LIBRARIES
    # The .deb depends on the system's libraries, so that they get the system's security updates.
    return not (_UNUSED_FILES.search(target) or (sys.platform == "linux" and _SYSTEM_LIBRARY.match(source)))


def _with_their_needs(requirements: Iterable[str]) -> set[str]:
    found: set[str] = set()
    waiting = list(requirements)
    while waiting:
        requirement = Requirement(waiting.pop())
        name = canonicalize_name(requirement.name)
        if name not in found and (not requirement.marker or requirement.marker.evaluate({"extra": ""})):
            found.add(name)
            waiting += requires(name) or []
    return found
