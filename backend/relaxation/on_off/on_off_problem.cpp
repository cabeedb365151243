#include "backend/relaxation/on_off/on_off_problem.hpp"

#include <algorithm>
#include <cmath>

namespace conifer {
namespace {

/// Beyond these, dense matrices lose to the sparse LP.
constexpr int most_variables = 1500;
constexpr std::size_t most_terms = 6;
constexpr int most_rows = 60;
constexpr double most_gram_work = 2e9;

class OnOffReader {
 public:
  OnOffReader(const ConicProblem& problem, const Switches& switches)
      : problem_(problem), switches_(switches), index_(problem.variable_count(), -1), uses_(index_.size()) {
    for (const SparseRows* matrix : {&problem.rows, &problem.members}) {
      for (int i = 0; i < matrix->size(); ++i) {
        for (const Entry& entry : (*matrix)[i]) ++uses_[entry.index];
      }
    }
    result_.offset = problem.offset;
  }

  std::optional<OnOffProblem> read() {
    if (!read_cones() || !read_variables()) return std::nullopt;
    for (int i = 0; i < problem_.rows.size(); ++i) {
      if (!read_row(problem_.rows[i], {problem_.row_lower[i], problem_.row_upper[i]})) return std::nullopt;
    }
    const bool has_prices = std::ranges::any_of(result_.variables, [](const auto& v) { return v.price > 0; });
    const bool one_objective =
        result_.terms.size() == 1 && !result_.terms[0].is_constraint() && !result_.terms[0].is_root;
    // A root gains only through the knapsack here, where the LP would see the switches' ranges too.
    const bool has_root = std::ranges::any_of(result_.terms, &OnOffProblem::Term::is_root);
    if (result_.rows.size() > most_rows || (has_prices && !one_objective) ||
        (has_root && std::isinf(result_.knapsack.upper)))
      return std::nullopt;
    for (OnOffProblem::Term& term : result_.terms) {
      if (!expand(term)) return std::nullopt;
    }
    return std::move(result_);
  }

 private:
  bool read_cones() {
    if (problem_.cones.size() > most_terms) return false;
    bool coupled = false;
    for (const Cone& cone : problem_.cones) {
      std::optional<Quadratic> quadratic = as_quadratic(problem_, cone);
      if (!quadratic || (!quadratic->is_norm && !quadratic->has_constant_scale())) return false;
      coupled = coupled || quadratic->is_coupled(switches_);
      OnOffProblem::Term& term = result_.terms.emplace_back();
      term.is_root = !quadratic->has_constant_scale();
      term.head = term.is_root ? quadratic->head : quadratic->scale.constant * quadratic->head;
      term.source = std::move(*quadratic);
      const auto epigraph = std::ranges::find_if(term.head.terms, [&](const Entry& e) {
        const double least = term.head.terms.size() == 1 ? -term.head.constant / e.value : -infinity;
        const Interval scaled = e.value * Interval{problem_.lower[e.index], problem_.upper[e.index]};
        return uses_[e.index] == 1 && !problem_.integer[e.index] && problem_.cost[e.index] / e.value > 0 &&
               scaled.upper == infinity && (scaled.lower == -infinity || scaled.lower <= e.value * least);
      });
      if (epigraph == term.head.terms.end()) continue;
      term.epigraph = *epigraph;
      term.cost = problem_.cost[epigraph->index] / epigraph->value;
      uses_[epigraph->index] = -1;
      term.head.terms.erase(epigraph);
    }
    return coupled;
  }

  bool read_variables() {
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (problem_.integer[j] || uses_[j] < 0) continue;
      index_[j] = result_.size();
      OnOffProblem::Variable& variable = result_.variables.emplace_back(
          OnOffProblem::Variable{j, problem_.cost[j], {problem_.lower[j], problem_.upper[j]}});
      const std::optional<Switch>& own = switches_[j];
      if (!own) continue;
      if (own->rest != 0 || index_[own->binary] >= 0) return false;
      index_[own->binary] = index_[j];
      variable.control = own;
      variable.price = own->complemented ? -problem_.cost[own->binary] : problem_.cost[own->binary];
      result_.offset += own->complemented ? problem_.cost[own->binary] : 0;
      if (variable.price < 0) return false;
    }
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (problem_.integer[j] && index_[j] < 0) return false;
    }
    return result_.size() <= most_variables;
  }

  bool read_row(Entries row, Interval sides) {
    const auto binaries = std::ranges::count_if(row, [&](const Entry& e) { return problem_.integer[e.index]; });
    if (binaries == std::ssize(row)) return read_knapsack(row, sides);
    if (binaries == 0) {
      result_.rows.append(renumbered({{row.begin(), row.end()}}).terms);
      result_.sides.push_back(sides);
      return true;
    }
    if (row.size() != 2 || index_[row[0].index] != index_[row[1].index]) return false;
    const Entry& z = row[problem_.integer[row[0].index] ? 0 : 1];
    const Entry& x = row[problem_.integer[row[0].index] ? 1 : 0];
    OnOffProblem::Variable& variable = result_.variables[index_[x.index]];
    const double shift = variable.control->complemented ? 0 : -z.value;
    const Interval range = (1 / x.value) * (sides + Interval{shift, shift});
    variable.range = {std::max(variable.range.lower, range.lower), std::min(variable.range.upper, range.upper)};
    return variable.range.lower <= variable.range.upper;
  }

  bool read_knapsack(Entries row, Interval sides) {
    if (std::isfinite(result_.knapsack.upper) || row.empty()) return false;
    const auto weight = [&](const Entry& e) {
      return result_.variables[index_[e.index]].control->complemented ? -e.value : e.value;
    };
    const double sign = weight(row[0]) > 0 ? 1 : -1;
    for (const Entry& entry : row) {
      if (sign * weight(entry) < 0) return false;
      result_.variables[index_[entry.index]].weight = sign * weight(entry);
      if (weight(entry) != entry.value) sides = sides + Interval{-entry.value, -entry.value};
    }
    result_.knapsack = sign * sides;
    return std::isfinite(result_.knapsack.upper);
  }

  [[nodiscard]] Affine renumbered(Affine form) const {
    for (Entry& entry : form.terms) entry.index = index_[entry.index];
    return form;
  }

  bool expand(OnOffProblem::Term& term) const {
    const auto has_binary = [&](const Affine& form) {
      return std::ranges::any_of(form.terms, [&](const Entry& e) { return problem_.integer[e.index]; });
    };
    double work = 0;
    for (const Affine& base : term.source.bases) work += std::pow(base.terms.size(), 2);
    if (has_binary(term.head) || std::ranges::any_of(term.source.bases, has_binary) || work > most_gram_work)
      return false;
    term.head = renumbered(term.head);
    const auto n = result_.variables.size();
    term.matrix.resize(n * n);
    term.linear.resize(n);
    for (const Affine& given : term.source.bases) {
      const Affine base = renumbered(given);
      term.constant += base.constant * base.constant;
      for (const Entry& a : base.terms) {
        term.linear[a.index] += a.value * base.constant;
        for (const Entry& b : base.terms) term.matrix[a.index * n + b.index] += a.value * b.value;
      }
    }
    return true;
  }

  const ConicProblem& problem_;
  const Switches& switches_;
  std::vector<int> index_;  ///< The variable that a column is, or switches.
  std::vector<int> uses_;   ///< In rows and members; -1 for an epigraph of the objective.
  OnOffProblem result_;
};

}  // namespace

std::optional<OnOffProblem> as_on_off_problem(const ConicProblem& problem, const Switches& switches) {
  return OnOffReader(problem, switches).read();
}

}  // namespace conifer
