# E-optimal design: the shortest longest axis of the coefficients' confidence ellipsoid.

include data/experiment.inc;

maximize least_information: lambda_min{p in TERMS, q in TERMS} information[p,q];
