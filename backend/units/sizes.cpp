// Each variable, row and cone has a size, and the data relate them: a term is about as large as its row, a row as its
// side, and a norm as the mean of its heads. In logarithms these are linear equations, as in Curtis and Reid, "On the
// automatic scaling of matrices for Gaussian elimination". Here they are fitted robustly, since idle bounds, big Ms and
// tiny coefficients are no evidence. In doubt the smaller size wins, because it makes for the stricter tolerance.
#include "backend/units/sizes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "backend/units/chains.hpp"
#include "dcp/conic/accurate_sum.hpp"
#include "dcp/conic/activity.hpp"

namespace conifer {
namespace {

using Trust = Evidence::Trust;
constexpr bool lets_go = true;
constexpr bool holds_on = false;

// How far each kind of evidence is trusted, where the size comes out above it and where below.
/// A term may be far smaller than its row, but not far larger.
constexpr Trust term_of_a_form{0, {1, holds_on}, {1, lets_go}};
/// A side that the origin misses must be reached, but it may be a mere epsilon.
constexpr Trust demand_on_a_sum{0, {1, lets_go}, {1, holds_on}};
constexpr Trust shape_of_a_cone{0, {1, holds_on}, {1, holds_on}};
/// Where sizes would drift along a chain, the units as given are the better guess: those of its steps are alike. One
/// variable's terms outweigh this, but the drift of many does not.
constexpr Trust member_of_a_chain{0, {0.5, holds_on}, {0.5, holds_on}};
/// A side that the origin meets may be idle.
constexpr Trust limit_on_a_sum{1, {0.5, holds_on}, {0.3, lets_go}};
/// Bounds are epsilons, idle, or big Ms more often than the sides of longer rows are.
constexpr Trust demand_on_a_variable{4, {1e-5, lets_go}, {1, holds_on}, true};
/// Terms of the objective balance at an optimum, if nothing else stops them.
constexpr Trust term_of_the_objective{3, {1e-3, lets_go}, {1e-3, lets_go}};
/// These hardly pull a size up, or an idle one would outweigh the faintest real evidence.
constexpr Trust loose_limit{4, {0.1, holds_on}, {1e-7, lets_go}, true};
constexpr Trust width_of_a_range{4, {2, holds_on}, {1e-7, lets_go}, true};
constexpr Trust nearer_bound{4, {1e-5, lets_go}, {1e-7, lets_go}, true};
/// What a fitted origin leaves of a side is the least that the size can be.
constexpr Trust residual_of_a_fit{4, {1e-5, lets_go}, {1, holds_on}, true};
constexpr Trust plain_exponential{3, {1e-5, lets_go}, {1e-5, lets_go}};
constexpr Trust last_guess{5, {1e-5, lets_go}, {1e-7, lets_go}, true};

/// So many terms tell the size of a form, or of a variable. The work then grows with their count, not the nonzeros'.
constexpr int sample_of_a_form = 8;
constexpr int sample_of_a_variable = 4;

/// The unknowns are the binary logarithms of the variables' sizes, and then those of the forms.
class SizeFit {
 public:
  explicit SizeFit(const View& view)
      : view_(view), problem_(view.problem), evidence_(problem_.variable_count()), samples_(problem_.variable_count()) {
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (!problem_.integer[j]) add_range(j);
    }
    for (int i = 0; i < problem_.rows.size(); ++i) {
      const View::Data data = view.of_row(i);
      const bool is_free = problem_.row_lower[i] == -infinity && problem_.row_upper[i] == infinity;
      if (data.continuous_terms > 0 && !is_free) add_form(evidence_.add_unknown(), problem_.rows[i], data);
    }
    for (const Cone& cone : problem_.cones) {
      if (cone.kind == ConeKind::exponential) {
        add_exponential(cone);
      } else if (cone.kind == ConeKind::semidefinite) {
        add_matrix(cone);
      } else {
        add_norm(cone);
      }
    }
    add_objective();
  }

  Sizes sizes(Evidence::Care care, Budget& budget) {
    std::vector<double> defaults;
    for (const double origin : view_.origin) defaults.push_back(origin == 0 ? 0 : std::log2(size_in(origin)));
    // A drift may come with the first estimate, or only with the fit.
    const bool drifts_at_once = tie_drifting_chains(evidence_.weigh(defaults, Evidence::Care::glance, budget));
    std::vector<double> result = evidence_.weigh(defaults, care, budget);
    const bool has_drifted = care == Evidence::Care::fit && tie_drifting_chains(result);
    if (has_drifted) result = evidence_.weigh(defaults, care, budget);
    result.resize(problem_.variable_count());
    for (int j = 0; j < problem_.variable_count(); ++j)
      result[j] = problem_.integer[j] ? 1 : std::min(std::exp2(result[j]), width_of(j));
    return {std::move(result), drifts_at_once || has_drifted};
  }

