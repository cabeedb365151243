#include "backend/core/divisor.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

namespace conifer {

namespace {

/// A ratio of two coefficients that were each rounded is within this share of the fraction that they stand for.
constexpr double ratio_error = 1e-15;
/// Up to this denominator, a ratio is as near to a fraction by chance only once in a hundred thousand times.
constexpr double largest_denominator = 1e5;

/// The denominator of the first convergent of the continued fraction that meets the ratio, or infinity.
double denominator_of(double ratio) {
  double before = 0;
  double denominator = 1;
  for (double rest = ratio; ratio * denominator * denominator <= largest_denominator * largest_denominator;) {
    const double multiple = ratio * denominator;
    if (std::abs(multiple - std::round(multiple)) <= ratio_error * multiple) return denominator;
    rest = 1 / (rest - std::floor(rest));
    before = std::exchange(denominator, std::floor(rest) * denominator + before);
  }
  return infinity;
}

/// For coefficients in any unit, such as 3e-9 and 7e-9.
double divisor_of_ratios(Entries entries, double smallest) {
  double parts = 1;
  for (const Entry& entry : entries) {
    parts *= denominator_of(std::abs(entry.value) / smallest * parts);
    if (parts > largest_denominator) return 0;
  }
  return smallest / parts;
}

}  // namespace

double common_divisor(Entries entries) {
  if (entries.empty()) return 0;
  // Beyond this size, the error of two roundings no longer tells a whole number from its neighbours' fractions.
  constexpr double largest_whole = 1e12;
  constexpr double two_roundings = 4e-16;
  double smallest = infinity;
  for (const Entry& entry : entries) smallest = std::min(smallest, std::abs(entry.value));
  for (const double scale : {1.0, 1e2, 1e4, 60 / smallest}) {
    std::int64_t divisor = 0;
    const bool whole = std::all_of(entries.begin(), entries.end(), [&](const Entry& entry) {
      const double scaled = std::abs(entry.value) * scale;
      if (!(scaled < largest_whole) || std::abs(scaled - std::round(scaled)) > two_roundings * scaled) return false;
      divisor = std::gcd(divisor, static_cast<std::int64_t>(std::round(scaled)));
      return true;
    });
    if (whole) return static_cast<double>(divisor) / scale;
  }
  return divisor_of_ratios(entries, smallest);
}

}  // namespace conifer
