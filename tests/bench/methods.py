"""Compares the methods and the lifts on made-up portfolios. A run that reaches the limit counts as the limit."""

import argparse
import tempfile
from pathlib import Path

from harness import geometric_mean, solve
from portfolios import write_instances

SETTINGS = [
    *(("branch-cut", lift) for lift in ("separable", "tower", "tower-separable", "none")),
    *((method, "separable") for method in ("separation", "iterative", "lifted-branch", "lifted-cut", "conic")),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, default=30)
    parser.add_argument("--count", type=int, default=2, help="instances of each family")
    parser.add_argument("--limit", type=float, default=5, help="seconds for each")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        paths = write_instances(Path(folder), options.assets, options.count)
        print("| Method | Lift | Solved | Seconds | Nodes |\n|---|---|---|---|---|")
        for method, lift in SETTINGS:
            flags = ("--method", method, "--lift", lift, "--strengthen", "none")
            results = [solve(path, *flags, limit=options.limit) for path in paths]
            solved = sum(result.solved for result in results)
            seconds = geometric_mean(result.seconds for result in results)
            nodes = geometric_mean(max(1, result.nodes) for result in results)
            print(f"| `{method}` | `{lift}` | {solved} of {len(paths)} | {seconds:.2f} | {nodes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