 private:
  /// Returns whether there are any.
  bool tie_drifting_chains(Point logarithms) {
    const std::vector<std::vector<int>> chains = find_drifting_chains(view_, logarithms);
    for (const std::vector<int>& chain : chains) {
      const int common = evidence_.add_unknown();
      for (const int j : chain) relate(1, j, common, member_of_a_chain);
    }
    return !chains.empty();
  }

  void equate(int unknown, double size, const Trust& trust) {
    if (size > 0 && size < infinity) evidence_.add_value(unknown, std::log2(size), trust);
  }
  /// factor * first = second.
  void relate(double factor, int first, int second, const Trust& trust) {
    if (factor != 0) evidence_.add_difference(first, second, -std::log2(std::abs(factor)), trust);
  }

  [[nodiscard]] double width_of(int column) const {
    const double origin = view_.origin[column];
    if (view_.box.pins(column)) return origin == 0 ? infinity : size_in(origin);
    return std::max(view_.box.upper[column], origin) - std::min(view_.box.lower[column], origin);
  }

  void add_range(int column) {
    const double below = view_.origin[column] - view_.box.lower[column];
    const double above = view_.box.upper[column] - view_.origin[column];
    const double noise = view_.miss * size_in(view_.origin[column]);
    if (std::min(below, above) < -noise) equate(column, -std::min(below, above), demand_on_a_variable);
    if (std::min(below, above) > noise) equate(column, std::min(below, above), nearer_bound);
    equate(column, width_of(column), width_of_a_range);
  }

  void add_terms(int form, Entries entries) {
    int taken = 0;
    for (const auto [j, value] : entries) {
      if (problem_.integer[j] || (taken >= sample_of_a_form && samples_[j] >= sample_of_a_variable)) continue;
      relate(value, j, form, term_of_a_form);
      ++taken;
      ++samples_[j];
    }
  }

  void add_form(int form, Entries entries, const View::Data& data) {
    add_terms(form, entries);
    const bool is_sum = data.continuous_terms > 1;
    if (data.is_fitted) {
      equate(form, data.side(), data.demand > 0 ? residual_of_a_fit : last_guess);
    } else if (data.demand > 0) {
      equate(form, data.demand, is_sum ? demand_on_a_sum : demand_on_a_variable);
    } else {
      equate(form, data.limit, is_sum && !data.has_integers() ? limit_on_a_sum : loose_limit);
    }
  }

  /// Members that are measured together with others. Their constants are what the rest of them works against.
  void add_members(int form, const Cone& cone, int first, int end) {
    for (int k = first; k < end; ++k) {
      const View::Data data = view_.of_member(cone, k);
      add_terms(form, problem_.members[cone.first + k]);
      const Trust& demand = data.continuous_terms > 1 || data.has_integers() ? demand_on_a_sum : demand_on_a_variable;
      const bool demands = data.continuous_terms > 0 && data.demand > 0;
      equate(form, data.side(), data.is_fitted ? residual_of_a_fit : demands ? demand : limit_on_a_sum);
    }
  }

  /// A head without continuous terms has just the size of its data.
  int add_head(const Cone& cone, int member, const View::Data& data) {
    const int head = evidence_.add_unknown();
    if (data.continuous_terms > 0) {
      add_form(head, problem_.members[cone.first + member], data);
    } else {
      equate(head, data.side(), shape_of_a_cone);
    }
    return head;
  }

  void add_norm(const Cone& cone) {
    std::vector<Entry>& shape = shape_ = {{evidence_.add_unknown(), 1}};
    add_members(shape[0].index, cone, cone.heads(), cone.size);
    bool varies = false;
    bool has_integers = false;
    for (int k = 0; k < cone.heads(); ++k) {
      const View::Data data = view_.of_member(cone, k);
      shape.push_back({add_head(cone, k, data), cone.kind == ConeKind::power ? -cone.weights[k] : -1.0 / cone.heads()});
      varies = varies || data.continuous_terms > 0;
      has_integers = has_integers || data.has_integers();
    }
    evidence_.add_balance(shape, varies ? shape_of_a_cone : has_integers ? loose_limit : limit_on_a_sum);
  }

