"""Times `conifer check` beside `glpsol --check`, and shows how its cost grows with the size of a model."""

import math
import shutil
import tempfile
from pathlib import Path

from harness import CONIFER, Usage, measure


def p_median(variables: int) -> str:
    return f"""
param n := {round(math.sqrt(variables))}; set N := 1..n;
param d{{i in N, j in N}} := (i * 37 + j * 101) mod 997;
var x{{N, N}} >= 0; var y{{N}} binary;
minimize cost: sum{{i in N, j in N}} d[i,j] * x[i,j];
s.t. serve{{i in N}}: sum{{j in N}} x[i,j] = 1;
s.t. open{{i in N, j in N}}: x[i,j] <= y[j];
s.t. few: sum{{j in N}} y[j] = 10;
end;
"""


def sparse_flow(arcs: int) -> str:
    return f"""
param n := {arcs // 5}; set N := 0..n-1;
set ARCS := setof{{i in N, k in 1..5}} (i, (i + k^3) mod n);
var flow{{ARCS}} >= 0;
minimize cost: sum{{(i,j) in ARCS}} flow[i,j];
s.t. balance{{i in N}}: sum{{(i,j) in ARCS}} flow[i,j] - sum{{(j,i) in ARCS}} flow[j,i] = (i mod 2) - 0.5;
end;
"""


def show(label: str, usage: Usage) -> None:
    print(f"{label:38} {usage.seconds:7.2f} s {usage.megabytes:7.0f} MB", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mod")
        for model in (sparse_flow, p_median):
            usages = []
            for size in (100_000, 1_000_000):
                path.write_text(model(size))
                usages.append(min((measure([CONIFER, "check", path]) for _ in range(3)), key=lambda u: u.seconds))
                show(f"{model.__name__}, {size:,} variables", usages[-1])
            small, large = usages
            time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
            print(f"  {time:.1f} times the time, {memory:.1f} times the memory")
        if shutil.which("glpsol"):
            show("glpsol --check on the last", measure(["glpsol", "--check", "--math", path]))
        else:
            print("glpsol is not installed: skipped")


if __name__ == "__main__":
    main()
