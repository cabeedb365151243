"""Solves the continuous relaxation of each CBF file in a folder with Conifer and with Clarabel.

Both run on one thread, and neither's time includes reading the file. Conifer's tolerance is 1e-9, Clarabel's 1e-8.
"""

import argparse
import time
from pathlib import Path

import conic_file
from harness import geometric_mean, solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=float, default=30)
    options = parser.parse_args()
    ratios = []
    solved = peer_solved = differing = 0
    for path in sorted(options.folder.rglob("*.cbf*")):
        program = conic_file.read(path)
        start = time.perf_counter()
        status, value = program.solve(options.limit)
        seconds = time.perf_counter() - start
        ours = solve(path, "--relax", limit=options.limit)
        error = abs((ours.objective or 0) - value) / max(1, abs(value))
        solved += ours.status == "optimal"
        peer_solved += status == "Solved"
        differing += status == "Solved" and (ours.status != "optimal" or error > 1e-6)
        ratios.append(ours.solver_seconds / seconds)
        print(
            f"{path.name:36} {ours.status:18} {ours.solver_seconds:7.3f} s  {status:20} {seconds:7.3f} s  {error:.1e}",
            flush=True,
        )
    print(f"solved {solved}, Clarabel {peer_solved}, of {len(ratios)}; {differing} differ by more than 1e-6")
    print(f"Conifer's time over Clarabel's, geometric mean: {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
