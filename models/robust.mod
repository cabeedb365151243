# The best return in the worst case, when the expected returns are only known to lie in an ellipsoid.

include data/assets.inc;

param doubt{i in A} := own_risk[i] / 5;              # standard error of mean[i]

maximize worst_return: gain - 2 * norm2{i in A} doubt[i] * share[i];
s.t. risk: deviation <= 0.15;
