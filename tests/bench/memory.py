"""The peak memory of a search that only piles up open nodes, with and without a limit."""

import argparse
import json
import re
import subprocess
import tempfile
from pathlib import Path

from harness import CONIFER, measure

# Cornuéjols and Dawande's market split: the bound stays at 0 for a very long time.
MODEL = """
set I := 1..6; set J := 1..50;
param a{I, J} := floor(Uniform(0, 100));
var z{J} binary; var over{I} >= 0; var under{I} >= 0;
minimize miss: sum{i in I} (over[i] + under[i]) + sum{j in J} Uniform(0, 0.01) * z[j];
s.t. half{i in I}: sum{j in J} a[i,j] * z[j] + under[i] - over[i] = floor(sum{j in J} a[i,j] / 2);
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=2_500_000)
    options, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        model, result, log = (Path(folder, name) for name in ("split.mod", "result.json", "log"))
        model.write_text(MODEL)
        command = [CONIFER, "solve", str(model), "--node-limit", str(options.nodes), "--json", str(result), *flags]
        usage = measure(["sh", "-c", f"exec {subprocess.list2cmdline(command)} 2> {log}"])
        open_nodes = re.findall(r"^[ *] *[\d.]+s +\d+ +(\d+)", log.read_text(), re.MULTILINE)[-1]
        answer = json.loads(result.read_text())
    outcome = f"{answer['status']}: {answer['nodes']} nodes, {open_nodes} open"
    print(f"{outcome}, {usage.megabytes:.0f} MB, {usage.seconds:.0f} s")


if __name__ == "__main__":
    main()
