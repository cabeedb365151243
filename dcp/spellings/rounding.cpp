// A model does not say how its data were rounded, so three kinds of evidence are read from the matrix itself. One that
// shows none, such as x^2 + 2.0001 x y + y^2, was written by hand and means what it says.

#include "dcp/spellings/rounding.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "frontend/model/graph.hpp"

namespace conifer {
namespace {

/// What double precision does to a computed covariance, with room for the cancellation in it.
constexpr double arithmetic_error = 1e-11;
/// What data of four digits do to a single eigenvalue.
constexpr double four_digit_error = 2e-4;
/// A matrix is a table of data if it has this many different entries, as a full one of order 3 does.
constexpr std::size_t entries_of_a_table = 6;
/// A smaller one must have this many that are long, as a full one of order 2 can.
constexpr std::ptrdiff_t long_entries_of_data = 3;

/// Ascending.
std::vector<double> different_magnitudes(const LowerRows& matrix) {
  std::vector<double> values;
  for (const std::vector<Entry>& row : matrix) {
    for (const Entry& entry : row) values.push_back(std::abs(entry.value));
  }
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end(), nearly_equal), values.end());
  return values;
}

bool has_over_three_digits(double value) {
  const double digits = value / std::pow(10, std::floor(std::log10(value)) - 2);
  return !nearly_equal(digits, std::round(digits));
}

/// The greatest step of which all values are whole multiples, by Euclid's algorithm, or 0 if that is a negligible share
/// of the largest. It need not be a power of ten, so it survives a constant factor.
double common_step(const std::vector<double>& ascending) {
  // Euclid's remainders carry up to the error of a value times its number of steps, so they tell no finer step from 0.
  constexpr double finest_share = 1e-6;
  const double finest = finest_share * ascending.back();
  double step = ascending.front();
  for (const double value : ascending) {
    if (step < finest) return 0;
    for (double rest = value; std::abs(rest = std::remainder(rest, step)) > finest * 1e-3;) {
      if (std::abs(rest) < finest) return 0;
      step = std::abs(std::exchange(rest, step));
    }
    step = value / std::round(value / step);
  }
  return step;
}

/// Entries on a grid of step h are off by independent errors of at most h/2. On a unit diagonal those are
/// e_ij <= h / (2 sqrt(q_ii q_jj)), and such a matrix has a norm of about twice the length of its longest row.
double explained_by_grid(const LowerRows& matrix, double step) {
  std::vector<double> errors;
  for (const std::vector<Entry>& row : matrix) errors.push_back(step / (2 * row.back().value));
  std::ranges::sort(errors);
  if (errors[errors.size() / 2] > coarsest_rounding) return 0;
  return 2 * std::sqrt(errors.back() * std::accumulate(errors.begin(), errors.end(), 0.0));
}

/// Noise scatters the zero eigenvalues of a singular matrix evenly to both sides of 0, within about its size times the
/// root of their number (Wigner's semicircle). A true negative curvature has no such mirror image. This sign survives
/// any change of units.
double explained_by_scatter(Point spectrum) {
  const auto count = [&](double from, double to) {
    return static_cast<double>(std::ranges::count_if(spectrum, [&](double x) { return x >= from && x <= to; }));
  };
  const double reach = -spectrum.front();
  // One negative eigenvalue that stands far out from the others is no noise, whatever they are.
  const double negative = count(-reach, -reach / 10);
  const double mirrored = count(reach / 4, 2 * reach);
  const bool is_even = mirrored > 0 && 2 * (mirrored + 1) >= count(-reach, -reach / 4);
  return negative >= 2 && is_even ? coarsest_rounding * std::sqrt(2 * negative) : 0;
}

}  // namespace

double explained_by_rounding(const LowerRows& matrix, Point spectrum) {
  const std::vector<double> values = different_magnitudes(matrix);
  const bool is_long = std::ranges::count_if(values, has_over_three_digits) >= long_entries_of_data;
  const double explained = is_long ? four_digit_error : arithmetic_error;
  if (values.size() < entries_of_a_table || spectrum.empty()) return explained;
  return std::max({explained, explained_by_grid(matrix, common_step(values)), explained_by_scatter(spectrum)});
}

}  // namespace conifer
