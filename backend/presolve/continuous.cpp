#include "backend/presolve/continuous.hpp"

#include <algorithm>
#include <numeric>

#include "backend/core/tolerances.hpp"
#include "dcp/conic/activity.hpp"

namespace conifer {
namespace {

/// A pivot below this share of its equation's largest coefficient would magnify errors.
constexpr double least_conic_pivot = 0.01;
/// An elimination rewrites each form that has the column, so it may pass over this many entries and no more.
constexpr std::size_t entries_an_elimination_may_pass = 2000;
/// Taking out a smaller share of the variables and rows does not pay for the way back.
constexpr double least_useful_reduction = 0.02;
constexpr double work_per_reduced_entry = 0.05;
constexpr int rows_between_looks = 1024;

double sum_without_noise(double a, double b) { return std::abs(a + b) <= rounding_of_a_term * std::abs(b) ? 0 : a + b; }

}  // namespace

class ReducedConic::Reducer {
 public:
  Reducer(const ConicProblem& given, ReducedConic& result)
      : given_(given),
        result_(result),
        cost_(given.cost),
        offset_(given.maximize ? -given.offset : given.offset),
        lower_(given.lower),
        upper_(given.upper),
        uses_(cost_.size()),
        is_gone_(cost_.size()) {
    if (given.maximize) std::ranges::transform(cost_, cost_.begin(), std::negate());
    for (int i = 0; i < given.rows.size(); ++i) add_form(given.rows[i], given.row_lower[i], given.row_upper[i]);
    for (int k = 0; k < given.members.size(); ++k)
      add_form(given.members[k], -given.member_constant[k], -given.member_constant[k], true);
  }

  /// Returns whether that was worth it.
  bool run(Budget& budget) {
    for (int j = 0; j < given_.variable_count(); ++j) settle_column(j);
    for (std::size_t next = 0; next < queue_.size() && !is_contradictory_; ++next) {
      if (next % rows_between_looks == 0 && budget.exhausted()) return false;
      forms_[queue_[next]].is_queued = false;
      reduce_row(queue_[next]);
    }
    budget.spend(work_per_reduced_entry * static_cast<double>(given_.rows.nonzeros() + given_.members.nonzeros()));
    return !is_contradictory_ && removed_ > least_useful_reduction * (given_.variable_count() + given_.rows.size());
  }

  void extract() {
    ConicProblem& problem = result_.problem;
    std::vector<int> renumbered(cost_.size());
    for (int j = 0; j < given_.variable_count(); ++j) {
      if (is_gone_[j]) continue;
      renumbered[j] = problem.add_variable(lower_[j], upper_[j]);
      problem.cost.back() = cost_[j];
      result_.kept_columns_.push_back(j);
    }
    problem.offset = offset_;
    problem.cones = given_.cones;
    for (int i = 0; i < std::ssize(forms_); ++i) {
      Form& form = forms_[i];
      if (form.is_gone) continue;
      drop_fixed_terms(form);
      for (Entry& term : form.terms) term.index = renumbered[term.index];
      if (form.is_member) {
        problem.members.append(form.terms);
        problem.member_constant.push_back(-form.lower);
      } else {
        problem.add_row(form.terms, form.lower, form.upper);
        result_.kept_rows_.push_back(i);
      }
    }
    result_.given_columns_ = given_.variable_count();
    result_.given_rows_ = given_.rows.size();
    result_.forms_ = static_cast<int>(forms_.size());
  }

 private:
  /// A row, or a member whose constant is minus its sides. A fixed column stays among the terms until it is dropped.
  struct Form {
    std::vector<Entry> terms;
    double lower;
    double upper;
    bool is_member;
    bool is_gone = false;
    bool is_queued = false;
  };

  void add_form(Entries terms, double lower, double upper, bool is_member = false) {
    const auto index = static_cast<int>(forms_.size());
    forms_.push_back({{terms.begin(), terms.end()}, lower, upper, is_member});
    for (const Entry& term : terms) uses_[term.index].push_back({index, term.value});
    revisit(index);
  }

  void revisit(int form) {
    if (forms_[form].is_member || forms_[form].is_gone || std::exchange(forms_[form].is_queued, true)) return;
    queue_.push_back(form);
  }

  void drop_fixed_terms(Form& form) {
    std::erase_if(form.terms, [&](const Entry& term) { return is_gone_[term.index]; });
  }

