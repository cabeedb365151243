# Logistic regression that pays a price for each feature it uses. The data are made up.

set ROWS := 1..40;
set FEATURES := 1..6;
param a{i in ROWS, j in FEATURES} := sin(i * j + j^2);
param label{i in ROWS} := if a[i,1] - a[i,4] + 0.8 * cos(7 * i) > 0 then 1 else -1;

var weight{FEATURES};
var use{FEATURES} binary;

minimize loss: sum{i in ROWS} log(1 + exp(-label[i] * sum{j in FEATURES} a[i,j] * weight[j]))
             + 2 * sum{j in FEATURES} use[j];
s.t. only_if_used{j in FEATURES}: abs(weight[j]) <= 8 * use[j];
