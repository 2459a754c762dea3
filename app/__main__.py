"""`python -m app`, and the script that a frozen build runs."""

import os
import sys
from pathlib import Path

from app import __version__
from app.cli.main import main


def _keep_compiled_code_per_user() -> None:
    """The program's folder is read-only. numba dates its cache by the executable, and Windows has two."""
    from platformdirs import user_cache_path

    build = f"{Path(sys.executable).stem}-{__version__}"
    os.environ.setdefault("NUMBA_CACHE_DIR", str(user_cache_path("Gaitside", appauthor=False) / build))


def _hide_bundle_from_other_programs() -> None:
    """A PDF viewer that inherited these paths would load our Qt in place of its own."""
    os.environ.pop("QT_PLUGIN_PATH", None)
    os.environ.pop("QML2_IMPORT_PATH", None)
    os.environ["LD_LIBRARY_PATH"] = os.environ.pop("LD_LIBRARY_PATH_ORIG", "")
    if not os.environ["LD_LIBRARY_PATH"]:
        del os.environ["LD_LIBRARY_PATH"]
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"  # Our own children then set the paths afresh.


if hasattr(sys, "frozen"):
    _keep_compiled_code_per_user()
    if sys.platform == "linux":
        _hide_bundle_from_other_programs()
sys.exit(main())
