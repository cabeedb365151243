#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace conifer {

enum class Piecewise { automatic, log, dlog, cc, dcc, mc, inc, sos2 };
inline constexpr std::array<std::string_view, 8> piecewise_names{"auto", "log", "dlog", "cc",
                                                                 "dcc",  "mc",  "inc",  "sos2"};

enum class Chance { automatic, big_m, quantile, extended, blended, multirow };
inline constexpr std::array<std::string_view, 6> chance_names{"auto",     "big-m",   "quantile",
                                                              "extended", "blended", "multirow"};

/// How discrete constructs are formulated, and which quadratics count as convex.
struct DiscreteSettings {
  Piecewise piecewise = Piecewise::automatic;
  Chance chance = Chance::automatic;
  std::int64_t chance_group = 2;  ///< How many left sides `blended` and `multirow` take together.
  /// Over continuous values, `x < b` stands for `x <= b - strict_margin * max(1, |b|)`.
  double strict_margin = 1e-5;
  /// Whether the problem may have special ordered sets, on which the search branches. No file format here has them.
  bool branches = true;
  /// A quadratic is repaired if, on a unit diagonal, no eigenvalue is below this share of the greatest, negated. If it
  /// is not given, the rounding of the data must explain the negative ones.
  std::optional<double> convexity_tolerance = {};
  /// Whether a dense matrix that is a few factors plus a diagonal is written as those. A file gets its triangular
  /// factor.
  bool finds_factors = true;

  [[nodiscard]] DiscreteSettings for_a_file() const {
    return {piecewise, chance, chance_group, strict_margin, false, convexity_tolerance, false};
  }
};

}  // namespace conifer
