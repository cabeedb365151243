#include "backend/units/origin.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/power_of_two.hpp"
#include "backend/units/least_squares.hpp"
#include "backend/units/sizes.hpp"
#include "dcp/conic/accurate_sum.hpp"

namespace conifer {
namespace {

/// A variable so many sizes from its origin has lost too many of the digits that the tolerances count on.
constexpr double remote = 64;
/// Once one variable moves, those this far out move with it.
constexpr double distant = 4;
/// A variable whose range is at most so many sizes wide is placed well enough by that range.
constexpr double confined = 16;
/// A side that the origin meets with so many sizes to spare is idle.
constexpr double idle = 1e8;
/// A small problem gets the steps to converge, and a large one a few passes over its data.
constexpr int least_steps = 20;
constexpr double products_for_a_small_problem = 2e5;
/// A step costs as much as so many nonzeros, beside its own.
constexpr std::size_t overhead_of_a_centre_step = 1000;
constexpr double centre_accuracy = 1e-4;

/// The point that comes nearest to putting each row at its side and each member of a cone at 0, in least squares. It
/// moves with any shift of the variables. Only the loose ones move.
class Centre {
 public:
  Centre(const View& view, Point sizes, std::vector<bool> is_loose)
      : view_(view), sizes_(sizes), is_loose_(std::move(is_loose)) {
    const ConicProblem& problem = view.problem;
    for (int i = 0; i < problem.rows.size(); ++i) add(problem.rows[i], {problem.row_lower[i], problem.row_upper[i]});
    for (int k = 0; k < problem.members.size(); ++k)
      add(problem.members[k], {-problem.member_constant[k], -problem.member_constant[k]});
  }

  /// The view's own origin, if the steps do not converge.
  [[nodiscard]] std::vector<double> find(Budget& budget) const {
    std::vector<double> move(sizes_.size());
    const auto products = static_cast<double>(fit_.rows.nonzeros() + overhead_of_a_centre_step);
    const int steps = least_steps + static_cast<int>(products_for_a_small_problem / products);
    std::vector<double> centre = view_.origin;
    const bool has_converged = fit_.improve(move, steps, centre_accuracy, budget);
    if (!has_converged) return centre;
    for (std::size_t j = 0; j < centre.size(); ++j)
      centre[j] = std::max(view_.box.lower[j], std::min(centre[j] + move[j], view_.box.upper[j]));
    return centre;
  }

 private:
  void add(Entries entries, Interval sides) {
    std::vector<Entry> loose;
    double size = 0;
    for (const auto [j, value] : entries) {
      size = std::max(size, std::abs(value) * sizes_[j]);
      if (is_loose_[j]) loose.push_back({j, value});
    }
    if (loose.empty()) return;
    const double over_lower = accurate_value(entries, -sides.lower, view_.origin);
    const double over_upper = accurate_value(entries, -sides.upper, view_.origin);
    const double excess = std::abs(over_lower) < std::abs(over_upper) ? over_lower : over_upper;
    if (std::min(over_lower, -over_upper) < idle * size) fit_.add(loose, -excess, 1 / (size * size));
  }

  const View& view_;
  Point sizes_;
  std::vector<bool> is_loose_;
  LeastSquares fit_;
};

using Care = Evidence::Care;

class FrameChoice {
 public:
  FrameChoice(const ConicProblem& problem, const Box& box, Budget& budget)
      : problem_(problem),
        box_(box),
        budget_(budget),
        is_in_set_(problem.variable_count()),
        frame_(frame_at(std::vector<double>(problem.variable_count()), std::vector<bool>(problem.variable_count()))) {
    for (const SpecialSet& set : problem.sets) {
      for (const int j : set.columns) is_in_set_[j] = true;
    }
  }

  Frame run(const Viewpoint& answer) {
    std::vector<double> corner(problem_.variable_count());
    for (int j = 0; j < problem_.variable_count(); ++j) corner[j] = box_.corner(j);
    move_towards(std::move(corner), false);
    // A variable at a bound, such as a slack, would take up a share of any shift. So at first those stay.
    for (const bool frees_all : {false, true}) try_centre(frees_all);
    miss_ = answer.miss;
    if (!answer.x.empty()) move_towards({answer.x.begin(), answer.x.end()}, true);
    return std::move(frame_);
  }

