"""How much faster two threads and two ranks are than one thread, and what checkpoints cost, on the files given.

Run it on an idle machine. A checkpoint's cost is the gain in wall time at a short interval, over the number of saves.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

from harness import CONIFER, geometric_mean, measure

MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-n"]
DEFAULT_INTERVAL = 60


def timed(path: Path, folder: Path, *flags: str, ranks: int = 1) -> tuple[float, int]:
    """Wall time and nodes of a solve, which must end at an optimum."""
    result = folder / "result.json"
    launcher = [*MPIRUN, str(ranks)] if ranks > 1 else []
    command = [*launcher, CONIFER, "solve", str(path), "--quiet", "--json", str(result), *flags]
    seconds = measure(command).seconds
    answer = json.loads(result.read_text())
    if answer["status"] != "optimal":
        raise subprocess.SubprocessError(f"{path.name} ended with {answer['status']}")
    return seconds, answer["nodes"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--interval", type=float, help="also time checkpoints, this many seconds apart")
    options = parser.parse_args()
    speedups = []
    print("| Instance | One thread | Threads | Ranks |\n" + "|---" * 4 + "|")
    with tempfile.TemporaryDirectory(dir=".") as name:
        folder = Path(name)
        for path in options.files:
            alone, nodes = timed(path, folder, "--threads", "1")
            teams = timed(path, folder, "--threads", str(options.workers)), timed(path, folder, ranks=options.workers)
            speedups.append([alone / seconds for seconds, _ in teams])
            cells = " | ".join(f"{alone / seconds:.2f} ({own / nodes:.2f} of the nodes)" for seconds, own in teams)
            print(f"| {path.name.partition('.')[0]} | {alone:.1f} s | {cells} |", flush=True)
            if options.interval:
                flags = ("--checkpoint", str(folder / "saved"), "--checkpoint-interval", str(options.interval))
                saving, _ = timed(path, folder, "--threads", "1", *flags)
                each = (saving - alone) / (alone / options.interval)
                print(f"A save takes {1000 * each:.1f} ms, {each / DEFAULT_INTERVAL:.3%} at the default interval")
    print("| Geometric mean | |", " | ".join(f"{geometric_mean(s):.2f}" for s in zip(*speedups, strict=True)), "|")


if __name__ == "__main__":
    main()
