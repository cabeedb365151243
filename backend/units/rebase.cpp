#include "backend/units/rebase.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "backend/core/power_of_two.hpp"
#include "backend/core/tolerances.hpp"
#include "dcp/conic/accurate_sum.hpp"

namespace conifer {
namespace {

/// A column is replaced if less than this share of its length is outside the span of the earlier ones.
constexpr double nearly_dependent = 1e-3;
/// Below this share, what a column adds is no larger than the residuals of the interior-point method.
constexpr double hidden = 1e-5;
/// With less than this share outside, it is in the span but for the rounding of its entries.
constexpr double dependent = 1e-14;
/// Orthogonalising fills sparse columns in, so it gets so many operations for each nonzero, and a start.
constexpr double operations_per_nonzero = 40;
constexpr double free_operations = 1e6;
constexpr double work_per_operation = 0.002;

using Sparse = std::vector<Entry>;

/// The sum of `factor * vector` over a combination of some vectors, with all digits of each entry.
Sparse combine(const SparseRows& vectors, Entries combination) {
  std::map<int, AccurateSum> sums;
  for (const auto [k, factor] : combination) {
    for (const auto [index, value] : vectors[k]) sums[index].add(factor, value);
  }
  Sparse result;
  for (const auto& [index, sum] : sums) {
    if (sum.value() != 0) result.push_back({index, sum.value()});
  }
  return result;
}

double length_of(Entries vector) {
  double squares = 0;
  for (const Entry& entry : vector) squares += entry.value * entry.value;
  return std::sqrt(squares);
}

/// The method of Gram and Schmidt on sparse columns. Each unit vector q = A c keeps its combination c of the columns.
class Orthogonaliser {
 public:
  Orthogonaliser(const SparseRows& columns, int height)
      : columns_(columns), crossings_(height), scattered_(height), coefficients_(columns.size()) {
    for (int j = 0; j < columns.size(); ++j) lengths_.push_back(length_of(columns[j]));
  }

  /// Adds a column to the basis. Returns a combination of the columns so far, about as long, that should replace it,
  /// or nothing.
  Sparse take(int column) {
    Part part = part_outside(column);
    if (part.vector.empty()) return {};
    const double rest = length_of(part.vector);
    const double share = rest / lengths_[column];
    least_share = std::min(least_share, share);
    Sparse replacement = share < nearly_dependent ? part.combination : Sparse();
    for (Entry& entry : replacement) entry.value *= power_of_two(1 / share);
    for (Sparse* own : {&part.vector, &part.combination}) {
      for (Entry& entry : *own) entry.value /= rest;
    }
    for (const Entry& entry : part.vector)
      crossings_[entry.index].push_back({static_cast<int>(basis_.size()), entry.value});
    basis_.push_back(std::move(part));
    return replacement;
  }

  /// The same for an integer's column, which keeps its scale and stays out of the basis.
  Sparse shear(int column) {
    const Part part = part_outside(column);
    const bool is_near = !part.vector.empty() && length_of(part.vector) < nearly_dependent * lengths_[column];
    return is_near ? part.combination : Sparse();
  }

  [[nodiscard]] bool is_spent() const {
    return operations > free_operations + operations_per_nonzero * static_cast<double>(columns_.nonzeros());
  }

  double operations = 0;
  double least_share = 1;  ///< That an independent column has had outside the span of those before.

 private:
  struct Part {
    Sparse vector;
    Sparse combination;
  };

  /// Sums sparse vectors in a dense one, which is left at 0.
  struct Accumulator {
    explicit Accumulator(std::size_t size) : values(size) {}
    void add(Entries entries, double factor) {
      for (const auto [index, value] : entries) {
        if (values[index] == 0) touched.push_back(index);
        values[index] += factor * value;
      }
    }
    Sparse take() {
      Sparse result;
      result.reserve(touched.size());
      for (const int index : touched) {
        if (values[index] != 0) result.push_back({index, std::exchange(values[index], 0)});
      }
      touched.clear();
      return result;
    }
    std::vector<double> values;
    std::vector<int> touched;
  };

