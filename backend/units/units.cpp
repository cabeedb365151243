#include "backend/units/units.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backend/core/invariant.hpp"
#include "backend/core/power_of_two.hpp"
#include "backend/core/tolerances.hpp"
#include "backend/units/quantile.hpp"
#include "backend/units/sizes.hpp"
#include "dcp/conic/activity.hpp"

namespace conifer {
namespace {

// Sizes in these ranges keep the unit 1, and with it the whole numbers that presolve and the cuts look for. Outside a
// special ordered set, a variable's unit is in no tolerance. A form's may be further below its size than above, which
// only makes its tolerance stricter.
constexpr Interval plain_variables{1.0 / 4096, 4096};
constexpr Interval plain_rows_with_integers{0.5, 4096};
constexpr Interval plain_members{0.25, 16};
constexpr Interval plain_objectives{1, 1e6};
/// For a unit that always follows its size.
constexpr Interval never_plain{0, 0};

/// A form's unit is at most this multiple of its side, of its median term, of its integers' least step, and of what
/// a term of the objective buys of it, so that the tolerance swallows none of them,
constexpr double most_over_data = 128;
/// but at least this share of its largest term, below which the tolerance is rounding error.
constexpr double least_share = 1e-7;
/// The same holds below this share of the terms that a far origin has moved into the side.
constexpr double least_share_of_origin = 4e-9;
/// A small median or a small step of an integer lowers a unit by no more than this factor.
constexpr double most_below_size = most_over_data * most_over_data;

/// The objective's unit is the lower quartile of its terms, since penalties are as likely to be many as costs are.
constexpr double lower_quartile = 0.25;

bool lies_in(Interval range, double size) { return size >= range.lower && size <= range.upper; }

double unit_for(double size, Interval plain) { return lies_in(plain, size) || size == 0 ? 1 : power_of_two(size); }

class UnitChoice {
 public:
  UnitChoice(const View& view, Point sizes)
      : view_(view), problem_(view.problem), sizes_(sizes), median_cost_(objective_term(0.5)) {}

  /// A row over integers alone moves in steps, and its unit is the least of those, unless rounding would hide that. Any
  /// other row has its size, but not so far above its integers' least step that the tolerance would swallow one.
  [[nodiscard]] double row_unit(int row) const {
    const View::Data data = view_.of_row(row);
    if (data.continuous_terms == 0 && data.has_integers()) {
      const double error = std::min(least_share_of_origin * data.magnitude, most_below_size * data.least_step);
      return unit_for(std::max({data.least_step, least_share * least_share * data.largest_step, error}),
                      plain_rows_with_integers);
    }
    const double size = size_of(problem_.rows[row], data);
    const double most =
        std::max({most_over_data * data.least_step, size / most_below_size, least_share_of_origin * data.magnitude});
    return unit_for(std::min(size, most), data.has_integers() ? plain_rows_with_integers : never_plain);
  }

  [[nodiscard]] std::vector<double> member_units(const Cone& cone) const {
    std::vector<double> units = cone.kind == ConeKind::exponential    ? exponential_units(cone)
                                : cone.kind == ConeKind::semidefinite ? matrix_units(cone)
                                                                      : norm_units(cone);
    const bool is_plain = std::ranges::all_of(units, [](double unit) { return lies_in(plain_members, unit); });
    if (is_plain || !std::ranges::all_of(units, [](double unit) { return std::isnormal(unit); }))
      std::ranges::fill(units, 1);
    return units;
  }

  [[nodiscard]] double objective_term(double share) const {
    std::vector<double> terms;
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (problem_.cost[j] != 0) terms.push_back(std::abs(problem_.cost[j]) * sizes_[j]);
    }
    return terms.empty() ? 0 : quantile(terms, share);
  }

