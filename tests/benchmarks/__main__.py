"""Each `bench_NAME.py` here has `run()`, which returns figures; `ratio` is the peer's cost over ours."""

import json
import pkgutil
import subprocess
import sys
from argparse import ArgumentParser
from importlib import import_module
from pathlib import Path


def run_apart(name):
    """In a process of its own, so that one benchmark's memory and imports do not weigh on the next."""
    output = subprocess.check_output([sys.executable, "-m", __package__, name, "--json"])
    return json.loads(output)[name]


modules = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
names = [module.removeprefix("bench_") for module in modules if module.startswith("bench_")]

parser = ArgumentParser(prog="run.py bench")
parser.add_argument("name", nargs="?", choices=names)
parser.add_argument("--json", action="store_true")
options = parser.parse_args()

figures = {}
for name in [options.name] if options.name else names:
    figures[name] = import_module(f"{__package__}.bench_{name}").run() if options.name else run_apart(name)
    if not options.json:
        print(f"{name}:", ", ".join(f"{key} {value:.4g}" for key, value in figures[name].items()), flush=True)
if options.json:
    print(json.dumps(figures))
