"""Running Conifer and timing it, for all benchmarks."""

import json
import math
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

CONIFER = os.environ.get("CONIFER", str(Path(__file__).resolve().parents[2] / "build" / "conifer"))


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Result:
    status: str
    objective: float | None
    seconds: float
    nodes: int
    solver_seconds: float
    work: float = 0

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "infeasible", "unbounded")


def measure(command: Sequence[str | Path]) -> Usage:
    """The wall time and peak memory of a command, which must succeed."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Usage(time.perf_counter() - start, usage.ru_maxrss / 1024)


def run_within(command: Sequence[str | Path], limit: float) -> float:
    """The processor time of a command, which is interrupted once that reaches the limit, and otherwise must succeed.

    Unlike wall time, this depends little on what else the machine is doing.
    """
    # A job in a shell's background inherits that interrupts are ignored.
    process = subprocess.Popen(["env", "--default-signal=INT", *command], stdout=subprocess.DEVNULL)
    is_interrupted = False
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        user, system = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        if not is_interrupted and int(user) + int(system) >= limit * os.sysconf("SC_CLK_TCK"):
            os.kill(process.pid, signal.SIGINT)
            is_interrupted = True
        time.sleep(0.01)
    _, status, usage = ended
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0 and not is_interrupted:
        raise subprocess.CalledProcessError(process.returncode, command)
    return min(limit, usage.ru_utime + usage.ru_stime)


def solve(*arguments: str | Path, limit: float = 30) -> Result:
    """One run of `conifer solve` on one thread, timed from the start of the process."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.json")
        flags = ["--quiet", "--threads", "1", "--time-limit", str(limit), "--json", str(path)]
        usage = measure([CONIFER, "solve", *arguments, *flags])
        answer = json.loads(path.read_text())
    return Result(
        answer["status"], answer["objective"], usage.seconds, answer["nodes"], answer["seconds"], answer["work"]
    )


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs))