  /// Empty if the column is in the span.
  Part part_outside(int column) {
    Part part{{columns_[column].begin(), columns_[column].end()}, {{column, 1}}};
    project_out(part);
    // What is left may have lost digits to cancellation. Then it is computed again from the data, and cleared once
    // more.
    if (length_of(part.vector) < nearly_dependent * lengths_[column]) {
      part.vector = combine(columns_, part.combination);
      project_out(part);
      const double length = lengths_[column];
      std::erase_if(part.combination, [&](const Entry& entry) {
        return std::abs(entry.value) * lengths_[entry.index] < dependent * length;
      });
      part.vector = combine(columns_, part.combination);
    }
    double magnitude = 0;
    for (const auto [k, factor] : part.combination) magnitude += std::abs(factor) * lengths_[k];
    return length_of(part.vector) > dependent * magnitude ? part : Part();
  }

  /// v becomes v - sum (q · v) q.
  void project_out(Part& part) {
    for (const auto [row, value] : part.vector) {
      coefficients_.add(crossings_[row], value);
      operations += static_cast<double>(crossings_[row].size());
    }
    const Sparse overlaps = coefficients_.take();
    scattered_.add(part.vector, 1);
    coefficients_.add(part.combination, 1);
    for (const auto [k, overlap] : overlaps) {
      scattered_.add(basis_[k].vector, -overlap);
      coefficients_.add(basis_[k].combination, -overlap);
      operations += static_cast<double>(basis_[k].vector.size() + basis_[k].combination.size());
    }
    part = {scattered_.take(), coefficients_.take()};
  }

  const SparseRows& columns_;
  std::vector<double> lengths_;
  std::vector<Part> basis_;
  std::vector<Sparse> crossings_;  ///< For each row, the unit vectors that have an entry there.
  Accumulator scattered_;
  Accumulator coefficients_;
};

std::vector<bool> free_columns(const ConicProblem& problem) {
  std::vector<bool> is_free;
  for (int j = 0; j < problem.variable_count(); ++j)
    is_free.push_back(!problem.integer[j] && std::min(-problem.lower[j], problem.upper[j]) > tolerance::far_bound);
  for (const SpecialSet& set : problem.sets) {
    for (const int j : set.columns) is_free[j] = false;
  }
  // A variable that is a cone's head has a sign, and other reductions look for it there.
  for (const Cone& cone : problem.cones) {
    for (int k = 0; k < cone.size; ++k) {
      const Entries terms = problem.members[cone.first + k];
      if (cone.is_nonnegative(k) && terms.size() == 1) is_free[terms[0].index] = false;
    }
  }
  return is_free;
}

/// The integers that share a member under a cone's heads with a free variable.
std::vector<bool> carriers_of(const ConicProblem& problem, const std::vector<bool>& is_free) {
  std::vector<bool> carries(is_free.size());
  for (const Cone& cone : problem.cones) {
    for (int k = 0; k < cone.size; ++k) {
      const Entries terms = problem.members[cone.first + k];
      if (cone.is_nonnegative(k) || std::ranges::none_of(terms, [&](const Entry& e) { return is_free[e.index]; }))
        continue;
      for (const Entry& term : terms) carries[term.index] = problem.integer[term.index];
    }
  }
  return carries;
}

/// The free columns, and the carriers, over the rows and members that have a free one. Each of those is scaled to a
/// largest free entry of 1, so that a few with small units do not make all columns look alike.
SparseRows free_part(const ConicProblem& problem, const std::vector<bool>& is_free, const std::vector<bool>& carries) {
  SparseRows forms;
  Sparse form;
  for (const SparseRows* matrix : {&problem.rows, &problem.members}) {
    for (int i = 0; i < matrix->size(); ++i) {
      double largest = 0;
      for (const auto [j, value] : (*matrix)[i]) largest = std::max(largest, is_free[j] ? std::abs(value) : 0);
      form.clear();
      const double unit = power_of_two(largest);
      for (const auto [j, value] : (*matrix)[i]) {
        if (largest > 0 && (is_free[j] || carries[j])) form.push_back({j, value / unit});
      }
      forms.append(form);
    }
  }
  return forms.transposed(problem.variable_count());
}

/// A column has at least its entries in the rows that no earlier one has outside the span of those. Returns how many
/// columns it takes to reach the last one for which that is less than a share of its length.
int doubtful_columns(const SparseRows& columns, int height, double share, std::size_t shortest) {
  std::vector<bool> is_taken(height);
  int count = 0;
  for (int j = 0; j < columns.size(); ++j) {
    if (columns[j].size() < shortest) continue;
    double own = 0;
    for (const auto [row, value] : columns[j]) {
      if (!is_taken[row]) own += value * value;
      is_taken[row] = true;
    }
    if (std::sqrt(own) < share * length_of(columns[j])) count = j + 1;
  }
  return count;
}

/// Of T with x = T y, by y_j = (x_j - sum of T_jk y_k over k other than j) / T_jj. Each such k is later than j, or an
/// integer, whose own row is that of the identity.
SparseRows inverse_of(const SparseRows& matrix) {
  std::vector<Affine> rows;
  for (int j = 0; j < matrix.size(); ++j) rows.push_back(Affine::variable(j));
  for (int j = matrix.size(); j-- > 0;) {
    for (const auto [k, value] : matrix[j]) {
      if (k != j) rows[j].add(rows[k], -value);
    }
    rows[j] = (1 / std::ranges::find(matrix[j], j, &Entry::index)->value) * rows[j];
    normalize(rows[j].terms);
  }
  SparseRows inverse;
  for (const Affine& row : rows) inverse.append(row.terms);
  return inverse;
}

void substitute(ConicProblem& problem, Rebasing& rebasing, const SparseRows& new_columns) {
  const auto is_changed = [&](int j) { return rebasing.back[j].size() > 1 || rebasing.back[j][0].value != 1; };
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (!is_changed(j) || (problem.lower[j] == -infinity && problem.upper[j] == infinity)) continue;
    problem.add_row(Affine::variable(j), std::exchange(problem.lower[j], -infinity),
                    std::exchange(problem.upper[j], infinity));
    rebasing.bounded.push_back(j);
  }
  for (SparseRows* matrix : {&problem.rows, &problem.members}) {
    SparseRows changed;
    for (int i = 0; i < matrix->size(); ++i) changed.append(combine(rebasing.back, (*matrix)[i]));
    *matrix = std::move(changed);
  }
  const std::vector<double> costs = problem.cost;
  for (int j = 0; j < problem.variable_count(); ++j) problem.cost[j] = accurate_value(new_columns[j], 0, costs);
}

}  // namespace

