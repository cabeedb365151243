# The cheapest stock that serves all shops at once on at least 85% of days. The demands are made up.

set SHOPS := 1..3;
set DAYS := 1..14;
param demand{d in DAYS, s in SHOPS} := round(50 + 12 * sin(d) + 15 * sin(7 * d * s));
param likelihood{d in DAYS} := (if d mod 7 = 0 then 2 else 1) / 16;
param holding{s in SHOPS} := 1 + s / 2;

var stock{SHOPS} >= 0;

minimize cost: sum{s in SHOPS} holding[s] * stock[s];
s.t. service: sum{d in DAYS} likelihood[d] * (forall{s in SHOPS} stock[s] >= demand[d,s]) >= 0.85;
