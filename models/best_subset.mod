# Least squares with at most three of eight features. The data are made up from features 2, 5 and 7.

set ROWS := 1..30;
set FEATURES := 1..8;
param a{i in ROWS, j in FEATURES} := sin(i * j + j^2);
param b{i in ROWS} := 2 * a[i,2] - 3 * a[i,5] + a[i,7] + 0.3 * cos(11 * i);
param largest := 10;                                 # no coefficient is larger

var coefficient{FEATURES};
var use{FEATURES} binary;

minimize error: sum{i in ROWS} (sum{j in FEATURES} a[i,j] * coefficient[j] - b[i])^2;
s.t. only_if_used{j in FEATURES}: abs(coefficient[j]) <= largest * use[j];
s.t. few: sum{j in FEATURES} use[j] <= 3;
