"""Measure speed and memory as ratios within one run. Needs the extra `dask`, and a few minutes.

    python scripts/benchmark.py [engines] [fitting] [scale] [identity] [reading]

Prints a Markdown table. The exit status is 1 if a target is missed.
"""

import importlib
import sys

PARTS = ("engines", "fitting", "scale", "identity", "reading")


def main(names: list[str]) -> int:
    """Run the named parts, or all."""
    if not set(names) <= set(PARTS):
        print(__doc__, file=sys.stderr)
        return 2
    print("| Measure | Result | Target | Holds |\n|---|--:|---|---|")
    missed = 0
    for name in names or PARTS:
        for what, value, target, holds in importlib.import_module(f"benchmarks.{name}").measure():
            shown = f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
            print(f"| {what} | {shown} | {target} | {'yes' if holds else 'no'} |", flush=True)
            missed += not holds
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
