"""How much faster two threads and two ranks are than one thread, and what checkpoints cost, on the files given.

Run it on an idle machine. The size of a tree changes with the seed as much as with the workers, so each figure is a
geometric mean over seeds. A checkpoint's cost is the gain in wall time at a short interval, over the number of saves.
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


def typical(path: Path, folder: Path, seeds: int, *flags: str, ranks: int = 1) -> tuple[float, float]:
    runs = [timed(path, folder, "--seed", str(seed), *flags, ranks=ranks) for seed in range(seeds)]
    return geometric_mean(seconds for seconds, _ in runs), geometric_mean(nodes for _, nodes in runs)


def print_speedups(paths: list[Path], folder: Path, workers: int, seeds: int) -> None:
    speedups = []
    print("| Instance | One thread | Threads | Ranks |\n" + "|---" * 4 + "|")
    for path in paths:
        alone, nodes = typical(path, folder, seeds, "--threads", "1")
        teams = typical(path, folder, seeds, "--threads", str(workers)), typical(path, folder, seeds, ranks=workers)
        speedups.append([alone / seconds for seconds, _ in teams])
        cells = " | ".join(f"{alone / seconds:.2f} ({own / nodes:.2f} of the nodes)" for seconds, own in teams)
        print(f"| {path.name.partition('.')[0]} | {alone:.1f} s | {cells} |", flush=True)
    print("| Geometric mean | |", " | ".join(f"{geometric_mean(s):.2f}" for s in zip(*speedups, strict=True)), "|")


def print_checkpoint_cost(path: Path, folder: Path, interval: float) -> None:
    alone, _ = timed(path, folder, "--threads", "1")
    flags = ("--checkpoint", str(folder / "saved"), "--checkpoint-interval", str(interval))
    saving, _ = timed(path, folder, "--threads", "1", *flags)
    each = (saving - alone) / (alone / interval)
    print(f"{path.name}: {alone:.1f} s, and {saving:.1f} s with saves")
    print(f"  a save takes {1000 * each:.1f} ms, {each / DEFAULT_INTERVAL:.3%} at the default interval")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--interval", type=float, help="time checkpoints instead, this many seconds apart")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=".") as name:
        if options.interval:
            for path in options.files:
                print_checkpoint_cost(path, Path(name), options.interval)
        else:
            print_speedups(options.files, Path(name), options.workers, options.seeds)


if __name__ == "__main__":
    main()
