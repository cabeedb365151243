#include "tests/support/restatements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backend/driver/solve.hpp"
#include "dcp/conic/accurate_sum.hpp"
#include "dcp/conic/activity.hpp"
#include "dcp/conic/bounds.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

class WildMaker {
 public:
  explicit WildMaker(int seed) : random_(seed) {}

  ConicProblem make() {
    for (int k = random_.integer(0, 3); k > 0; --k) {
      const int lower = random_.chance(0.6) ? 0 : random_.integer(-2, 1);
      add_variable(lower, lower + (random_.chance(0.6) ? 1 : 2), true);
    }
    const int integers = problem_.variable_count();
    for (int k = random_.integer(2, 4); k > 0; --k) {
      const double lower = random_.chance(0.25) ? -infinity : random_.chance(0.6) ? 0 : random_.real(-5, 0);
      add_variable(lower, random_.chance(0.4) ? infinity : random_.real(1, 8), false);
    }
    shared_ = problem_.variable_count();
    for (int k = random_.integer(1, 3); k > 0; --k) add_row();
    for (int z = 0; z < integers; ++z) {
      const Affine x = Affine::variable(random_.integer(integers, shared_ - 1));
      if (problem_.is_binary(z) && random_.chance(0.4))
        problem_.add_row(x - random_.real(2, 30) * Affine::variable(z), -infinity, 0);
    }
    for (int k = random_.integer(0, 2); k > 0; --k) add_cone();
    if (random_.chance(0.2)) {
      SpecialSet& set = problem_.sets.emplace_back(SpecialSet{shared_ - integers > 2 ? random_.integer(1, 2) : 1, {}});
      for (int j = integers; j < shared_; ++j) set.columns.push_back(j);
    }
    return problem_;
  }

 private:
  double coefficient() { return (random_.chance(0.5) ? 1 : -1) * random_.real(0.3, 3); }

  void add_variable(double lower, double upper, bool is_integer) {
    problem_.add_variable(lower, upper, is_integer);
    problem_.cost.back() = random_.chance(0.15) ? 0 : coefficient();
  }

  Affine form(double constant) {
    Affine sum = Affine::number(constant);
    const int certain = random_.integer(0, shared_ - 1);
    for (int j = 0; j < shared_; ++j) {
      if (j == certain || random_.chance(0.4)) sum.terms.push_back({j, coefficient()});
    }
    return sum;
  }

  void add_row() {
    const double side = random_.real(-2, 6);
    const double width = random_.chance(0.15) ? 0 : random_.chance(0.3) ? random_.real(1, 8) : infinity;
    problem_.add_row(form(0), side - width, side);
  }

  /// A new variable that the objective pushes one way, or a form that is positive at 0.
  Affine bounded_side(double push) {
    if (random_.chance(0.5)) return random_.chance(0.5) ? Affine::number(random_.real(1, 6)) : form(random_.real(2, 8));
    const int j = problem_.add_variable();
    problem_.cost[j] = push * random_.real(0.3, 3);
    return Affine::variable(j);
  }

  void add_cone() {
    const auto inner = [&] { return form(random_.chance(0.3) ? 0 : random_.real(-2, 2)); };
    const auto scale = [&] { return random_.chance(0.7) ? Affine::number(1) : form(random_.real(2, 8)); };
    const double weight = random_.real(0.25, 0.75);
    switch (random_.integer(0, 6)) {
      case 0: problem_.add_cone(ConeKind::second_order, {bounded_side(1), inner(), inner()}); break;
      case 1: problem_.add_cone(ConeKind::rotated, {bounded_side(1), scale(), inner(), inner()}); break;
      case 2: problem_.add_cone(ConeKind::exponential, {bounded_side(1), scale(), 0.3 * inner()}); break;
      case 3: problem_.add_cone(ConeKind::exponential, {form(random_.real(2, 8)), scale(), bounded_side(-1)}); break;
      case 4: problem_.add_cone(ConeKind::power, {bounded_side(1), scale(), inner()}, {weight, 1 - weight}); break;
      case 5:
        problem_.add_cone(ConeKind::power, {form(random_.real(2, 8)), scale(), bounded_side(-1)}, {weight, 1 - weight});
        break;
      default:
        problem_.add_cone(ConeKind::semidefinite, {bounded_side(1), inner(), form(random_.real(2, 8)), inner(),
                                                   Affine::number(0.4), Affine::number(random_.real(1, 4))});
    }
  }

