#include <algorithm>
#include <cmath>

#include "backend/cuts/disjunctions.hpp"
#include "dcp/conic/activity.hpp"

namespace conifer {
namespace {

/// A disjunction whose binaries are all this near whole numbers holds as it is.
constexpr double least_hull_fraction = 0.01;
constexpr double least_hull_distance = 1e-4;
/// Moving a binary counts so much more than moving another variable over its range. The cut is then the strongest for
/// the binaries as they are.
constexpr double binary_distance_weight = 10;
/// A round may take this share of all work so far.
constexpr double hull_share_at_root = 0.2;
constexpr double hull_work_at_node = 2000;

/// The convex hull of a disjunction (Balas, "Disjunctive programming: properties of the convex hull of feasible
/// points"), kept beside the LP. A point is in it if it is a sum of parts v_k, one for each case, with weights w_k >= 0
/// that add up to 1, where v_k has that case's rows and bounds with their constants times w_k.
///
/// An LP finds the distance D(p) of a point p from it. That is convex, and 0 on the hull, so with the proven bound and
/// the reduced costs d of the fixed columns p, every point x of the hull has  bound + d (x - p) <= 0.
class Hull {
 public:
  Hull(const Disjunction& disjunction, const CutContext& context) : columns_(disjunction.binaries) {
    columns_.insert(columns_.end(), disjunction.variables.begin(), disjunction.variables.end());
    std::vector<Affine> sums;
    for (std::size_t k = 0; k < columns_.size(); ++k) sums.push_back(-Affine::variable(problem_.add_variable(0, 0)));
    Affine weights;
    for (const unsigned values : disjunction.cases) weights.add(add_case(disjunction, values, context, sums));
    problem_.add_row(weights, 1, 1);
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      const int j = columns_[k];
      for (const double sign : {1, -1}) {
        sums[k].terms.push_back({problem_.add_variable(0), sign});
        problem_.cost.back() =
            k < disjunction.binaries.size() ? binary_distance_weight : 1 / context.lp.column_scale(j);
      }
      problem_.add_row(sums[k], 0, 0);
    }
    lp_ = std::make_unique<LinearProgram>(std::exchange(problem_, {}), context.lp.budget());
  }

  std::optional<Affine> cut(Point x) {
    for (int k = 0; k < std::ssize(columns_); ++k) lp_->set_bounds(k, x[columns_[k]], x[columns_[k]]);
    const LpStatus status = lp_->solve(infinity, 2 * lp_->row_count());
    if ((status != LpStatus::optimal && status != LpStatus::unfinished) || lp_->bound() < least_hull_distance)
      return std::nullopt;
    Affine form = Affine::number(lp_->bound());
    for (int k = 0; k < std::ssize(columns_); ++k) {
      const double slope = lp_->reduced_costs()[k];
      if (slope != 0) form.add(Affine{{{columns_[k], slope}}, -slope * x[columns_[k]]});
    }
    return form;
  }

 private:
  /// Adds a case's parts to the sums, and returns its weight. A part is measured from its lower bound.
  Affine add_case(const Disjunction& disjunction, unsigned values, const CutContext& context,
                  std::vector<Affine>& sums) {
    Affine weight = Affine::variable(problem_.add_variable(0, 1));
    std::vector<double> lower;
    std::vector<double> upper;
    std::vector<Affine> parts;
    for (unsigned k = 0; k < columns_.size(); ++k) {
      const bool is_binary = k < disjunction.binaries.size();
      lower.push_back(is_binary ? values >> k & 1U : context.lower[columns_[k]]);
      upper.push_back(is_binary ? lower[k] : context.upper[columns_[k]]);
      Affine& part = parts.emplace_back(std::isinf(lower[k]) ? Affine() : lower[k] * weight);
      if (lower[k] < upper[k]) {
        part.terms.push_back({problem_.add_variable(std::isinf(lower[k]) ? -infinity : 0), 1});
        if (upper[k] < infinity) problem_.add_row(part - upper[k] * weight, -infinity, 0);
      }
      sums[k].add(part);
    }
    for (const LpRow& row : disjunction.rows) {
      std::vector<Entry> local = row.entries;
      Affine body;
      for (auto& [index, coefficient] : local) {
        index = static_cast<int>(std::ranges::find(columns_, index) - columns_.begin());
        body.add(parts[index], coefficient);
      }
      const Interval range = Activity(local, lower, upper).range();
      if (range.lower < row.lower) problem_.add_row(body - row.lower * weight, 0, infinity);
      if (range.upper > row.upper) problem_.add_row(body - row.upper * weight, -infinity, 0);
    }
    return weight;
  }

  std::vector<int> columns_;  ///< The binaries first.
  ConicProblem problem_;      ///< While it is built.
  std::unique_ptr<LinearProgram> lp_;
};

/// Gives the LP the strength of the hull formulation without its size. The disjunctions take turns.
class HullCuts final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    if (!context.is_deep) return;
    if (!std::exchange(has_looked_, true)) {
      disjunctions_ = find_disjunctions(context);
      hulls_.resize(disjunctions_.size());
    }
    const Budget& budget = context.lp.budget();
    const double end = budget.work() + (context.at_root ? hull_share_at_root * budget.work() : hull_work_at_node);
    const Point x = context.x();
    const auto is_fractional = [&](int j) { return std::abs(x[j] - std::round(x[j])) > least_hull_fraction; };
    for (std::size_t count = 0; count < hulls_.size() && budget.work() < end; ++count) {
      turn_ = (turn_ + 1) % hulls_.size();
      if (std::ranges::none_of(disjunctions_[turn_].binaries, is_fractional)) continue;
      std::optional<Hull>& hull = hulls_[turn_];
      if (!hull) hull.emplace(disjunctions_[turn_], context);
      if (std::optional<Affine> cut = hull->cut(x)) emit(std::move(*cut));
    }
  }

 private:
  bool has_looked_ = false;
  std::vector<Disjunction> disjunctions_;
  std::vector<std::optional<Hull>> hulls_;
  std::size_t turn_ = 0;
};

}  // namespace

std::unique_ptr<Separator> make_hull_cuts() { return std::make_unique<HullCuts>(); }

}  // namespace conifer