std::optional<Rebasing> rebase(ConicProblem& problem, Budget& budget) {
  const std::vector<bool> is_free = free_columns(problem);
  if (std::ranges::count(is_free, true) < 2) return std::nullopt;
  const std::vector<bool> carries = carriers_of(problem, is_free);
  const SparseRows columns = free_part(problem, is_free, carries);
  const int height = problem.rows.size() + problem.members.size();
  const int count =
      std::ranges::count(carries, true) > 0 ? columns.size() : doubtful_columns(columns, height, nearly_dependent, 2);
  if (count == 0) return std::nullopt;
  Orthogonaliser basis(columns, height);
  std::vector<Sparse> replacements(problem.variable_count());
  for (int j = 0; j < count && !basis.is_spent(); ++j) {
    if (is_free[j] && columns[j].size() > 1) replacements[j] = basis.take(j);
  }
  for (int j = 0; j < problem.variable_count() && !basis.is_spent(); ++j) {
    if (carries[j]) replacements[j] = basis.shear(j);
  }
  budget.spend(work_per_operation * basis.operations);
  if (std::ranges::all_of(replacements, &Sparse::empty)) return std::nullopt;
  SparseRows new_columns;
  for (int j = 0; j < problem.variable_count(); ++j)
    new_columns.append(replacements[j].empty() ? Sparse{{j, 1}} : replacements[j]);
  Rebasing rebasing;
  rebasing.back = new_columns.transposed(problem.variable_count());
  rebasing.forth = inverse_of(rebasing.back);
  substitute(problem, rebasing, new_columns);
  return rebasing;
}

bool hides_a_direction(const ConicProblem& problem, const std::vector<bool>& has_room, Budget& budget) {
  if (std::ranges::count(has_room, true) < 2) return false;
  const SparseRows columns = free_part(problem, has_room, has_room);
  const int height = problem.rows.size() + problem.members.size();
  const int count = doubtful_columns(columns, height, hidden, 3);
  if (count == 0) return false;
  Orthogonaliser basis(columns, height);
  for (int j = 0; j < count && !basis.is_spent(); ++j) {
    if (columns[j].size() > 2) basis.take(j);
  }
  budget.spend(work_per_operation * basis.operations);
  return basis.least_share < hidden;
}

}  // namespace conifer
