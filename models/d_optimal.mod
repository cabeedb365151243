# D-optimal design: the smallest volume of the coefficients' confidence ellipsoid.

include data/experiment.inc;

maximize volume: logdet{p in TERMS, q in TERMS} information[p,q];
