#pragma once

#include <unordered_map>
#include <vector>

#include <optional>
#include "backend/core/budget.hpp"
#include "backend/domain/nogoods.hpp"
#include "backend/domain/trail.hpp"
#include "dcp/conic/interval.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// A binary at one of its values: twice its column, plus the value.
using Literal = int;
inline Literal literal_of(int column, bool value) { return 2 * column + (value ? 1 : 0); }
inline int column_of(Literal literal) { return literal / 2; }
inline bool value_of(Literal literal) { return literal % 2 == 1; }
inline Literal negation(Literal literal) { return literal_of(column_of(literal), !value_of(literal)); }
/// 1 where a literal is true, and 0 where it is false.
inline Affine indicator(Literal literal) {
  return value_of(literal) ? Affine::variable(column_of(literal)) : Affine{{{column_of(literal), -1}}, 1};
}
inline BoundChange making_true(Literal literal) {
  return {column_of(literal), !value_of(literal), value_of(literal) ? 1.0 : 0.0};
}

/// The bounds of the variables at a node, with a trail to undo them. They are tightened through the rows, the sparse
/// cones, the special ordered sets, the objective, pairs of literals that exclude each other, and the rows and nogoods
/// that conflicts have taught. The trail has a reason for each change.
class Domain {
 public:
  Domain(const ConicProblem& problem, Budget& budget, bool through_cones = true);

  [[nodiscard]] Point lower() const { return lower_; }
  [[nodiscard]] Point upper() const { return upper_; }
  /// Then the bounds mean nothing.
  [[nodiscard]] bool is_empty() const { return empty_; }
  [[nodiscard]] bool is_fixed(int column) const { return lower_[column] == upper_[column]; }
  /// Those of some integers that are further than a tolerance from being whole in a point.
  [[nodiscard]] std::vector<Entry> fractional(std::span<const int> integers, Point x, double tolerance) const;

  /// Whether all points of the domain are within a bound, and whether none is.
  [[nodiscard]] bool has(const BoundChange& bound) const {
    return bound.follows_from((bound.is_upper ? upper_ : lower_)[bound.column]);
  }
  [[nodiscard]] bool denies(const BoundChange& bound) const {
    return !bound.follows_from((bound.is_upper ? lower_ : upper_)[bound.column]);
  }
  /// The bound of the points that are not within this one. Those of a continuous variable touch.
  [[nodiscard]] BoundChange opposite(const BoundChange& bound) const {
    const double step = problem_.integer[bound.column] ? 1 : 0;
    return {bound.column, !bound.is_upper, bound.value + (bound.is_upper ? step : -step)};
  }

  /// Applies a change if it tightens.
  void apply(const BoundChange& change, Reason reason = {});
  /// Draws the consequences of the changes since the last call. Returns false if the domain is empty.
  bool propagate();

  [[nodiscard]] std::size_t mark() const { return trail_.size(); }
  [[nodiscard]] const Trail& trail() const { return trail_; }
  /// Returns to the state at a mark.
  void undo(std::size_t mark);
  /// The columns whose bounds have changed since a mark, in ascending order.
  [[nodiscard]] std::vector<int> changed_since(std::size_t mark) const;

  /// From now on, only points whose objective is at most this are wanted.
  void limit_objective(double most);
  void exclude(Literal first, Literal second);
  /// Adds `entries · x <= side`. When there are many such rows, it replaces the one that has been idle longest.
  void learn(std::vector<Entry> entries, double side);

  void learn(Nogood nogood, std::size_t capacity) { nogoods_.add(std::move(nogood), capacity); }

 private:
  friend class ConflictAnalysis;

  /// `entries · x <= side`.
  struct Row {
    std::vector<Entry> entries;
    double side = infinity;
    std::vector<double>
        widths;  ///< Of the terms under the problem's bounds. The entries are sorted so that these fall.
    std::size_t last_use = 0;
  };

  /// What a change of a bound reads and writes of a row. It only decides when to look at the row.
  struct Slack {
    double value = infinity;  ///< The side less the finite part of the least activity, kept up to date.
    float widest = 0;         ///< No term's range is wider, so with more slack than this the row implies nothing.
    int infinities = 0;
  };

  void set_row(int index, std::vector<Entry> entries, double side);
  void move_bound(int column, bool is_upper, double value, bool wakes);
  void enqueue(int item);
  [[nodiscard]] bool may_narrow(const Row& row, double slack) const;
  void propagate_row(int index);
  void propagate_cone(int index);
  void follow_nogoods();
  void clear_rivals(int column, Reason reason);
  void fail(Reason reason, std::optional<BoundChange> change = std::nullopt);
  void narrow(int column, Interval range, Reason reason);

  const ConicProblem& problem_;
  Budget& budget_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  Trail trail_;
  bool empty_ = false;
  Reason failed_;                        ///< What emptied it,
  std::optional<BoundChange> crossing_;  ///< and the bound that this asked for, if any.
  Nogoods nogoods_;
  std::size_t followed_ = 0;  ///< The steps that the nogoods have seen.
  bool has_returned_ = false;

  std::vector<Row> rows_;  ///< The objective, the sides of the problem's rows, and then the learnt ones.
  std::vector<Slack> slacks_;
  std::size_t first_learnt_ = 0;
  std::vector<std::vector<Entry>> watchers_;  ///< For each lower and upper bound, the rows whose least activity has it.
  std::vector<std::vector<int>> cones_;       ///< By column.
  std::unordered_multimap<int, std::pair<int, int>> places_;  ///< Of a column in the sets: which, and where.
  std::vector<std::vector<Literal>> excluded_;
  std::vector<int> queue_;  ///< Cones, and after them in number the rows.
  std::vector<char> queued_;
  std::vector<Interval> ranges_;
  std::size_t clock_ = 0;
};

}  // namespace conifer
