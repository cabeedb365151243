# A geometric program: the largest open box from 12 square metres of sheet, at most 0.8 metres high. In the logarithms
# of its sides, products become exponentials of sums.

var log_width;
var log_depth;
var log_height <= log(0.8);
var width = exp(log_width);
var depth = exp(log_depth);
var height = exp(log_height);

maximize log_volume: log_width + log_depth + log_height;
s.t. sheet: width * depth + 2 * width * height + 2 * depth * height <= 12;

solve;
printf "%.3f by %.3f by %.3f\n", width, depth, height;
