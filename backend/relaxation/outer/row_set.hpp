#pragma once

#include <unordered_map>
#include <vector>

#include "backend/lp/linear_program.hpp"
#include "backend/relaxation/relaxation.hpp"

namespace conifer {

/// Which rows an LP holds. Each pivot passes over all of them, so cuts leave when they have been slack for a while. If
/// the model has many more inequalities than variables, those leave too after much longer, and return when a point
/// violates them.
class RowSet {
 public:
  using WarmStart = Relaxation::WarmStart;

  /// Takes the rows that the LP has for the model's. With `keeps_all`, no row ever leaves.
  RowSet(LinearProgram& lp, bool keeps_all, bool lazy);

  /// So many of the LP's first rows never leave.
  [[nodiscard]] int fixed() const { return fixed_; }
  [[nodiscard]] int model_size() const { return fixed_ + static_cast<int>(lazy_.size()); }
  /// Whether a row that can leave had a multiplier at the last optimum.
  [[nodiscard]] bool is_binding(int row) const { return states_[row - fixed_].age == 0; }
  [[nodiscard]] bool is_cut(int row) const { return states_[row - fixed_].lazy < 0; }
  [[nodiscard]] std::vector<RowHandle> absent_model_rows() const;

  void add(std::span<const RowHandle> rows);
  /// After an optimum.
  void grow_older();
  void remove_old();
  /// Brings back the model's rows that a point violates, or all if it is empty. Returns whether there were any.
  bool recall(Point x);

  [[nodiscard]] std::shared_ptr<const WarmStart> save() const;
  void restore(const WarmStart& start);
  [[nodiscard]] std::shared_ptr<const WarmStart> unpack(std::string_view packed) const;

 private:
  struct Snapshot;

  struct Lazy {
    RowHandle row;
    bool is_present = true;
    int patience = 0;  ///< Doubles each time that it comes back.
  };

  struct State {
    int age = 0;  ///< The solves since it last mattered.
    int lazy = -1;
  };

  [[nodiscard]] bool is_old(int row) const;
  void remove(std::span<const int> rows);

  LinearProgram& lp_;
  bool keeps_all_;
  int fixed_;
  std::vector<State> states_;  ///< Of the other rows.
  std::vector<Lazy> lazy_;
  std::unordered_map<const LpRow*, int> lazy_index_;
  std::unordered_multimap<std::size_t, std::size_t> lazy_by_hash_;
};

}  // namespace conifer
