#pragma once

#include <span>

#include "dcp/conic/sparse.hpp"

/// The dense loops of the active-set method. A symmetric matrix is a lower triangle, stored by columns in a square.
namespace conifer::kernel {

/// to += factor * from.
void add_scaled(double factor, Point from, std::span<double> to);
double inner(Point a, Point b);
/// matrix += factor * v v'.
void add_outer_product(double factor, Point v, std::span<double> matrix);

/// Overwrites a matrix with L D of its factors L D L', and with the inverse of D on the diagonal. Returns false unless
/// it is positive definite.
bool factor(std::span<double> matrix, std::size_t size);
/// Solves with those factors. The right-hand side is 0 before `first`.
void solve(Point factors, std::span<double> x, std::size_t first = 0);

}  // namespace conifer::kernel
