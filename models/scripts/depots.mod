# Open depots, and serve the shops from them. benders.run and lagrangian.run solve this direct model in parts.

set DEPOTS := 1..7;
set SHOPS := 1..12;
param rent{d in DEPOTS} := 260 + 45 * (d * d mod 5);
param room{d in DEPOTS} := 40 + 9 * (d * 3 mod 7);
param need{s in SHOPS} := 9 + s * s mod 13;
param fare{d in DEPOTS, s in SHOPS} := 2 + abs(17 * d - 10 * s) / 7;

var Open{DEPOTS} binary;
var Send{DEPOTS, SHOPS} >= 0;

minimize Cost: sum{d in DEPOTS} rent[d] * Open[d] + sum{d in DEPOTS, s in SHOPS} fare[d,s] * Send[d,s];
subject to Room{d in DEPOTS}: sum{s in SHOPS} Send[d,s] <= room[d] * Open[d];
subject to Need{s in SHOPS}: sum{d in DEPOTS} Send[d,s] >= need[s];
