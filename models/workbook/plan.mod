# A bakery's plan for half a year. Its data is in plan.xlsx:
#   conifer solve plan.mod plan.xlsx --report plan.html --results results.xlsx

set GOODS;
set MONTHS ordered;

param price{GOODS};
param oven_hours{GOODS};         # for one batch
param demand{GOODS, MONTHS};     # the most that can be sold
param capacity{MONTHS};          # in oven hours
param storage_rate;              # a month in the store, as a share of the price

var bake "batches baked" {GOODS, MONTHS} >= 0;
var sell "batches sold" {g in GOODS, m in MONTHS} >= 0, <= demand[g,m];
var keep "batches left in the store" {GOODS, MONTHS} >= 0;
var income{g in GOODS} = sum{m in MONTHS} price[g] * (sell[g,m] - storage_rate * keep[g,m]);

maximize profit: sum{g in GOODS} income[g];

s.t. oven "the hours of the oven" {m in MONTHS}: sum{g in GOODS} oven_hours[g] * bake[g,m] <= capacity[m];
s.t. stock "only what was baked can be sold" {g in GOODS, m in MONTHS}:
  sell[g,m] + keep[g,m] = bake[g,m] + if ord(m) > 1 then keep[g,prev(m)];
