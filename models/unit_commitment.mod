# Which generators to run in each period, with quadratic fuel costs and a cost for each start. The data are made up.

set UNITS;
set PERIODS ordered;
param demand{PERIODS};
param least{UNITS}; param most{UNITS};
param idle_cost{UNITS}; param fuel{UNITS}; param curvature{UNITS}; param start_cost{UNITS};

var on{UNITS, PERIODS} binary;
var start{UNITS, PERIODS} >= 0;
var power{UNITS, PERIODS} >= 0;

minimize cost: sum{u in UNITS, t in PERIODS}
    (idle_cost[u] * on[u,t] + fuel[u] * power[u,t] + curvature[u] * power[u,t]^2 + start_cost[u] * start[u,t]);
s.t. balance{t in PERIODS}: sum{u in UNITS} power[u,t] = demand[t];
s.t. at_least{u in UNITS, t in PERIODS}: power[u,t] >= least[u] * on[u,t];
s.t. at_most{u in UNITS, t in PERIODS}: power[u,t] <= most[u] * on[u,t];
s.t. starts{u in UNITS, t in PERIODS}: start[u,t] >= on[u,t] - if t != first(PERIODS) then on[u,prev(t)];

data;
param: PERIODS: demand := night 9  morning 21  noon 16  evening 27;
param: UNITS:  least most idle_cost fuel curvature start_cost :=
       coal      5    15     20      2     0.10       40
       gas       2    12      8      4     0.15       10
       oil       1     6      3      7     0.30        2;
