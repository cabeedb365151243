#pragma once

#include <span>
#include <vector>

#include "dcp/conic/interval.hpp"

namespace conifer {

/// A step p that lowers g'p + p'Hp / 2 within limits on linear forms of p. It heads for the minimum, and whenever it
/// meets a limit it keeps to that and turns, at the cost of two triangular solves. It never leaves a limit again.
///
/// Keeping to a'p = b with a compliance c adds (a'p - b)^2 / (2c) to the function, and c = 0 makes that exact. By
/// Sherman and Morrison, with u = inverse(H) a, the inverse then loses u u' / (a'u + c), and the minimum moves along u.
class BentPath {
 public:
  void clear_limits();
  /// The room must hold 0. Returns the limit's number.
  int add_limit(Entries normal, Interval room, double compliance = 0);
  /// Says that a limit from below and the next, from above, bound a wedge. A path that meets one of them while it heads
  /// beyond their apex goes there at once, and does not creep along the one.
  void join_at_apex(int first) { limits_[first].opens_wedge = true; }

  /// H is a lower triangle, stored by columns in a square. Returns false if it is far from definite.
  bool solve(Point hessian, Point gradient, bool seeks_apexes);

  [[nodiscard]] Point step() const { return step_; }
  [[nodiscard]] bool has_met(int limit) const { return limits_[limit].is_met; }
  [[nodiscard]] std::size_t turns() const { return pivots_.size(); }

 private:
  struct Limit {
    std::size_t first;
    std::size_t count;
    Interval room;
    double compliance;
    double at_step = 0;
    double at_target = 0;
    bool is_met = false;
    bool opens_wedge = false;
  };

  [[nodiscard]] Entries normal_of(const Limit& limit) const {
    return Entries(entries_).subspan(limit.first, limit.count);
  }
  bool factor(Point hessian);
  Limit* advance();
  [[nodiscard]] Limit* other_side_of_apex(Limit& limit);
  void keep_to(Limit& limit, double side);

  std::vector<Limit> limits_;
  std::vector<Entry> entries_;
  std::vector<double> factors_;
  std::vector<double> step_;
  std::vector<double> target_;     ///< The minimum under the limits that have been met.
  std::vector<double> responses_;  ///< The u of each turn,
  std::vector<double> pivots_;     ///< and its a'u + c.
};

}  // namespace conifer
