# Buying from three suppliers whose prices fall with the quantity. The offers are made up.

param need := 130;

var blocks >= 0, <= 90;                     # The first 40 tons cost 9 each, the next 30 cost 7, and the rest 4.
var rebate >= 0;                            # All tons cost 8, or from 60 on all cost 6.5.
var spot in {0} union interval[25, 50];     # 6 a ton and 40 for the lorry, which does not come for less than 25.

set STEPS := 1..4;
param tons{STEPS};
param bill{STEPS};

minimize cost:
    <<40, 70; 9, 7, 4>> blocks
  + interp{k in STEPS} (rebate, tons[k], bill[k])
  + 6 * spot + (if spot > 0 then 40);

s.t. enough: blocks + rebate + spot = need;

data;
param: tons bill :=
  1      0     0
  2     60   480
  3     60   390
  4     75   487.5;
