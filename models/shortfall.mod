# The best expected return that loses more than 5% with a chance of at most 20%, and more than 15% with at most 3%.
# With normal returns, each such promise is a second-order cone.

include data/assets.inc;

set PROMISES := {(0.8416, 0.05), (1.8808, 0.15)};    # normal quantile, loss

maximize expected_return: gain;
s.t. shortfall{(quantile, loss) in PROMISES}: quantile * deviation <= gain + loss;
