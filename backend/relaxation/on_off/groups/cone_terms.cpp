#include "backend/relaxation/on_off/groups/cone_terms.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "backend/core/tolerances.hpp"
#include "backend/relaxation/on_off/groups/logistic.hpp"
#include "backend/strengthen/quadratics.hpp"

namespace conifer {
namespace {

using Kind = OnOffProblem::Term::Kind;

Affine without(Affine form, int column) {
  std::erase_if(form.terms, [&](const Entry& term) { return term.index == column; });
  return form;
}

class ConeReader {
 public:
  explicit ConeReader(const ConicProblem& problem)
      : problem_(problem), uses_(problem.variable_count()), last_row_(uses_.size(), -1) {
    for (int i = 0; i < problem.rows.size(); ++i) {
      for (const Entry& entry : problem.rows[i]) {
        ++uses_[entry.index];
        last_row_[entry.index] = i;
      }
    }
    for (int k = 0; k < problem.members.size(); ++k) {
      for (const Entry& entry : problem.members[k]) ++uses_[entry.index];
    }
    result_.is_column_left_out.resize(problem.variable_count());
    result_.is_row_left_out.resize(problem.rows.size());
  }

  std::optional<ConeTerms> run() {
    std::map<int, std::vector<const Cone*>> exponentials;  // By what ties their heads together.
    for (const Cone& cone : problem_.cones) {
      if (std::optional<Quadratic> quadratic = as_quadratic(problem_, cone)) {
        add_quadratic(std::move(*quadratic));
      } else if (cone.kind == ConeKind::exponential && is_summed(cone)) {
        const int head = problem_.members[cone.first][0].index;
        exponentials[last_row_[head] >= 0 ? last_row_[head] : -1 - head].push_back(&cone);
      } else {
        return std::nullopt;
      }
    }
    OnOffProblem::Term loss{.kind = Kind::logistic, .cost = 1};
    for (const auto& [row, cones] : exponentials) {
      const bool is_read = cones.size() == 2 && add_logistic(row, {cones[0], cones[1]}, loss);
      if (!is_read) return std::nullopt;
    }
    merge_objective_squares();
    if (!loss.forms.empty()) result_.terms.push_back(std::move(loss));
    return std::move(result_);
  }

 private:
  /// Whether `factor * column` can take any value from `least` on.
  [[nodiscard]] bool is_free_from(Entry scaled, double least) const {
    const Interval range = scaled.value * Interval{problem_.lower[scaled.index], problem_.upper[scaled.index]};
    return !problem_.integer[scaled.index] && range.upper == infinity && range.lower <= least;
  }

  void add_quadratic(Quadratic quadratic) {
    OnOffProblem::Term term{quadratic.has_constant_scale() ? Kind::squares : Kind::norm, std::move(quadratic.bases)};
    Affine head = term.kind == Kind::squares ? quadratic.scale.constant * quadratic.head : quadratic.head;
    if (term.kind == Kind::norm && !quadratic.is_norm) {
      // |b|^2 <= h s with h, s >= 0 says that the norm of b and (h - s) / 2 is at most (h + s) / 2.
      term.forms.push_back(0.5 * (quadratic.head - quadratic.scale));
      normalize(term.forms.back().terms);
      head = 0.5 * (quadratic.head + quadratic.scale);
      normalize(head.terms);
    }
    const auto epigraph = std::ranges::find_if(head.terms, [&](const Entry& e) {
      const bool is_alone = uses_[e.index] == 1 && (term.kind == Kind::squares || quadratic.is_norm);
      return is_alone && problem_.cost[e.index] / e.value > 0 &&
             is_free_from(e, head.terms.size() == 1 ? -head.constant : -infinity);
    });
    if (epigraph == head.terms.end()) {
      term.row = static_cast<int>(result_.heads.size());
      result_.heads.push_back(std::move(head));
    } else {
      const Entry own = *epigraph;
      const Affine rest = without(std::move(head), own.index);
      term.cost = problem_.cost[own.index] / own.value;
      result_.objective.add(rest, -term.cost);
      result_.is_column_left_out[own.index] = true;
      result_.completions.emplace_back([=, forms = term.forms, kind = term.kind](std::span<double> x) {
        double squares = 0;
        for (const Affine& form : forms) squares += std::pow(form.at(x), 2);
        x[own.index] = ((kind == Kind::norm ? std::sqrt(squares) : squares) - rest.at(x)) / own.value;
      });
    }
    result_.terms.push_back(std::move(term));
  }

  /// Each term costs a pass over the groups, so the objective gets one sum of squares.
  void merge_objective_squares() {
    const auto is_in_objective = [](const auto& term) { return term.kind == Kind::squares && term.row < 0; };
    if (std::ranges::count_if(result_.terms, is_in_objective) < 2) return;
    OnOffProblem::Term sum{.cost = 1};
    for (const OnOffProblem::Term& term : result_.terms) {
      if (!is_in_objective(term)) continue;
      for (const Affine& form : term.forms) sum.forms.push_back(std::sqrt(term.cost) * form);
    }
    std::erase_if(result_.terms, is_in_objective);
    result_.terms.push_back(std::move(sum));
  }

