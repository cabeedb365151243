"""What each optional piece of the search is worth: the work without it over the work with all, on the files given.

Work is the solver's own count of operations. It repeats exactly, so runs can share the machine.
"""

import argparse
import contextlib
import os
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import CONIFER, geometric_mean, solve

LEAST_WORK = 0.005


def piece_names() -> list[str]:
    """The refusal of an unknown piece lists them."""
    errors = subprocess.run(
        [CONIFER, "solve", "-", "--without", "?"], capture_output=True, text=True, check=False
    ).stderr
    return errors.partition("commas of ")[2].partition(", not")[0].split(", ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--limit", type=float, default=6, help="seconds for each run")
    parser.add_argument("--only", default="", help="a regular expression over the pieces")
    options = parser.parse_args()
    runs = [(path.resolve(), seed) for path in options.files for seed in range(options.seeds)]

    def works(without: str) -> list[float]:
        def work(run: tuple[Path, int]) -> float:
            return LEAST_WORK + solve(run[0], "--seed", str(run[1]), "--without", without, limit=options.limit).work

        return list(ThreadPoolExecutor(os.cpu_count()).map(work, runs))

    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        base = works("none")
        print("| Without | Work | Runs slower by a fifth | Runs faster by a fifth | Worst loss |\n" + "|---" * 5 + "|")
        for piece in (name for name in piece_names() if re.search(options.only, name)):
            ratios = [own / other for own, other in zip(works(piece), base, strict=True)]
            slower, faster = sum(r > 1.2 for r in ratios), sum(r < 1 / 1.2 for r in ratios)
            worst = f"{max(ratios):.1f} ({runs[ratios.index(max(ratios))][0].name.partition('.')[0]})"
            print(f"| `{piece}` | {geometric_mean(ratios):.2f} | {slower} | {faster} | {worst} |", flush=True)


if __name__ == "__main__":
    main()
