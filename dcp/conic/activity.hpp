#pragma once

#include <algorithm>
#include <cmath>

#include "dcp/conic/interval.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {

/// What one product and one addition of doubles may lose together, relative to the larger term.
inline constexpr double rounding_of_a_term = 4e-16;

/// The least and the greatest value of a linear form over a box, in a shape from which one term can be taken out.
class Activity {
 public:
  Activity(Entries entries, Point lower, Point upper) : lower_(lower), upper_(upper) {
    for (const Entry& entry : entries) {
      const Interval term = range_of(entry);
      least_.add(term.lower);
      most_.add(term.upper);
    }
  }

  [[nodiscard]] Interval range() const { return {least_.total(-infinity), most_.total(infinity)}; }

  /// The range of the form plus a constant, widened by its rounding error.
  [[nodiscard]] Interval safe_range(double constant) const {
    return {range().lower - least_.error() + constant, range().upper + most_.error() + constant};
  }

  /// Whether no point of the box comes within the feasibility tolerance of the sides.
  [[nodiscard]] bool contradicts(double lower, double upper) const {
    return range().lower > upper + least_.tolerance() || range().upper < lower - most_.tolerance();
  }

  /// What `lower <= form <= upper` and the other terms' bounds leave for one entry's variable, allowing for rounding:
  /// its term lies between `lower` less the most of the others, and `upper` less the least of them.
  [[nodiscard]] Interval implied(const Entry& entry, double lower, double upper) const {
    const Interval term = range_of(entry);
    const double least = lower - most_.without(term.upper, infinity) - most_.error();
    const double most = upper - least_.without(term.lower, -infinity) + least_.error();
    return entry.value > 0 ? Interval{least / entry.value, most / entry.value}
                           : Interval{most / entry.value, least / entry.value};
  }

 private:
  /// A sum that counts its infinite terms apart, so that one of them can be taken out again.
  struct End {
    double finite = 0;
    double largest = 0;
    int infinities = 0;
    int terms = 0;

    void add(double value) {
      if (std::isinf(value)) {
        ++infinities;
      } else if (value != 0) {
        finite += value;
        largest = std::max(largest, std::abs(value));
        ++terms;
      }
    }
    [[nodiscard]] double error() const { return terms > 1 ? rounding_of_a_term * terms * largest : 0; }
    [[nodiscard]] double tolerance() const {
      // The bounds may themselves be derived, so they get some hundred roundings more.
      constexpr double error_of_a_bound = 1e-13;
      return feasibility_tolerance / 2 + error() + error_of_a_bound * largest;
    }
    [[nodiscard]] double total(double unbounded) const { return infinities > 0 ? unbounded : finite; }
    [[nodiscard]] double without(double value, double unbounded) const {
      return std::isinf(value) ? (infinities > 1 ? unbounded : finite) : total(unbounded) - value;
    }
  };

  [[nodiscard]] Interval range_of(const Entry& entry) const {
    const double a = entry.value * lower_[entry.index];
    const double b = entry.value * upper_[entry.index];
    return entry.value > 0 ? Interval{a, b} : Interval{b, a};
  }

  Point lower_;
  Point upper_;
  End least_;
  End most_;
};

}  // namespace conifer
