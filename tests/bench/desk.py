"""Times the REPL's start, and a frontier of 20 solves in one script beside 20 separate runs."""

import subprocess
import tempfile
import time
from pathlib import Path

from harness import CONIFER, measure
from portfolios import COMMON, data


def main() -> None:
    start = time.perf_counter()
    subprocess.run([CONIFER], stdin=subprocess.DEVNULL, check=True)
    print(f"the REPL starts and ends in {1000 * (time.perf_counter() - start):.0f} ms")
    model = COMMON + "param cap default 1; s.t. risk: deviation <= cap; maximize o: gain;"
    with tempfile.TemporaryDirectory() as folder:
        numbers, script = Path(folder, "p.dat"), Path(folder, "p.mod")
        numbers.write_text(data(20, 0))

        def run(first: int, last: int) -> float:
            script.write_text(f"{model} for {{k in {first}..{last}}} {{ let cap := 0.18 + k / 200; solve; }}")
            return measure([CONIFER, "solve", "--quiet", script, numbers]).seconds

        print(f"one script {run(1, 20):.2f} s, separate runs {sum(run(k, k) for k in range(1, 21)):.2f} s")


if __name__ == "__main__":
    main()