  Random random_;
  ConicProblem problem_;
  int shared_ = 0;  ///< The variables that any constraint may use.
};

void take_in(Truth& truth, const ConicProblem& continuous) {
  // An optimum further out is likely not attained, and has no value that a bound could be idle beside.
  constexpr double furthest = 1e4;
  const Solution own = conifer::solve(continuous, {.gap = 1e-6, .relax = true});
  if (own.status == Status::unbounded) truth = {Status::unbounded, -infinity};
  if (own.status == Status::infeasible || truth.status == Status::unbounded) return;
  if (own.status != Status::optimal || largest_magnitude(own.x) > furthest) truth.status = Status::numerical_trouble;
  if (truth.status != Status::numerical_trouble && *own.objective < truth.value)
    truth = {Status::optimal, *own.objective, largest_magnitude(own.x)};
}

void enumerate_from(ConicProblem problem, int column, Truth& truth) {
  for (int i = 0; i < problem.rows.size(); ++i) {
    if (Activity(problem.rows[i], problem.lower, problem.upper).contradicts(problem.row_lower[i], problem.row_upper[i]))
      return;
  }
  while (column < problem.variable_count() && !problem.integer[column]) ++column;
  if (column < problem.variable_count()) {
    for (auto value = static_cast<int>(problem.lower[column]), last = static_cast<int>(problem.upper[column]);
         value <= last; ++value) {
      problem.lower[column] = problem.upper[column] = value;
      enumerate_from(problem, column + 1, truth);
    }
    return;
  }
  if (problem.sets.empty()) return take_in(truth, problem);
  const SpecialSet set = problem.sets.back();
  problem.sets.pop_back();
  for (int first = 0; first + set.order <= std::ssize(set.columns); ++first) {
    ConicProblem window = problem;
    for (int k = 0; k < std::ssize(set.columns); ++k) {
      if (k < first || k >= first + set.order) window.lower[set.columns[k]] = window.upper[set.columns[k]] = 0;
    }
    enumerate_from(window, column, truth);
  }
}

class Restater {
 public:
  Restater(const ConicProblem& plain, const Truth& truth, int seed)
      : plain_(plain), truth_(truth), random_(~static_cast<std::uint64_t>(seed)) {}

  Restated make() {
    add_variables();
    const bool scales = random_.chance(0.7);
    for (const int i : shuffled(plain_.rows.size())) {
      const double scale = factor(scales);
      const Affine row = form(plain_.rows[i], 0, scale);
      const auto side = [&](double value) {
        return scale * accurate_value(plain_.rows[i], -value, minus_shifts_) * -1;
      };
      problem_.add_row(Affine{row.terms}, side(plain_.row_lower[i]), side(plain_.row_upper[i]));
    }
    for (const int c : shuffled(static_cast<int>(plain_.cones.size()))) {
      const Cone& cone = plain_.cones[c];
      const double scale = factor(scales);
      std::vector<Affine> members;
      for (int k = cone.first; k < cone.first + cone.size; ++k)
        members.push_back(form(plain_.members[k], plain_.member_constant[k], scale));
      problem_.add_cone(cone.kind, std::move(members), cone.weights);
    }
    for (SpecialSet set : plain_.sets) {
      for (int& j : set.columns) j = places_[j];
      problem_.sets.push_back(std::move(set));
    }
    return with_objective();
  }

 private:
  double factor(bool varies) { return varies ? std::pow(10.0, random_.integer(-9, 9)) : 1; }

