"""Solves each file with Conifer's own simplex engine and with GLPK, in turn and on one thread, and prints the ratios.

Times are those after reading. A run that does not finish counts as the limit.
"""

import argparse
from pathlib import Path

from harness import Result, geometric_mean, solve

# Below this, a time is mostly noise.
SHIFT = 0.01


def charged(result: Result, limit: float) -> float:
    return SHIFT + (min(result.solver_seconds, limit) if result.solved else limit)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    options = parser.parse_args()
    pairs = []
    for path in options.files:
        pair = [solve(path, "--lp", engine, limit=options.limit) for engine in ("native", "glpk")]
        pairs.append(pair)
        cells = [f"{r.status:11} {r.solver_seconds:6.2f} s {r.nodes:7} nodes {r.objective or 0:14.8g}" for r in pair]
        print(f"{path.name[:36]:36} native {cells[0]}   glpk {cells[1]}", flush=True)
    solved = [sum(pair[k].solved for pair in pairs) for k in (0, 1)]
    ratio = geometric_mean(charged(glpk, options.limit) / charged(native, options.limit) for native, glpk in pairs)
    print(
        f"Of {len(pairs)}, the native engine solves {solved[0]} and GLPK {solved[1]}. It is {ratio:.2f} times as fast."
    )
    trees = [pair for pair in pairs if min(result.nodes for result in pair) >= 100]
    if trees:
        rates = [[result.nodes / result.solver_seconds for result in pair] for pair in trees]
        print(f"In {len(trees)} trees it does {geometric_mean(a / b for a, b in rates):.2f} times the nodes a second.")


if __name__ == "__main__":
    main()
