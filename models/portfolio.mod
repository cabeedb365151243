# Which assets to hold: the best expected return from a few assets, under a cap on risk.
#
# Returns follow a factor model. Each asset moves with the market and with interest rates, and has a risk of its own.
# The assets and all their numbers are made up.

set ASSETS;
set FACTORS;

param mean{ASSETS};                  # expected yearly return
param exposure{ASSETS, FACTORS};     # change in return for one standard deviation of a factor
param own_risk{ASSETS} >= 0;         # standard deviation of the rest of the return
param max_risk > 0;                  # cap on the portfolio's standard deviation
param max_assets integer > 0;
param min_share default 0.05;        # a position smaller than this is not worth holding

var share{ASSETS} >= 0, <= 1;
var hold{ASSETS} binary;

maximize expected_return: sum{a in ASSETS} mean[a] * share[a];

s.t. budget: sum{a in ASSETS} share[a] = 1;
s.t. only_if_held{a in ASSETS}: share[a] <= hold[a];
s.t. worth_holding{a in ASSETS}: share[a] >= min_share * hold[a];
s.t. few_assets: sum{a in ASSETS} hold[a] <= max_assets;

# The factor risk and the assets' own risks are independent, so they add up like the sides of a right triangle.
s.t. risk: norm2(norm2{f in FACTORS} (sum{a in ASSETS} exposure[a,f] * share[a]),
                 norm2{a in ASSETS} own_risk[a] * share[a]) <= max_risk;

data;

set FACTORS := market rates;
param max_risk := 0.13;
param max_assets := 4;

param: ASSETS:  mean   own_risk :=
  Airline       0.092  0.24
  Bank          0.078  0.15
  Biotech       0.131  0.36
  Bonds         0.031  0.02
  Chips         0.124  0.27
  Grocer        0.058  0.10
  Insurer       0.071  0.13
  Miner         0.096  0.26
  Property      0.066  0.12
  Railway       0.074  0.12
  Software      0.113  0.21
  Utility       0.052  0.08;

param exposure:  market  rates :=
  Airline        0.19   -0.02
  Bank           0.17    0.06
  Biotech        0.14   -0.04
  Bonds          0.00   -0.05
  Chips          0.22   -0.03
  Grocer         0.07   -0.01
  Insurer        0.12    0.05
  Miner          0.15    0.03
  Property       0.11   -0.07
  Railway        0.12    0.00
  Software       0.18   -0.04
  Utility        0.05   -0.05;

end;
