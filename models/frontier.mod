# An efficient frontier: one solve for each cap on risk. Only the row `risk` is expanded again, and each solution
# starts the next.

include data/assets.inc;

param cap default 0.11;

maximize expected_return: gain;
s.t. risk: deviation <= cap;

option quiet 1;
for {k in 1..20} {
  let cap := 0.10 + 0.005 * k;
  solve;
  printf "  at risk %.3f, hold", cap;
  printf{i in A: share[i] > 1e-6} " %d", i;
  printf "\n";
}
