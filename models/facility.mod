# Which depots to open, when serving a share of a customer costs its square. The places are made up.

set DEPOTS := 1..5;
set CUSTOMERS := 1..12;
param distance{d in DEPOTS, c in CUSTOMERS} := norm2(sin(5 * d) - sin(3 * c), cos(2 * d) - cos(7 * c));
param opening_cost{d in DEPOTS} := 6 + 2 * d;

var open{DEPOTS} binary;
var share{DEPOTS, CUSTOMERS} >= 0;

minimize cost: sum{d in DEPOTS} (opening_cost[d] * open[d] + sum{c in CUSTOMERS} 10 * distance[d,c] * share[d,c]^2);
s.t. served{c in CUSTOMERS}: sum{d in DEPOTS} share[d,c] = 1;
s.t. only_if_open{d in DEPOTS, c in CUSTOMERS}: share[d,c] <= open[d];
