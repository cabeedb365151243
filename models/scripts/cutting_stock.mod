# Cut bars of one length into ordered pieces, with as few bars as possible.
# This is the direct model, with every pattern. cutting_stock.run finds the few that matter.

param bar := 71;
set LENGTHS := {13, 19, 23, 31};
param ordered{l in LENGTHS} := 95 - 2 * l + l mod 7;

set ALL_PATTERNS := {a in 0..bar div 13, b in 0..bar div 19, c in 0..bar div 23, d in 0..bar div 31:
                     13*a + 19*b + 23*c + 31*d <= bar};

var Bars{ALL_PATTERNS} integer >= 0;
minimize All_Bars: sum{(a,b,c,d) in ALL_PATTERNS} Bars[a,b,c,d];
subject to All_Orders{l in LENGTHS}:
  sum{(a,b,c,d) in ALL_PATTERNS}
    (if l = 13 then a else if l = 19 then b else if l = 23 then c else d) * Bars[a,b,c,d] >= ordered[l];
