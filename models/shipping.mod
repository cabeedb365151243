# Shipping at least cost, with the routes read from a CSV file and the plan written to another.
# The places and their numbers are made up.

set PLANTS;
set SHOPS;
set ROUTES within PLANTS cross SHOPS;

param supply{PLANTS} >= 0;
param demand{SHOPS} >= 0;
param cost{ROUTES} >= 0;             # for each ton

table routes IN "CSV" "data/routes.csv": ROUTES <- [plant, shop], cost;

var tons{ROUTES} >= 0;

minimize total_cost: sum{(p, s) in ROUTES} cost[p,s] * tons[p,s];
s.t. capacity{p in PLANTS}: sum{(p, s) in ROUTES} tons[p,s] <= supply[p];
s.t. need{s in SHOPS}: sum{(p, s) in ROUTES} tons[p,s] >= demand[s];

solve;

# What one more ton of demand would cost at each shop.
display need.dual;
table plan{(p, s) in ROUTES: tons[p,s] > 0} OUT "CSV" "plan.csv": p ~ plant, s ~ shop, tons[p,s] ~ tons;

data;

param: PLANTS: supply :=
  North  60
  South  55;

param: SHOPS: demand :=
  Harbour     30
  'Old Town'  45
  Uplands     35;

end;