  std::vector<int> shuffled(int count) {
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    for (int k = count; k > 1; --k) std::swap(order[k - 1], order[random_.integer(0, k - 1)]);
    return order;
  }

  /// A variable x becomes unit * (x + shift).
  void add_variables() {
    const int count = plain_.variable_count();
    const bool scales = random_.chance(0.7);
    const bool shifts = random_.chance(0.5);
    const bool adds_bounds = random_.chance(0.5);
    places_.resize(count);
    units_.resize(count);
    minus_shifts_.resize(count);
    for (const int j : shuffled(count)) {
      const auto has_it = [&](const SpecialSet& set) { return std::ranges::count(set.columns, j) > 0; };
      const bool is_shifted = shifts && random_.chance(0.7) && std::ranges::none_of(plain_.sets, has_it);
      const double shift = is_shifted ? (random_.chance(0.7) ? 1 : -1) * std::pow(10.0, random_.integer(1, 6)) : 0;
      const double unit = units_[j] = factor(scales && !plain_.integer[j]);
      minus_shifts_[j] = -shift;
      const auto bound = [&](double given) {
        const double idle = as_bound(std::pow(10.0, random_.integer(10, 30)));
        const bool is_idle =
            truth_.status != Status::unbounded && idle > 100 * unit * (std::abs(shift) + truth_.reach + 1);
        return std::isinf(given) && adds_bounds && is_idle ? std::copysign(idle, given) : unit * (given + shift);
      };
      const double lower = bound(plain_.lower[j]);
      places_[j] = problem_.add_variable(lower, bound(plain_.upper[j]), plain_.integer[j]);
    }
  }

  [[nodiscard]] Affine form(Entries terms, double constant, double scale) const {
    Affine result = Affine::number(scale * accurate_value(terms, constant, minus_shifts_));
    for (const auto [j, value] : terms) result.terms.push_back({places_[j], scale * value / units_[j]});
    return result;
  }

  Restated with_objective() {
    problem_.maximize = random_.chance(0.3);
    const double scale = (problem_.maximize ? -1 : 1) * factor(random_.chance(0.7));
    std::vector<Entry> costs;
    for (int j = 0; j < plain_.variable_count(); ++j) costs.push_back({j, plain_.cost[j]});
    const Affine objective = form(costs, plain_.offset, scale);
    for (const auto [j, value] : objective.terms) problem_.cost[j] = value;
    problem_.offset = objective.constant;
    return {problem_, scale};
  }

  const ConicProblem& plain_;
  const Truth& truth_;
  Random random_;
  ConicProblem problem_;
  std::vector<int> places_;
  std::vector<double> units_;
  std::vector<double> minus_shifts_;
};

}  // namespace

ConicProblem wild_problem(int seed) { return WildMaker(seed).make(); }

Truth enumerated_truth(const ConicProblem& problem) {
  Truth truth;
  enumerate_from(problem, 0, truth);
  return truth;
}

Restated restated(const ConicProblem& plain, const Truth& truth, int seed) {
  return Restater(plain, truth, seed).make();
}

std::string contradiction(const Solution& solution, double objective_factor, const Truth& truth) {
  const double objective = solution.objective ? *solution.objective / objective_factor : infinity;
  const double bound = solution.bound ? *solution.bound / objective_factor : -infinity;
  // The gap, and what the feasibility tolerance is worth on data near 1.
  const double allowed = truth.status == Status::optimal ? 2e-5 * std::abs(truth.value) + 1e-5 : 0;
  const bool is_proof = solution.status <= Status::unbounded;
  const bool is_right = (!is_proof || solution.status == truth.status) && objective >= truth.value - allowed &&
                        (solution.status == Status::optimal ? objective : bound) <= truth.value + allowed;
  return is_right ? ""
                  : fmt::format("{} at {} over {}, not {} at {}", name_of(solution.status), objective, bound,
                                name_of(truth.status), truth.value);
}

}  // namespace conifer::test
