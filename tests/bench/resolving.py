"""Rounds of column generation in one script, against the same with a model that is built anew each round.

The cold script keeps nothing: it sends no basis, and it rewrites a number that every row uses.
Separate runs are timed on the master problem of the middle round alone, from a data file.
"""

import argparse
import contextlib
import tempfile
from pathlib import Path

from harness import CONIFER, measure

MODEL = """
param m; param bar := 1000;
param length{{i in 1..m}} := 60 + (i * i * 37 + 11 * i) mod 390 + i / (m + 1);
param ordered{{i in 1..m}} := 10 + (i * 53) mod 90;
param n default 0; param pieces{{1..m, 1..n}} integer >= 0, default 0; param unit default 1;
var Use{{1..n}} >= 0;
minimize Used: sum{{p in 1..n}} Use[p];
s.t. Orders{{i in 1..m}}: sum{{p in 1..n}} unit * pieces[i,p] * Use[p] >= unit * ordered[i];
let m := {rows};
"""

# A greedy pattern stands in for the knapsack, so that the time is the master's.
ROUNDS = """
param worth{{1..m}}; param left; param best; option solver_msg 0, send_statuses {warm};
for {{i in 1..m}} {{ let n := i; let pieces[i,n] := floor(bar / length[i]); }}
for {{round in 1..{rounds}}} {{
  {forget}
  solve;
  let{{i in 1..m}} worth[i] := Orders[i].dual * (1 + Uniform01() / 20) / length[i];
  let n := n + 1; let left := bar;
  repeat while exists{{i in 1..m}} length[i] <= left {{
    let best := max{{i in 1..m: length[i] <= left}} worth[i];
    let best := min{{i in 1..m: length[i] <= left and worth[i] = best}} i;
    let pieces[best,n] := pieces[best,n] + 1; let left := left - length[best]; let worth[best] := 0.9 * worth[best];
  }}
}}
"""

DUMP = """
printf "param n := %d; param pieces :=\\n", n > "master.dat";
printf{i in 1..m, p in 1..n: pieces[i,p] > 0} "%d %d %d\\n", i, p, pieces[i,p] >> "master.dat";
printf ";\\n" >> "master.dat";
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[50, 200, 600])
    parser.add_argument("--rounds", type=int, default=200)
    options = parser.parse_args()
    print("| Rows | Warm, s | Cold, s | Ratio | Separate runs, s | Ratio |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for rows in options.rows:
            model = MODEL.format(rows=rows)
            seconds = []
            for warm, forget in ((1, ""), (0, "let unit := 2; let unit := 1;")):
                Path("m.mod").write_text(model + ROUNDS.format(warm=warm, forget=forget, rounds=options.rounds))
                seconds.append(measure([CONIFER, "solve", "m.mod", "--threads", "1"]).seconds)
            Path("m.mod").write_text(model + ROUNDS.format(warm=1, forget="", rounds=options.rounds // 2) + DUMP)
            measure([CONIFER, "solve", "m.mod"])
            Path("m.mod").write_text(model)
            middle = [CONIFER, "solve", "m.mod", "master.dat", "--quiet", "--threads", "1"]
            separate = options.rounds * min(measure(middle).seconds for _ in range(3))
            warm_time, cold = seconds
            print(f"| {rows} | {warm_time:.2f} | {cold:.2f} | {cold / warm_time:.1f} | ", end="")
            print(f"{separate:.2f} | {separate / warm_time:.1f} |")


if __name__ == "__main__":
    main()
