#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/presolve/reductions.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer::reduce {
namespace {

/// The comparisons may read so many entries for each nonzero.
constexpr double dominance_readings = 30;
constexpr double work_per_compared_entry = 0.005;

/// A column dominates another if moving any amount from that one to it loses nothing, in the objective or in a row
/// (Gamrath, Koch, Martin, Miltenberger and Weninger, "Progress in presolving for mixed integer programming"). The
/// other then goes to its lower bound, if the first has room for all of it: where the rows imply its upper bound. Among
/// binaries it is also enough that the other is of no use once the first is 1.
class Dominance {
 public:
  explicit Dominance(Workspace& work)
      : work_(work), columns_(work.column_count()), is_plain_(work.column_count(), true) {
    for (int i = 0; i < work.row_count(); ++i) {
      const Workspace::Row& row = work.rows[i];
      activities_.push_back(work.activity(row).range());
      allowed_ += dominance_readings * static_cast<double>(row.terms.size());
      for (const auto [j, value] : row.terms) {
        columns_[j].push_back({i, value});
        if (row.cone >= 0) is_plain_[j] = false;
      }
    }
  }

  /// The candidates to dominate a column are in the shortest row that it helps. The bounds of the columns that go stay
  /// in the activities, which only makes those wider.
  double run() {
    for (int k = 0; k < work_.column_count() && readings_ < allowed_; ++k) {
      if (!is_plain_[k] || work_.is_removed(k) || !(std::abs(work_.lower[k]) < tolerance::far_bound)) continue;
      const Workspace::Row* shortest = nullptr;
      for (const auto [i, value] : columns_[k]) {
        const Workspace::Row& row = work_.rows[i];
        if (std::isfinite(value > 0 ? row.lower : row.upper) &&
            (shortest == nullptr || row.terms.size() < shortest->terms.size()))
          shortest = &row;
      }
      const auto replaces = [&](const Entry& other) { return dominates(other.index, k) && has_room(other.index, k); };
      if (shortest != nullptr && std::ranges::any_of(shortest->terms, replaces)) {
        work_.upper[k] = work_.lower[k];
        work_.note_change();
        is_plain_[k] = false;
      }
    }
    return readings_;
  }

 private:
  bool dominates(int j, int k) {
    ++readings_;
    if (j == k || !is_plain_[j] || work_.cost[j] > work_.cost[k] || (work_.integer[j] && !work_.integer[k]))
      return false;
    auto own = columns_[j].begin();
    auto other = columns_[k].begin();
    while (own != columns_[j].end() || other != columns_[k].end()) {
      ++readings_;
      const int i = std::min(own != columns_[j].end() ? own->index : work_.row_count(),
                             other != columns_[k].end() ? other->index : work_.row_count());
      double change = own != columns_[j].end() && own->index == i ? (own++)->value : 0;
      change -= other != columns_[k].end() && other->index == i ? (other++)->value : 0;
      if (change != 0 && std::isfinite(change > 0 ? work_.rows[i].upper : work_.rows[i].lower)) return false;
    }
    return true;
  }

  /// How far a row stays from the side that a rising column moves it towards, at the most.
  [[nodiscard]] double room_towards(int i, double value) const {
    return value > 0 ? work_.rows[i].upper - activities_[i].lower : activities_[i].upper - work_.rows[i].lower;
  }

  [[nodiscard]] bool has_room(int j, int k) const {
    const double width = work_.upper[j] - work_.lower[j];
    const auto implies_bound = [&](const Entry& use) {
      const double most = room_towards(use.index, use.value) / std::abs(use.value);
      return std::isfinite(most) && (work_.integer[j] ? std::floor(most + feasibility_tolerance) : most) <= width;
    };
    if (work_.upper[j] == infinity || std::ranges::any_of(columns_[j], implies_bound)) return true;
    // With the first at 1, the row holds whatever the others are.
    const auto is_served = [&](const Entry& use) {
      const Workspace::Row& row = work_.rows[use.index];
      const double first = row.coefficient(j);
      return use.value > 0 ? row.lower == -infinity || activities_[use.index].lower + first >= row.lower
                           : row.upper == infinity || activities_[use.index].upper + first <= row.upper;
    };
    return work_.is_binary(j) && work_.is_binary(k) && work_.cost[k] >= 0 &&
           std::ranges::all_of(columns_[k], is_served);
  }

  Workspace& work_;
  std::vector<std::vector<Entry>> columns_;
  std::vector<bool> is_plain_;  ///< Not in a cone or a set, and not yet fixed.
  std::vector<Interval> activities_;
  double allowed_ = 0;
  double readings_ = 0;
};

}  // namespace

void dominated_columns(Workspace& work, Budget& budget) {
  budget.spend(work_per_compared_entry * Dominance(work).run());
}

}  // namespace conifer::reduce
