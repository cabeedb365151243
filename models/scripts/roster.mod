# A week's roster with three goals. This direct model ranks them by weights that are far enough apart.
# roster.run ranks them by priority, which needs no such numbers.

set STAFF := 1..6;
set DAYS := 1..7;
param wanted{d in DAYS} := if d >= 5 then 5 else 4;
param dislikes{s in STAFF, d in DAYS} := (s * d + s) mod 4;

var Work{STAFF, DAYS} binary;
var Short{DAYS} integer >= 0;
var Longest integer >= 0;

subject to Cover{d in DAYS}: sum{s in STAFF} Work[s,d] + Short[d] >= wanted[d];
subject to Rest{s in STAFF, d in 1..4}: sum{k in d..d+3} Work[s,k] <= 3;
subject to Load{s in STAFF}: sum{d in DAYS} Work[s,d] <= Longest;

var Gaps = sum{d in DAYS} Short[d];
var Grudge = sum{s in STAFF, d in DAYS} dislikes[s,d] * Work[s,d];
minimize Weighted: 10000 * Gaps + 200 * Longest + Grudge;
