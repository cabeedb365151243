#pragma once

#include <vector>

#include "backend/domain/ranges.hpp"
#include "backend/presolve/presolve.hpp"

namespace conifer {

/// A problem that presolve can edit: linear rows and cone members in one list, with an index by column.
class Workspace {
 public:
  struct Row {
    std::vector<Entry> terms;  ///< Sorted.
    double lower = -infinity;  ///< The sides of a linear row.
    double upper = infinity;
    double constant = 0;  ///< Of a cone's member.
    int cone = -1;
    bool alive = true;

    [[nodiscard]] bool is_linear() const { return alive && cone < 0; }
    [[nodiscard]] bool is_equation() const { return is_linear() && lower == upper; }
    [[nodiscard]] double coefficient(int column) const;
  };

  struct WorkCone {
    Cone shape;                ///< `first` is unused.
    std::vector<int> members;  ///< Ascending.
    bool alive = true;
    /// If not 0, this is a special ordered set. It is not `alive`, so no reduction of cones sees it, and its shape has
    /// no heads, so no member may move.
    int set_order = 0;
  };

  explicit Workspace(const ConicProblem& problem);
  [[nodiscard]] Presolved extract();
  /// The constraints as they stand, with all columns in their places.
  [[nodiscard]] ConicProblem snapshot() const;

  [[nodiscard]] int column_count() const { return static_cast<int>(cost.size()); }
  [[nodiscard]] int row_count() const { return static_cast<int>(rows.size()); }
  [[nodiscard]] bool is_removed(int column) const { return removed_[column]; }
  [[nodiscard]] bool is_binary(int column) const { return integer[column] && lower[column] == 0 && upper[column] == 1; }
  /// The live rows that have this column.
  const std::vector<int>& rows_of(int column);
  [[nodiscard]] Activity activity(const Row& row) const { return {row.terms, lower, upper}; }
  /// The range of a cone's member.
  [[nodiscard]] Interval range(const Row& member) const {
    return activity(member).range() + Interval{member.constant, member.constant};
  }
  /// A row's position among the members of its cone.
  [[nodiscard]] int position_in_cone(int row) const;
  [[nodiscard]] Affine member(int row) const { return {rows[row].terms, rows[row].constant}; }

  /// Intersects a column's bounds with a range.
  void tighten(int column, Interval range);
  /// Replaces a column everywhere by an expression with sorted terms. Its bounds are dropped, so the caller must have
  /// made them redundant.
  void substitute(int column, Affine value);
  void fix(int column, double value) { substitute(column, Affine::number(value)); }
  int add_row(Affine body, double row_lower, double row_upper);
  /// A free continuous column, with the value that it has in a point of the original problem.
  int add_column(Affine value);
  void add_cone(ConeKind kind, std::vector<Affine> members);
  /// Gives a row other terms, and a member another constant too.
  void replace_row(int row, Affine value);
  /// Takes a column out of all its rows, as if it were 0, and has the undo step give it a value.
  void define(Undo::Step step);
  void remove_row(int row);
  void remove_cone(int cone);
  void note_change() { ++changes_; }
  [[nodiscard]] std::size_t changes() const { return changes_; }

  std::vector<Row> rows;
  std::vector<WorkCone> cones;
  std::vector<double> cost;
  double offset = 0;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<bool> integer;
  bool infeasible = false;

 private:
  int append(Row row);

  void isolate_set_members();

  std::vector<std::vector<int>> column_rows_;  ///< A stale list may hold rows that were removed.
  std::vector<bool> stale_;
  std::vector<bool> removed_;
  std::vector<Undo::Step> steps_;
  std::vector<Undo::Step> added_;
  int first_member_ = 0;
  std::size_t changes_ = 0;
};

}  // namespace conifer
