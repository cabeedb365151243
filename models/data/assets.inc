# The assets that the portfolio examples share, and the choice of at most three of them.
# Made-up data: returns share one market factor.
param n := 10;
set A := 1..n;
param mean{i in A} := 0.04 + 0.012 * i + 0.01 * sin(3 * i);
param beta{i in A} := 0.10 + 0.04 * cos(2 * i);
param own_risk{i in A} := 0.06 + 0.02 * i;

var share{A} >= 0;
var hold{A} binary;
var gain = sum{i in A} mean[i] * share[i];
var deviation = sqrt((sum{i in A} beta[i] * share[i])^2 + sum{i in A} (own_risk[i] * share[i])^2);

s.t. budget: sum{i in A} share[i] = 1;
s.t. only_if_held{i in A}: share[i] <= hold[i];
s.t. few_assets: sum{i in A} hold[i] <= 3;