 private:
  /// The size of a form, where a term is a continuous variable's size times its coefficient. Integers are exact and
  /// need no tolerance, so a big M earns none. A form without continuous terms has the size of its side.
  ///
  /// The natural size is the largest term, or the side as far as the terms add up to it. A ceiling keeps the tolerance
  /// from swallowing the form's smaller data. A floor keeps it above rounding error, and wins over the ceiling.
  [[nodiscard]] double size_of(Entries entries, const View::Data& data) const {
    if (data.continuous_terms == 0) return data.side();
    std::vector<double> terms;
    for (const auto [j, value] : entries) {
      if (!problem_.integer[j]) terms.push_back(std::abs(value) * sizes_[j]);
    }
    invariant(std::ssize(terms) == data.continuous_terms, "a form is measured with its own data");
    const double largest = std::ranges::max(terms);
    const double sum = std::accumulate(terms.begin(), terms.end(), 0.0);
    const double natural = std::min(sum, std::max(largest, data.side()));

    const double by_median = std::max(most_over_data * quantile(terms, 0.5), largest / most_below_size);
    const double by_cost = most_over_data * affordable_move(entries);
    const bool has_real_side = data.side() > residue * largest && !data.is_fitted;
    const double by_side = has_real_side ? most_over_data * data.side() : infinity;
    const double ceiling = std::min({by_median, by_cost, by_side});

    const double floor = std::max(least_share * largest, least_share_of_origin * data.magnitude);
    return std::max(floor, std::min(natural, ceiling));
  }

  /// How far the median term of the objective moves a form, if it is spent on the cheapest continuous variable: the
  /// most of median |a / cost|. A violation is worth little only if it is far below this.
  [[nodiscard]] double affordable_move(Entries entries) const {
    double move = 0;
    for (const auto [j, value] : entries) {
      if (problem_.integer[j]) continue;
      if (problem_.cost[j] == 0) return infinity;
      move = std::max(move, median_cost_ * std::abs(value / problem_.cost[j]));
    }
    return move;
  }

  [[nodiscard]] double size_of(const Cone& cone, int member) const {
    return size_of(problem_.members[cone.first + member], view_.of_member(cone, member));
  }

  [[nodiscard]] Interval range_of(const Cone& cone, int member) const {
    const Activity activity(problem_.members[cone.first + member], view_.box.lower, view_.box.upper);
    return activity.safe_range(problem_.member_constant[cone.first + member]);
  }

  /// The largest term or constant of some members.
  [[nodiscard]] double reach_of(const Cone& cone, int first, int end) const {
    double reach = 0;
    for (int k = first; k < end; ++k) {
      reach = std::max(reach, view_.of_member(cone, k).side());
      for (const auto [j, value] : problem_.members[cone.first + k])
        reach = std::max(reach, std::abs(value) * sizes_[j]);
    }
    return reach;
  }

  /// The sizes are those of typical terms. A limit on a norm that its largest terms would exceed is likely to bind.
  [[nodiscard]] double head_size(const Cone& cone, int head, double reach) const {
    const double limit = range_of(cone, head).upper;
    return cone.kind == ConeKind::second_order && limit <= reach ? std::max(limit, size_of(cone, head))
                                                                 : size_of(cone, head);
  }

  /// The norm's unit is the weighted geometric mean of the heads'. If that mean is beyond the norm's reach, the heads
  /// with continuous terms shrink to it, or else all of them do.
  [[nodiscard]] std::vector<double> norm_units(const Cone& cone) const {
    const int heads = cone.heads();
    const auto weight = [&](int k) { return cone.kind == ConeKind::power ? cone.weights[k] : 1.0 / heads; };
    const double reach = reach_of(cone, heads, cone.size);
    std::vector<double> logs;
    std::vector<bool> shrinks;
    for (int k = 0; k < heads; ++k) {
      const double size = head_size(cone, k, reach);
      logs.push_back(std::log2(size > 0 ? size : reach > 0 ? reach : 1));
      shrinks.push_back(view_.of_member(cone, k).continuous_terms > 0);
    }
    if (std::ranges::count(shrinks, true) == 0) shrinks.flip();
    const auto mean = [&](const auto& values) {
      double sum = 0;
      for (int k = 0; k < heads; ++k) sum += weight(k) * values[k];
      return sum;
    };
    const double excess = reach > 0 ? std::max(0.0, mean(logs) - std::log2(reach)) / mean(shrinks) : 0;
    for (int k = 0; k < heads; ++k) logs[k] = std::floor(shrinks[k] ? logs[k] - excess : logs[k]);
    // The mean of two powers of two is one only if their exponents have an even sum.
    if (cone.kind == ConeKind::rotated && mean(logs) != std::floor(mean(logs))) logs[shrinks[0] ? 0 : 1] -= 1;
    std::vector<double> units(cone.size, std::exp2(mean(logs)));
    for (int k = 0; k < heads; ++k) units[k] = std::exp2(logs[k]);
    return units;
  }

