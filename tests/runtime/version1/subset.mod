# The best 4 of 14 features. Its tree is over the active-set method.
param a{i in 1..16, j in 1..14} := sin(i * j * j + j) + sin(i * j) / 2;
var beta{1..14} >= -5, <= 5;
var on{1..14} binary;
minimize residual: sum{i in 1..16} (sum{j in 1..14} a[i,j] * beta[j] - sin(i * i))^2;
s.t. above{j in 1..14}: beta[j] <= 5 * on[j];
s.t. below{j in 1..14}: beta[j] >= -5 * on[j];
s.t. few: sum{j in 1..14} on[j] <= 4;
