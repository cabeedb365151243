# Which reactors to build, when each one's yield grows like the logarithm of its feed. The data are made up.

set REACTORS;
param yield{REACTORS};
param building_cost{REACTORS};
param capacity{REACTORS};

var build{REACTORS} binary;
var feed{REACTORS} >= 0;
var product{REACTORS} >= 0;

maximize profit: sum{r in REACTORS} (5 * product[r] - feed[r] - building_cost[r] * build[r]);
s.t. reaction{r in REACTORS}: product[r] <= yield[r] * log(1 + feed[r]);
s.t. only_if_built{r in REACTORS}: feed[r] <= capacity[r] * build[r];
s.t. market: sum{r in REACTORS} product[r] <= 5;

data;
param: REACTORS: yield building_cost capacity :=
       small      1.0      2.0          3
       medium     1.4      4.5          6
       large      1.9      8.0         12;