  /// In x0 >= x1 exp(x2 / x1), a change of x2 by x1 is a large one. The size of x0 depends on where x2 is, which the
  /// cone tells only if the range of x2 leaves out 0.
  void add_exponential(const Cone& cone) {
    const int value = add_head(cone, 0, view_.of_member(cone, 0));
    const int scale = add_head(cone, 1, view_.of_member(cone, 1));
    add_terms(scale, problem_.members[cone.first + 2]);
    double exponent = 0;
    if (problem_.members[cone.first + 1].empty()) {
      const Activity activity(problem_.members[cone.first + 2], view_.box.lower, view_.box.upper);
      const Interval range = activity.safe_range(problem_.member_constant[cone.first + 2]);
      exponent = std::max(range.lower, std::min(0.0, range.upper)) / problem_.member_constant[cone.first + 1];
    }
    const Trust& trust = exponent > 0 ? demand_on_a_variable : exponent < 0 ? loose_limit : plain_exponential;
    relate(std::exp(-exponent), value, scale, trust);
  }

  /// An entry is about as large as the geometric mean of the diagonal in its row and its column.
  void add_matrix(const Cone& cone) {
    std::vector<int> diagonal;
    for (int i = 0; i < cone.order(); ++i) {
      diagonal.push_back(evidence_.add_unknown());
      add_members(diagonal[i], cone, triangle_index(i, i), triangle_index(i, i) + 1);
      for (int j = 0; j < i; ++j) {
        const int k = triangle_index(i, j);
        if (problem_.members[cone.first + k].empty() && problem_.member_constant[cone.first + k] == 0) continue;
        const int entry = evidence_.add_unknown();
        add_members(entry, cone, k, k + 1);
        evidence_.add_balance(std::array{Entry{entry, 1}, Entry{diagonal[i], -0.5}, Entry{diagonal[j], -0.5}},
                              term_of_a_form);
      }
      if (i > 0) relate(1, diagonal[i], diagonal[i - 1], last_guess);
    }
  }

  void add_objective() {
    const int objective = evidence_.add_unknown();
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (problem_.integer[j]) {
        equate(objective, std::abs(problem_.cost[j]), term_of_the_objective);
      } else {
        relate(problem_.cost[j], j, objective, term_of_the_objective);
      }
    }
  }

  const View& view_;
  const ConicProblem& problem_;
  Evidence evidence_;
  std::vector<int> samples_;  ///< How many terms of each variable are in the evidence.
  std::vector<Entry> shape_;
};

}  // namespace

View::View(const ConicProblem& given, const Box& implied, std::vector<double> from, std::vector<bool> fitted,
           double overlooked)
    : problem(given), box(implied), origin(std::move(from)), miss(overlooked), is_fitted(std::move(fitted)) {
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (box.pins(j)) origin[j] = box.corner(j);
    extents_.push_back(std::min(size_in(origin[j]), box.pins(j) ? infinity : box.upper[j] - box.lower[j]));
  }
}

View::Data View::of_row(int row) const {
  return read(problem.rows[row], {problem.row_lower[row], problem.row_upper[row]});
}

View::Data View::of_member(const Cone& cone, int member) const {
  const double constant = problem.member_constant[cone.first + member];
  return read(problem.members[cone.first + member], {-constant, cone.is_nonnegative(member) ? infinity : -constant});
}

View::Data View::read(Entries entries, Interval sides) const {
  Data data;
  Interval steps{0, 0};
  double size = 0;
  for (const auto [j, value] : entries) {
    data.magnitude += std::abs(value * origin[j]);
    if (!problem.integer[j]) {
      ++data.continuous_terms;
      data.is_fitted = data.is_fitted || is_fitted[j];
      size += std::abs(value) * extents_[j];
      continue;
    }
    steps = steps + value * Interval{box.lower[j] < origin[j] ? -1.0 : 0.0, box.upper[j] > origin[j] ? 1.0 : 0.0};
    data.least_step = std::min(data.least_step, std::abs(value));
    data.largest_step = std::max(data.largest_step, std::abs(value));
  }
  // Where the origin all but meets a side, the difference is an error in the data, and no evidence of a size. An
  // integer's step shows how fine a difference is meant.
  const double noise =
      std::max(residue * (data.magnitude + steps.upper - steps.lower), miss * std::min(size, data.least_step));
  for (const auto& [side, sign] : {std::pair(sides.lower, 1), std::pair(sides.upper, -1)}) {
    if (std::isinf(side)) continue;
    const double slack = sign * (data.magnitude > 0 ? accurate_value(entries, -side, origin) : -side);
    const Interval room = Interval{slack, slack} + sign * steps;
    if (-room.lower > noise) data.demand = std::max(data.demand, -room.lower);
    if (room.upper > noise) data.limit = std::min(data.limit, room.upper);
  }
  data.is_fitted = data.is_fitted && !data.has_integers();
  return data;
}

Sizes variable_sizes(const View& view, Evidence::Care care, Budget& budget) {
  if (view.problem.integer_count() == view.problem.variable_count())
    return {std::vector<double>(view.origin.size(), 1)};
  return SizeFit(view).sizes(care, budget);
}

}  // namespace conifer
