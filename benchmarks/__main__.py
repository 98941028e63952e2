"""Run the benchmarks. Each prints its figures, and says which targets it met and missed.

The exit code is not 0 if any answer is wrong.
"""

import argparse
import importlib
import os
import platform
import sys
from pathlib import Path

from benchmarks.common import WRONG

PARTS = (
    "answers",
    "metering",
    "storing",
    "corpus",
    "machines",
    "proofs",
    "verdicts",
    "release",
    "engines",
    "shallow",
    "tapes",
    "memory",
    "applications",
    "parallel",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; by default all")
    parser.add_argument("--data", type=Path, help="the public data: see notes/benchmarks.md")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no benchmark is called {unknown.pop()!r}")
    if options.data and not (options.data / "pairs").is_dir():
        parser.error(f"{options.data} has no folder called pairs")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    if not options.data:
        print("Without --data, everything that needs the public data is left out.")
    for part in options.parts or PARTS:
        print(f"\n== {part}", flush=True)
        importlib.import_module(f"benchmarks.{part}").main(options.data)
    if WRONG:
        sys.exit(f"{len(WRONG)} wrong answer(s), the first being: {WRONG[0]}")


if __name__ == "__main__":
    main()
