"""Freezes Gaitside into dist/gaitside, and wraps it in this system's installer."""

import os
import shutil
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path

import deb
import icon_files
from product import DIST, FOLDER, PACKAGING, VERSION, WORK
from shrinking import shrink


def freeze() -> None:
    WORK.mkdir(parents=True, exist_ok=True)
    icon_files.write(WORK)
    options = ("--noconfirm", "--log-level=WARN", f"--workpath={WORK}", f"--distpath={DIST}")
    _run(sys.executable, "-m", "PyInstaller", *options, PACKAGING / "gaitside.spec")
    if sys.platform == "linux":
        shrink(FOLDER / "_internal")


def windows_installer() -> Path:
    installer = DIST / f"gaitside-{VERSION}-setup.exe"
    values = {"VERSION": VERSION, "FOLDER": FOLDER, "ICON": WORK / "gaitside.ico", "OUTPUT": installer}
    definitions = (f"-D{name}={value}" for name, value in values.items())
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "NSIS" / "makensis.exe"
    _run(usual if usual.exists() else "makensis", "-V2", "-WX", *definitions, PACKAGING / "gaitside.nsi")
    return installer


def macos_disk_image() -> Path:
    image, stage = DIST / f"gaitside-{VERSION}.dmg", WORK / "dmg"
    shutil.rmtree(stage, ignore_errors=True)
    _run("ditto", DIST / "Gaitside.app", stage / "Gaitside.app")
    (stage / "Applications").symlink_to("/Applications")
    _run("hdiutil", "create", "-ov", "-volname", "Gaitside", "-srcfolder", stage, image)
    return image


def _run(program: str | Path, *arguments: str | Path) -> None:
    if not shutil.which(program):
        sys.exit(f"The build needs {program}, which is not installed. See docs/install.md.")
    if subprocess.call([program, *arguments]):
        sys.exit(f"The build stopped: {program} failed, and says why above.")


def main() -> None:
    parser = ArgumentParser(prog="run.py build", description=__doc__)
    parser.add_argument("--folder-only", action="store_true", help="make no installer")
    options = parser.parse_args()
    if sys.platform == "linux" and not shutil.which("objdump"):
        sys.exit("The build needs binutils. On Debian or Ubuntu, run: sudo apt-get install binutils")
    print("Freezing Gaitside; this takes a few minutes.", file=sys.stderr)
    freeze()
    print(FOLDER)
    if options.folder_only:
        return
    if sys.platform == "win32":
        print(windows_installer())
    elif sys.platform == "darwin":
        print(macos_disk_image())
    elif shutil.which("dpkg-deb"):
        print(deb.build())
    else:
        print("This system has no dpkg-deb, so there is no .deb. The folder runs as it is.", file=sys.stderr)


if __name__ == "__main__":
    main()
