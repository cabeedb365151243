"""Runs Conifer and SCIP in turn on a folder of CBF files, on one thread at the same gap, and prints the ratios.

Conifer is timed as a whole process. SCIP is timed by its processor time, without reading the file, and gets the
faster of two spellings of the cones on each instance. A run that does not finish counts as the limit.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import astuple
from pathlib import Path

from conic_file import read_blocks
from harness import Result, geometric_mean, solve
from scip import SPELLINGS


def run_scip(path: Path, spelling: str, limit: float) -> Result:
    command = [sys.executable, "-B", str(Path(__file__).with_name("scip.py")), str(path), spelling, str(limit)]
    try:
        output = subprocess.run(command, capture_output=True, text=True, timeout=100 * limit, check=True).stdout
    except subprocess.SubprocessError:
        return Result("failed", None, limit, 0, limit)
    answer = json.loads(output.splitlines()[-1])
    return Result(answer["status"], answer["objective"], answer["seconds"], answer["nodes"], answer["seconds"])


def best_of_scip(path: Path, limit: float) -> Result:
    """The second spelling need not run for longer than the first did, nor at all if no cone has two."""
    blocks = read_blocks(path)
    best = run_scip(path, SPELLINGS[0], limit)
    if any(kind == "Q" for kind, _ in blocks["VAR"] + blocks["CON"]):
        other = run_scip(path, SPELLINGS[1], best.seconds if best.solved else limit)
        if other.solved and (other.seconds < best.seconds or not best.solved):
            return other
    return best


def remembered(path: Path, limit: float, store: Path | None) -> Result:
    """SCIP's result, from an earlier run on this machine if the store has one."""
    known = json.loads(store.read_text()) if store and store.exists() else {}
    key = f"{path.name} {limit:g}"
    if key not in known:
        known[key] = astuple(best_of_scip(path, limit))
        if store:
            store.write_text(json.dumps(known))
    return Result(*known[key])


def family_of(name: str) -> str:
    word = re.search(r"[A-Za-z]+", name)
    return word[0] if word else name


def charged(result: Result, limit: float) -> float:
    return min(result.seconds, limit) if result.solved else limit


def print_families(results: dict[str, tuple[Result, Result]], limit: float) -> None:
    families: dict[str, list[tuple[Result, Result]]] = defaultdict(list)
    for name, pair in results.items():
        families[family_of(name)].append(pair)
    families["all"] = list(results.values())
    print("\n| Family | Instances | Conifer solves | SCIP solves | Conifer, s | SCIP, s | Ratio |\n" + "|---" * 7 + "|")
    for family, pairs in families.items():
        solved = [sum(pair[k].solved for pair in pairs) for k in (0, 1)]
        ours, theirs = (geometric_mean(charged(pair[k], limit) for pair in pairs) for k in (0, 1))
        print(
            f"| {family} | {len(pairs)} | {solved[0]} | {solved[1]} | {ours:.3f} | {theirs:.2f} | {theirs / ours:.1f} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run")
    parser.add_argument("--only", default="", help="a regular expression over the names")
    parser.add_argument("--csv", type=Path, help="write each instance's times here")
    parser.add_argument("--store", type=Path, help="keep SCIP's results here, and use those that it has")
    options, flags = parser.parse_known_args()
    results = {}
    for path in sorted(path for path in options.folder.glob("*.cbf*") if re.search(options.only, path.name)):
        name = path.name.partition(".cbf")[0]
        ours, theirs = solve(path, *flags, limit=options.limit), remembered(path, options.limit, options.store)
        results[name] = ours, theirs
        cells = [f"{r.status:11} {r.seconds:6.2f} s {r.nodes:7} nodes {r.objective or 0:14.8g}" for r in (ours, theirs)]
        print(f"{name:30} Conifer {cells[0]}   SCIP {cells[1]}", flush=True)
    print_families(results, options.limit)
    if options.csv:
        with options.csv.open("w", newline="") as file:
            rows = [[name, *(r.seconds if r.solved else "inf" for r in pair)] for name, pair in results.items()]
            csv.writer(file).writerows([["instance", "Conifer", "SCIP"], *rows])


if __name__ == "__main__":
    main()