  std::vector<Entry>& uses_of(int column) {
    std::erase_if(uses_[column], [&](const Entry& use) { return forms_[use.index].is_gone; });
    return uses_[column];
  }

  void remove_row(int row) {
    forms_[row].is_gone = true;
    ++removed_;
  }

  void settle_column(int column) {
    is_contradictory_ = is_contradictory_ || lower_[column] > upper_[column];
    if (lower_[column] == upper_[column]) eliminate(column, Affine::number(lower_[column]));
  }

  void reduce_row(int row) {
    Form& form = forms_[row];
    if (form.is_gone) return;
    drop_fixed_terms(form);
    const Activity activity(form.terms, lower_, upper_);
    const Interval range = activity.range();
    is_contradictory_ = activity.contradicts(form.lower, form.upper);
    if (is_contradictory_) return;
    if (range.lower >= form.upper || range.upper <= form.lower) return force(row, range.lower >= form.upper ? -1 : 1);
    if (range.lower >= form.lower && range.upper <= form.upper) return remove_row(row);
    if (form.terms.size() == 1) return make_bound(row);
    if (form.lower != form.upper) return;
    if (const std::optional<Entry> pivot = choose_pivot(form)) solve_for(row, *pivot);
  }

  void force(int row, double sign) {
    remove_row(row);
    result_.steps_.emplace_back(Forcing{row, sign, forms_[row].terms});
    for (const auto [j, value] : forms_[row].terms)
      eliminate(j, Affine::number(sign * value > 0 ? upper_[j] : lower_[j]));
  }

  void make_bound(int row) {
    const Entry term = forms_[row].terms[0];
    const int j = term.index;
    const Interval range = between(forms_[row].lower / term.value, forms_[row].upper / term.value);
    remove_row(row);
    result_.steps_.emplace_back(Singleton{row, term, range.lower > lower_[j], range.upper < upper_[j]});
    lower_[j] = std::min(std::max(lower_[j], range.lower), upper_[j]);
    upper_[j] = std::max(std::min(upper_[j], range.upper), lower_[j]);
    settle_column(j);
  }

  /// With p other terms in the equation and q other uses of the column, bounds included, the elimination adds p q
  /// entries and removes p + q + 1. A sum does not go into a cone, where it would tie its terms together.
  std::optional<Entry> choose_pivot(const Form& equation) {
    double largest = 0;
    for (const Entry& term : equation.terms) largest = std::max(largest, std::abs(term.value));
    const auto others = std::ssize(equation.terms) - 1;
    std::optional<Entry> best;
    auto fewest_uses = std::ssize(forms_) + 1;
    for (const Entry& term : equation.terms) {
      const bool is_free = lower_[term.index] == -infinity && upper_[term.index] == infinity;
      if ((others > 1 && !is_free) || std::abs(term.value) < least_conic_pivot * largest) continue;
      if (uses_[term.index].size() > entries_an_elimination_may_pass) continue;
      const std::vector<Entry>& uses = uses_of(term.index);
      const auto elsewhere = std::ssize(uses) - (is_free ? 1 : 0);
      if (elsewhere >= fewest_uses || others * elsewhere > others + elsewhere + 1) continue;
      std::size_t passed = 0;
      bool is_in_cone = false;
      for (const Entry& use : uses) {
        passed += &forms_[use.index] != &equation ? forms_[use.index].terms.size() : 0;
        is_in_cone = is_in_cone || forms_[use.index].is_member;
      }
      if (passed > entries_an_elimination_may_pass || (is_in_cone && elsewhere > 1 && others > 1)) continue;
      best = term;
      fewest_uses = elsewhere;
    }
    return best;
  }

  /// The column's bounds become a row, so that it is free.
  void solve_for(int row, Entry pivot) {
    Affine value = Affine::number(forms_[row].lower / pivot.value);
    for (const auto [j, coefficient] : forms_[row].terms) {
      if (j != pivot.index) value.terms.push_back({j, -coefficient / pivot.value});
    }
    remove_row(row);
    const bool has_bounds = lower_[pivot.index] > -infinity || upper_[pivot.index] < infinity;
    const int bounds = has_bounds ? static_cast<int>(forms_.size()) : -1;
    if (has_bounds) add_form(Affine::variable(pivot.index).terms, lower_[pivot.index], upper_[pivot.index]);
    removed_ -= has_bounds ? 1 : 0;
    eliminate(pivot.index, std::move(value), {row, pivot.value}, bounds);
  }

