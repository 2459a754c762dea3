"""The Debian package: the folder build in /opt, a command and a menu entry."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import icon_files
import notices
from product import DIST, FOLDER, PACKAGING, SUMMARY, VERSION, WORK

_ICON_SIZES_PX = (32, 48, 64, 128, 256)
_CONTROL = """\
Package: gaitside
Version: {version}
Architecture: {architecture}
Maintainer: {maintainer}
Section: science
Priority: optional
Installed-Size: {size_kib}
Depends: {depends}, fonts-dejavu-core
Recommends: xdg-utils
Suggests: bluez
Description: {summary}
 Records joint angles, plantar pressure, EMG, ECG and pulse, scores a walk and
 prints a report. It is not a certified medical device.
 .
 Records are kept in each user's home folder, and stay when this is removed.
"""


def build() -> Path:
    tree = WORK / "deb"
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(FOLDER, tree / "opt/gaitside", symlinks=True)
    _put(tree / "usr/share/applications/gaitside.desktop", (PACKAGING / "gaitside.desktop").read_bytes())
    _put(tree / "usr/share/doc/gaitside/copyright", (WORK / notices.NAME).read_bytes())
    for size in _ICON_SIZES_PX:
        _put(tree / f"usr/share/icons/hicolor/{size}x{size}/apps/gaitside.png", icon_files.png(size))
    (tree / "usr/bin").mkdir()
    (tree / "usr/bin/gaitside").symlink_to("/opt/gaitside/gaitside")
    architecture = _output("dpkg", "--print-architecture").strip()
    control = _CONTROL.format(
        version=VERSION,
        architecture=architecture,
        maintainer=os.environ.get("DEBFULLNAME", "The Gaitside project"),
        size_kib=_output("du", "-sk", tree).split()[0],
        depends=", ".join(_system_packages()),
        summary=SUMMARY,
    )
    _put(tree / "DEBIAN/control", control.encode())
    _output("chmod", "-R", "u+w,go-w,a+rX", tree)
    package = DIST / f"gaitside_{VERSION}_{architecture}.deb"
    _output("dpkg-deb", "--root-owner-group", "-Zzstd", "-z9", "--build", tree, package)
    shutil.rmtree(tree)
    return package


def _system_packages() -> list[str]:
    """The owners of every library that the build links to and does not hold."""
    files = [FOLDER / "gaitside", *FOLDER.rglob("*.so"), *FOLDER.rglob("*.so.*")]
    headers = _output("objdump", "-p", *files)
    needed = set(re.findall(r"NEEDED\s+(\S+)", headers)) - {file.name for file in files}
    glibc = max(int(minor) for minor in re.findall(r"\bGLIBC_2\.(\d+)", headers))
    return [f"libc6 (>= 2.{glibc})", *sorted(set(map(_owner, needed)) - {"libc6"})]


def _owner(library: str) -> str:
    found = subprocess.run(["dpkg", "-S", f"*-linux-gnu/{library}"], capture_output=True, text=True)
    if not (owner := re.search(r"^([a-z0-9.+-]+):", found.stdout, re.MULTILINE)):
        raise SystemExit(f"The build needs {library}, which no installed package holds. See docs/install.md.")
    return owner[1]


def _put(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def _output(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True)
