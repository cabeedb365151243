# A market split with the sum of the misses. Its tree is over an LP.
param weight{i in 1..3, j in 1..14} := 1 + (37 * i * j * j + 101 * i * i * j + 7 * j) mod 997;
var z{1..14} binary;
minimize distance: sum{i in 1..3} abs(sum{j in 1..14} weight[i,j] * (z[j] - 0.5)) + sum{j in 1..14} z[j] / j;