  /// Whether an exponential cone has a constant scale, and a head of one variable with one more use.
  [[nodiscard]] bool is_summed(const Cone& cone) const {
    const Entries head = problem_.members[cone.first];
    return head.size() == 1 && uses_[head[0].index] == 2 && problem_.cost[head[0].index] == 0 &&
           !problem_.integer[head[0].index] && problem_.members[cone.first + 1].empty() &&
           problem_.member_constant[cone.first + 1] > 0;
  }

  /// The c of c_1 h_1 + c_2 h_2 <= 1. A row says that, or if it is negative, the heads have one variable and meet it
  /// with equality.
  [[nodiscard]] std::optional<std::array<double, 2>> shares_of(const std::array<Affine, 2>& heads, int row) const {
    const bool is_upper = row >= 0 && std::isfinite(problem_.row_upper[row]);
    if (row >= 0 && (problem_.rows[row].size() != 2 || is_upper == std::isfinite(problem_.row_lower[row])))
      return std::nullopt;
    double room = row < 0 ? 0 : is_upper ? problem_.row_upper[row] : -problem_.row_lower[row];
    std::array<double, 2> shares{};
    for (const int k : {0, 1}) {
      const auto [column, factor] = heads[k].terms[0];
      shares[k] =
          row < 0 ? 1 / std::abs(factor)
                  : (is_upper ? 1 : -1) * std::ranges::find(problem_.rows[row], column, &Entry::index)->value / factor;
      room += shares[k] * heads[k].constant;
    }
    const bool do_cancel = heads[0].terms[0].value * heads[1].terms[0].value < 0;
    if (!(room > 0 && shares[0] > 0 && shares[1] > 0) || (row < 0 && !do_cancel)) return std::nullopt;
    return std::array{shares[0] / room, shares[1] / room};
  }

  /// Two cones h_k >= s_k exp(m_k / s_k) with c_1 h_1 + c_2 h_2 <= 1 say that exp(e_1) + exp(e_2) <= 1, where
  /// e_k = m_k / s_k + log(c_k s_k). If e_k = u_k - t for a t in the objective, that is t >= u_1 + logistic(u_2 - u_1).
  bool add_logistic(int row, std::array<const Cone*, 2> cones, OnOffProblem::Term& loss) {
    const std::array heads{problem_.member(cones[0]->first), problem_.member(cones[1]->first)};
    const std::optional<std::array<double, 2>> found = shares_of(heads, row);
    if (!found) return false;
    const std::array<double, 2> shares = *found;
    std::array<Affine, 2> exponents;
    for (const int k : {0, 1}) {
      if (!reaches(heads[k], 1 / shares[k])) return false;
      const double scale = problem_.member_constant[cones[k]->first + 1];
      exponents[k] = (1 / scale) * problem_.member(cones[k]->first + 2);
      exponents[k].constant += std::log(shares[k] * scale);
    }
    const std::optional<Entry> t = common_epigraph(exponents);
    if (!t) return false;
    const Affine first = without(exponents[0], t->index);
    Affine difference = without(exponents[1], t->index) - first;
    normalize(difference.terms);
    const double weight = problem_.cost[t->index] / t->value;
    result_.objective.add(first, weight);
    if (row >= 0) result_.is_row_left_out[row] = true;
    for (const int column : {t->index, heads[0].terms[0].index, heads[1].terms[0].index})
      result_.is_column_left_out[column] = true;
    result_.completions.emplace_back([=, own = *t](std::span<double> x) {
      const double margin = difference.at(x);
      x[own.index] = (first.at(x) + softplus_of(margin)) / own.value;
      for (const int k : {0, 1}) {
        const double head = sigmoid(k == 1 ? margin : -margin) / shares[k];
        x[heads[k].terms[0].index] = (head - heads[k].constant) / heads[k].terms[0].value;
      }
    });
    loss.forms.push_back(std::move(difference));
    loss.weights.push_back(weight);
    return true;
  }

  /// Whether the bounds of its variable let a head take all values from 0 to `most`.
  [[nodiscard]] bool reaches(const Affine& head, double most) const {
    const auto [j, factor] = head.terms[0];
    const Interval range = factor * Interval{problem_.lower[j], problem_.upper[j]};
    return range.lower + head.constant <= tolerance::rounding * most &&
           range.upper + head.constant >= (1 - tolerance::rounding) * most;
  }

  /// A variable, with its factor, that only the objective presses down and both exponents subtract alike. Its bounds
  /// are dropped, which is a relaxation: they are those that the loss itself implies, or the point will fail.
  [[nodiscard]] std::optional<Entry> common_epigraph(const std::array<Affine, 2>& exponents) const {
    for (const auto [j, value] : exponents[0].terms) {
      const auto other = std::ranges::find(exponents[1].terms, j, &Entry::index);
      if (uses_[j] == 2 && !problem_.integer[j] && problem_.cost[j] / value < 0 && other != exponents[1].terms.end() &&
          std::abs(other->value - value) <= tolerance::noise * std::abs(value))
        return Entry{j, -value};
    }
    return std::nullopt;
  }

  const ConicProblem& problem_;
  std::vector<int> uses_;  ///< In rows and members.
  std::vector<int> last_row_;
  ConeTerms result_;
};

}  // namespace

std::optional<ConeTerms> read_cone_terms(const ConicProblem& problem) { return ConeReader(problem).run(); }

}  // namespace conifer
