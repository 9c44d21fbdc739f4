"""Measure accuracy, speed and memory, against peers in the same run. Run nothing else meanwhile."""

import argparse
import logging
import os
import pkgutil
import platform
import tempfile
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

from benchmarks.harness import Bench

SECTIONS = {
    module.name: f"benchmarks.{folder}.{module.name}"
    for folder in ("parser", "tools", "grammars")
    for module in pkgutil.iter_modules([str(Path(__file__).with_name(folder))])
}
DOCS = Path(__file__).parents[2] / "docs"
DEFAULT_DATA = os.environ.get("COLLINS_DATA") or Path(__file__).parents[3] / "shared" / "data"


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA, help="default: $COLLINS_DATA")
    parser.add_argument("--work", type=Path, help="keep models here, and reuse those that it holds")
    parser.add_argument("--plots", type=Path, default=DOCS, help="default: docs")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    if not (args.data / "wsj-sample").is_dir():
        parser.error(f"{args.data} holds no corpora; docs/benchmarks.md gives the layout")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed copy has its bytecode
    logging.getLogger("collins").setLevel(logging.ERROR)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.data.resolve(), (args.work or Path(scratch)).resolve(), args.plots)
        for name in args.sections or SECTIONS:
            section = import_module(SECTIONS[name])
            print(f"\n## {section.__doc__}\n", flush=True)
            with patch.dict(os.environ):  # Dask sets OMP_NUM_THREADS=1, which training obeys
                section.run(bench)


if __name__ == "__main__":
    main()