  /// A change of the first member's unit alone would put the second one's variables into the third, so it is made only
  /// where that is worth it.
  [[nodiscard]] std::vector<double> exponential_units(const Cone& cone) const {
    constexpr Interval plain_ratios{1.0 / 64, 64};
    // The second member is a scale, so its whole value counts, and not only how much it varies.
    const View::Data data = view_.of_member(cone, 1);
    const double size = std::max(size_of(cone, 1), data.has_integers() || data.demand > 0 ? 0 : data.side());
    const double scale = unit_for(size > 0 ? size : reach_of(cone, 2, 3), never_plain);
    // The first counts by its logarithm, so its unit is at least its least value: log(1 + x) tells no more of a tiny x
    // than 1 + x does.
    const double value = std::max(size_of(cone, 0), range_of(cone, 0).lower);
    return {scale * unit_for(value / scale, plain_ratios), scale, scale};
  }

  /// M is semidefinite if D M D is, for a positive diagonal D. The rows share one unit if their sizes are alike.
  [[nodiscard]] std::vector<double> matrix_units(const Cone& cone) const {
    constexpr Interval plain_ratios{1.0 / 16, 64};
    std::vector<double> diagonal;
    for (int i = 0; i < cone.order(); ++i) diagonal.push_back(size_of(cone, triangle_index(i, i)));
    std::vector<double> sorted = diagonal;
    const double common = unit_for(quantile(sorted, 0.5), never_plain);
    for (double& size : diagonal)
      size = lies_in(plain_ratios, size / common) ? 1 : unit_for(std::sqrt(size / common), never_plain);
    std::vector<double> units;
    for (int i = 0; i < cone.order(); ++i) {
      for (int j = 0; j <= i; ++j) units.push_back(common * diagonal[i] * diagonal[j]);
    }
    return units;
  }

  const View& view_;
  const ConicProblem& problem_;
  Point sizes_;
  double median_cost_;
};

}  // namespace

Units units_of(const ConicProblem& problem, Budget& budget, const Viewpoint& answer) {
  const Budget::Charge charge(budget, Piece::presolve);
  const Box box(problem);
  const Frame frame = choose_frame(problem, box, answer, budget);
  const View view(problem, box, frame.origin, frame.is_fitted, frame.miss);
  const UnitChoice choice(view, frame.sizes);
  Units units;
  units.origin = frame.origin;
  for (int j = 0; j < problem.variable_count(); ++j) {
    units.variables.push_back(unit_for(frame.sizes[j], plain_variables));
    units.has_room.push_back(!problem.integer[j] &&
                             box.upper[j] - box.lower[j] > tolerance::far_bound * frame.sizes[j]);
  }
  // Whether a member of a set is 0 is judged in its unit.
  for (const SpecialSet& set : problem.sets) {
    for (const int j : set.columns) units.variables[j] = unit_for(frame.sizes[j], plain_rows_with_integers);
  }
  for (int i = 0; i < problem.rows.size(); ++i) units.rows.push_back(choice.row_unit(i));
  for (const Cone& cone : problem.cones)
    std::ranges::copy(choice.member_units(cone), std::back_inserter(units.members));
  const double term = choice.objective_term(lower_quartile);
  units.objective = unit_for(term, plain_objectives);
  units.objective_term = term / units.objective;
  return units;
}

}  // namespace conifer
