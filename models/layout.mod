# Rooms must not overlap, and those with much traffic between them should be near. The sizes are made up.

set ROOMS := 1..3;
param width{r in ROOMS} := 2 + r;
param depth{r in ROOMS} := 6 - r;
param traffic{r in ROOMS, s in ROOMS: r < s} := 1 + (r * s) mod 4;

var x{r in ROOMS} >= width[r] / 2, <= 9 - width[r] / 2;     # The centres, on a floor of 9 by 8.
var y{r in ROOMS} >= depth[r] / 2, <= 8 - depth[r] / 2;

minimize walking: sum{r in ROOMS, s in ROOMS: r < s} traffic[r,s] * norm2(x[r] - x[s], y[r] - y[s]);

s.t. apart{r in ROOMS, s in ROOMS: r < s}:
     x[r] - x[s] >= (width[r] + width[s]) / 2 or x[s] - x[r] >= (width[r] + width[s]) / 2
  or y[r] - y[s] >= (depth[r] + depth[s]) / 2 or y[s] - y[r] >= (depth[r] + depth[s]) / 2;
