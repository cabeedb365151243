#include "backend/strengthen/quadratics.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "backend/strengthen/states.hpp"

namespace conifer {
namespace {

bool has_two_switches(std::span<const Affine> bases, const Switches& switches) {
  int first = -1;
  for (const Affine& base : bases) {
    for (const Entry& term : base.terms) {
      const std::optional<Switch>& own = switches[term.index];
      if (!own || own->rest != 0) continue;
      if (first >= 0 && first != own->binary) return true;
      first = own->binary;
    }
  }
  return false;
}

void look_through_equations(Workspace& work) {
  constexpr std::size_t most_uses = 9;
  for (int j = 0; j < work.column_count(); ++j) {
    if (work.integer[j] || std::isfinite(work.lower[j]) || std::isfinite(work.upper[j])) continue;
    std::vector<int> linear = work.rows_of(j);
    const std::size_t uses = linear.size();
    std::erase_if(linear, [&](int row) { return !work.rows[row].is_linear(); });
    if (uses > most_uses || linear.size() != 1 || !work.rows[linear[0]].is_equation()) continue;
    const Workspace::Row& row = work.rows[linear[0]];
    Affine value = (-1 / row.coefficient(j)) * Affine{row.terms, -row.lower};
    std::erase_if(value.terms, [&](const Entry& term) { return term.index == j; });
    work.remove_row(linear[0]);
    work.substitute(j, std::move(value));
  }
}

constexpr int objective = -1;

/// A cone that only says that a variable is at least a sum of squares, where one row or the objective presses on it.
struct Epigraph {
  int cone;
  int row;
  double weight;  ///< Of the variable in the objective, or in the row read as "at most".
  Undo::Step value;
};

std::optional<Epigraph> as_epigraph(Workspace& work, int index) {
  const Workspace::WorkCone& cone = work.cones[index];
  std::vector<Affine> members;
  for (const int row : cone.members) members.push_back(work.member(row));
  const std::optional<Quadratic> quadratic = as_quadratic(cone.shape.kind, std::move(members));
  if (!quadratic || !quadratic->has_constant_scale() || quadratic->head.terms.size() != 1) return std::nullopt;
  const auto [t, factor] = quadratic->head.terms[0];
  const double least = -quadratic->head.constant / factor;
  const std::vector<int>& uses = work.rows_of(t);
  if (work.integer[t] || factor < 0 || work.lower[t] > least || std::isfinite(work.upper[t]) ||
      uses.size() != (work.cost[t] == 0 ? 2 : 1))
    return std::nullopt;
  Epigraph result{index, objective, work.cost[t], {t, Affine::number(least)}};
  if (uses.size() == 2) {
    result.row = work.rows[uses[0]].cone == index ? uses[1] : uses[0];
    const Workspace::Row& row = work.rows[result.row];
    if (!row.is_linear() || std::isfinite(row.lower) == std::isfinite(row.upper)) return std::nullopt;
    result.weight = std::isfinite(row.upper) ? row.coefficient(t) : -row.coefficient(t);
  }
  for (const Affine& base : quadratic->bases)
    result.value.squares.push_back((1 / std::sqrt(factor * quadratic->scale.constant)) * base);
  return result.weight > 0 ? std::optional(std::move(result)) : std::nullopt;
}

void merge(Workspace& work, std::vector<Epigraph> terms) {
  std::vector<Affine> members{{}, Affine::number(0.5)};
  Affine sum;  // Of the weighted squares.
  for (const Epigraph& term : terms) {
    for (const Affine& base : term.value.squares) members.push_back(std::sqrt(term.weight) * base);
    sum.add(Affine::variable(term.value.column) - term.value.value, term.weight);
  }
  if (const int index = terms[0].row; index == objective) {
    work.offset -= sum.constant;
    const int total = work.add_column(sum);
    work.cost[total] = 1;
    work.lower[total] = 0;
    members[0] = Affine::variable(total);
  } else {
    const Workspace::Row& row = work.rows[index];
    members[0] = sum + (std::isfinite(row.upper) ? -Affine{row.terms, -row.upper} : Affine{row.terms, -row.lower});
    work.remove_row(index);
  }
  for (Epigraph& term : terms) work.remove_cone(term.cone);
  work.add_cone(ConeKind::rotated, std::move(members));
  for (Epigraph& term : terms) work.define(std::move(term.value));
}

/// Merges each sum in which some base `couples` variables.
void merge_sums(Workspace& work, const std::function<bool(const Affine&)>& couples) {
  std::map<int, std::vector<Epigraph>> sums;
  for (int c = 0; c < std::ssize(work.cones); ++c) {
    if (std::optional<Epigraph> term = as_epigraph(work, c)) sums[term->row].push_back(std::move(*term));
  }
  const auto is_coupled = [&](const Epigraph& term) { return std::ranges::any_of(term.value.squares, couples); };
  for (auto& [row, terms] : sums) {
    if (terms.size() > 1 && std::ranges::any_of(terms, is_coupled)) merge(work, std::move(terms));
  }
}

}  // namespace

bool Quadratic::spans_switches(const Switches& switches) const { return has_two_switches(bases, switches); }

std::optional<Quadratic> as_quadratic(ConeKind kind, std::vector<Affine> members) {
  const bool is_norm = kind == ConeKind::second_order;
  if (!is_norm && kind != ConeKind::rotated) return std::nullopt;
  Quadratic result{{}, members[0], members[is_norm ? 0 : 1], is_norm};
  if (result.head.terms.size() < result.scale.terms.size()) std::swap(result.head, result.scale);
  if (result.has_constant_scale() && !(result.scale.constant > 0)) return std::nullopt;
  if (!is_norm) result.head = 2 * result.head;
  members.erase(members.begin(), members.begin() + (is_norm ? 1 : 2));
  result.bases = std::move(members);
  return result;
}

std::optional<Quadratic> as_quadratic(const ConicProblem& problem, const Cone& cone) {
  std::vector<Affine> members;
  for (int k = 0; k < cone.size; ++k) members.push_back(problem.member(cone.first + k));
  return as_quadratic(cone.kind, std::move(members));
}

Presolved gather_quadratics(const ConicProblem& problem, const Switches& switches) {
  Workspace work(problem);
  look_through_equations(work);
  merge_sums(work, [&](const Affine& base) { return has_two_switches({&base, 1}, switches); });
  return work.extract();
}

Presolved gather_densely(const ConicProblem& problem) {
  Workspace work(problem);
  look_through_equations(work);
  eliminate_states(work);
  merge_sums(work, [](const Affine& base) { return base.terms.size() > 1; });
  return work.extract();
}

}  // namespace conifer
