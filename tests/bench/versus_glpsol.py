"""Runs Conifer and glpsol in turn on the models of a folder that have integers, and prints the ratios.

Both are timed as whole processes, short runs at their best of four. A run that does not finish counts as the limit.
"""

import argparse
import contextlib
import math
import re
import shutil
import tempfile
from pathlib import Path

from harness import geometric_mean, measure, solve


def run_glpsol(model: Path, limit: float) -> float:
    return min(limit, measure(["glpsol", "--math", model, "--tmlim", str(math.ceil(limit))]).seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("/usr/share/doc/glpk-utils/examples"))
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run")
    parser.add_argument("--only", default="", help="a regular expression over the names")
    options, flags = parser.parse_known_args()
    models = [path.resolve() for path in sorted(options.folder.glob("*.mod")) if re.search(options.only, path.stem)]
    times = []
    # Some models write files.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for source in models:
            if not re.search(r"^\s*var\b[^;]*\b(binary|integer)\b", source.read_text("latin-1"), re.MULTILINE):
                continue
            model = Path(shutil.copy(source, scratch))
            result = solve(model, *flags, limit=options.limit)
            ours, theirs = result.seconds if result.solved else options.limit, run_glpsol(model, options.limit)
            for _ in range(3 if max(ours, theirs) < 0.2 else 0):
                ours, theirs = min(ours, solve(model, *flags).seconds), min(theirs, run_glpsol(model, options.limit))
            times.append((ours, theirs))
            print(f"{model.stem:12} Conifer {ours:7.3f} s {result.nodes:6} nodes   glpsol {theirs:7.3f} s", flush=True)
    for label, chosen in (("all", times), ("over 0.05 s for either", [pair for pair in times if max(pair) > 0.05])):
        if chosen:
            ours, theirs = (geometric_mean(pair[k] for pair in chosen) for k in (0, 1))
            print(
                f"{label}: {len(chosen)} models, Conifer {ours:.4f} s, glpsol {theirs:.4f} s, ratio {theirs / ours:.2f}"
            )


if __name__ == "__main__":
    main()
