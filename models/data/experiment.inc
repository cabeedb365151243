# Seven runs of an experiment, at six possible settings, to fit a quadratic.
set SETTINGS := {-1, -0.6, -0.2, 0.1, 0.5, 1};
set TERMS := 0..2;

var runs{SETTINGS} integer >= 0;
var information{p in TERMS, q in TERMS} = sum{s in SETTINGS} s^(p + q) * runs[s];

s.t. budget: sum{s in SETTINGS} runs[s] = 7;
