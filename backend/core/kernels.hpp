#pragma once

/// Loops over dense vectors that do not overlap, in vector instructions.
namespace conifer::wide {

/// to += factor * from.
void add_multiple(double factor, const double* from, double* to, int size);
double inner_product(const double* a, const double* b, int size);
/// The greatest |a_i b_i|, which is infinite if one is NaN.
double largest_product(const double* a, const double* b, int size);

}  // namespace conifer::wide