  void eliminate(int column, Affine value, Entry equation = {-1, 0}, int bounds = -1) {
    std::vector<Entry> uses = std::move(uses_of(column));
    is_gone_[column] = true;
    ++removed_;
    for (const auto [index, factor] : uses) {
      Form& form = forms_[index];
      form.lower = sum_without_noise(form.lower, -factor * value.constant);
      form.upper = sum_without_noise(form.upper, -factor * value.constant);
      for (const Entry& term : value.terms) add_term(index, {term.index, factor * term.value});
      revisit(index);
    }
    for (const auto [j, factor] : value.terms) cost_[j] = sum_without_noise(cost_[j], cost_[column] * factor);
    offset_ += cost_[column] * value.constant;
    result_.steps_.emplace_back(
        Elimination{column, std::move(value), cost_[column], std::move(uses), equation, bounds});
  }

  void add_term(int form, Entry term) {
    std::vector<Entry>& terms = forms_[form].terms;
    std::vector<Entry>& uses = uses_[term.index];
    const auto place = std::ranges::lower_bound(terms, term.index, {}, &Entry::index);
    if (place == terms.end() || place->index != term.index) {
      terms.insert(place, term);
      uses.push_back({form, term.value});
      return;
    }
    const auto use = std::ranges::find(uses, form, &Entry::index);
    use->value = place->value = sum_without_noise(place->value, term.value);
    if (place->value != 0) return;
    terms.erase(place);
    uses.erase(use);
  }

  const ConicProblem& given_;
  ReducedConic& result_;
  std::vector<double> cost_;
  double offset_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<Form> forms_;
  std::vector<std::vector<Entry>> uses_;  ///< Of each column. Forms that are gone leave when it is next read.
  std::vector<bool> is_gone_;
  std::vector<int> queue_;
  int removed_ = 0;
  bool is_contradictory_ = false;
};

std::optional<ReducedConic> ReducedConic::of(const ConicProblem& given, Budget& budget) {
  ReducedConic result;
  Reducer reducer(given, result);
  const bool is_worth_it = reducer.run(budget);
  if (!is_worth_it) return std::nullopt;
  reducer.extract();
  return result;
}

/// The steps are undone from the last, with the reduced costs d = c - A'y of the problem as it then was. An equation's
/// multiplier makes that of its column 0. A row that gave a bound takes over the reduced cost that points to it. A
/// forcing row gets the least multiplier that leaves each reduced cost pointing to the bound that its variable is at.
ReducedConic::Optimum ReducedConic::restore(const Optimum& own) const {
  std::vector<double> x(given_columns_);
  std::vector<double> d(given_columns_);
  std::vector<double> y(forms_);
  for (std::size_t k = 0; k < kept_columns_.size(); ++k) {
    x[kept_columns_[k]] = own.x[k];
    d[kept_columns_[k]] = own.reduced_costs[k];
  }
  for (std::size_t k = 0; k < kept_rows_.size(); ++k) y[kept_rows_[k]] = own.row_duals[k];
  std::ranges::copy(own.member_duals, y.begin() + given_rows_);
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    if (const auto* gone = std::get_if<Elimination>(&*step)) {
      x[gone->column] = gone->value.at(x);
      d[gone->column] = gone->cost - dot(gone->uses, y);
      if (gone->equation.index >= 0) y[gone->equation.index] = std::exchange(d[gone->column], 0) / gone->equation.value;
      if (gone->bounds >= 0) d[gone->column] = y[gone->bounds];
    } else if (const auto* single = std::get_if<Singleton>(&*step)) {
      double& cost = d[single->term.index];
      if (cost > 0 ? single->gave_lower : single->gave_upper)
        y[single->row] = std::exchange(cost, 0) / single->term.value;
    } else {
      const auto& [row, sign, terms] = std::get<Forcing>(*step);
      double least = 0;
      for (const auto [j, value] : terms) least = std::max(least, sign * d[j] / value);
      y[row] = sign * least;
      for (const auto [j, value] : terms) d[j] -= y[row] * value;
    }
  }
  y.resize(given_rows_);
  return {std::move(x), std::move(y), own.member_duals, std::move(d)};
}

}  // namespace conifer
