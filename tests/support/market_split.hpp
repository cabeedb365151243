#pragma once

#include <string>
#include <vector>

#include "dcp/conic/problem.hpp"

namespace conifer::test {

/// Choose items whose weights come nearest to half of each of a few totals. The relaxation says almost nothing, so a
/// few binaries make a long search, and trying every choice gives the optimum.
class MarketSplit {
 public:
  /// The distance is the Euclidean one with `is_conic`, and otherwise the sum of the misses.
  MarketSplit(int seed, int items, bool is_conic = false);

  [[nodiscard]] std::string model() const;
  [[nodiscard]] ConicProblem problem() const;
  [[nodiscard]] double optimum() const;

 private:
  static constexpr int markets = 3;

  bool is_conic_;
  std::vector<double> costs_;
  std::vector<Affine> misses_;
};

}  // namespace conifer::test