 private:
  [[nodiscard]] Frame frame_at(std::vector<double> origin, std::vector<bool> is_fitted, Care care = Care::fit) const {
    Sizes sizes = variable_sizes(View(problem_, box_, origin, is_fitted, miss_), care, budget_);
    return {std::move(origin), std::move(is_fitted), std::move(sizes.values), miss_, sizes.is_partly_guessed};
  }

  /// A variable starts at the declared bound that is nearer to its origin, unless that is far.
  void try_centre(bool frees_all) {
    std::vector<double> start = frame_.origin;
    std::vector<bool> is_loose(start.size());
    bool frees_more = false;
    for (int j = 0; j < problem_.variable_count(); ++j) {
      const double reach = confined * frame_.sizes[j];
      const double below = std::abs(start[j] - problem_.lower[j]);
      const double above = std::abs(start[j] - problem_.upper[j]);
      if (is_in_set_[j] || box_.pins(j)) continue;
      const bool is_at_bound = std::min(below, above) <= reach;
      if (is_at_bound) {
        start[j] = below < above ? problem_.lower[j] : problem_.upper[j];
      } else if (start[j] == 0) {
        start[j] = box_.corner(j);
      }
      is_loose[j] = problem_.upper[j] - problem_.lower[j] > reach && (frees_all || !is_at_bound);
      frees_more = frees_more || (is_loose[j] && is_at_bound == frees_all);
    }
    if (!frees_more) return;
    const View view(problem_, box_, std::move(start), frame_.is_fitted, miss_);
    std::vector<double> centre = Centre(view, frame_.sizes, is_loose).find(budget_);
    if (centre != view.origin) move_towards(std::move(centre), true);
  }

  /// How far a variable would move, in its sizes there.
  [[nodiscard]] double distance_to(const Frame& trial, int column) const {
    // The size of a pinned variable is only what its neighbours make it.
    const bool is_pinned = box_.pins(column) && !problem_.integer[column] && trial.origin[column] != 0;
    const double size = is_pinned ? size_in(trial.origin[column]) : trial.sizes[column];
    return is_in_set_[column] ? 0 : std::abs(trial.origin[column] - frame_.origin[column]) / size;
  }

  [[nodiscard]] bool is_remote(const Frame& trial) const {
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (distance_to(trial, j) > remote) return true;
    }
    return false;
  }

  /// Moves those variables to a candidate that it shows to be far out.
  void move_towards(std::vector<double> candidate, bool is_guess) {
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (problem_.integer[j]) candidate[j] = std::round(candidate[j]);
    }
    if (candidate == frame_.origin || largest_magnitude(candidate) == infinity) return;
    const auto fitted_in = [&](Point origin) {
      std::vector<bool> is_fitted = frame_.is_fitted;
      for (int j = 0; j < problem_.variable_count() && is_guess; ++j)
        is_fitted[j] = is_fitted[j] || (origin[j] != frame_.origin[j] && !box_.pins(j));
      return is_fitted;
    };
    if (!is_remote(frame_at(candidate, fitted_in(candidate), Care::glance))) return;
    const Frame trial = frame_at(candidate, fitted_in(candidate));
    // Near a fitted origin, a trajectory that dies away would pass its last, tiny sizes on to its start.
    if (!is_remote(trial) || (is_guess && trial.is_partly_guessed)) return;
    std::vector<double> origin = frame_.origin;
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (distance_to(trial, j) <= distant) continue;
      // A multiple of the size is a short number, which is added back with little or no error.
      const double grain = power_of_two(trial.sizes[j]);
      const bool is_at_end = trial.origin[j] == box_.lower[j] || trial.origin[j] == box_.upper[j];
      origin[j] = is_at_end ? trial.origin[j] : grain * std::round(trial.origin[j] / grain);
    }
    Frame moved = frame_at(origin, fitted_in(origin));
    // A nearer origin makes nothing larger, though it may leave only an idle bound as evidence.
    for (int j = 0; j < problem_.variable_count(); ++j) moved.sizes[j] = std::min(moved.sizes[j], frame_.sizes[j]);
    frame_ = std::move(moved);
  }

  const ConicProblem& problem_;
  const Box& box_;
  Budget& budget_;
  std::vector<bool> is_in_set_;
  double miss_ = near_miss;
  Frame frame_;
};

}  // namespace

Frame choose_frame(const ConicProblem& problem, const Box& box, const Viewpoint& answer, Budget& budget) {
  return FrameChoice(problem, box, budget).run(answer);
}

}  // namespace conifer
