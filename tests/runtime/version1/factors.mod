set A := 1..40; param q{i in A, j in A} := sum{k in 1..3} sin(i * k) * sin(j * k) + if i = j then 0.01;
var x{A} >= 0; var z{A} binary; s.t. link{i in A}: x[i] <= z[i]; s.t. few: sum{i in A} z[i] <= 3;
s.t. whole: sum{i in A} x[i] = 1; minimize risk: sum{i in A, j in A} q[i,j] * x[i] * x[j]; option node_limit 1; solve; option node_limit 20; solve;
