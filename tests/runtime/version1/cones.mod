# A maximisation with each kind of cone, and a special ordered set.
param weight{i in 1..2, j in 1..12} := 1 + (37 * i * j * j + 101 * i * i * j + 7 * j) mod 97;
var z{1..12} binary;
var miss{i in 1..2} = sum{j in 1..12} weight[i,j] * (z[j] - 0.5);
var y{1..4} >= 0;
maximize worth: log(1 + y[1]) + y[2]^0.3 - (y[3] - 1)^2 + y[4] - norm2(miss[1], miss[2])
                - lambda_max{i in 1..2, j in 1..2} (y[i] + y[j] + if i = j then z[i]) / 10;
s.t. budget: sum{k in 1..4} y[k] <= 2 + z[1];
s.t. neighbours: sos2{k in 1..4} y[k];
