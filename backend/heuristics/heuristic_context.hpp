#pragma once

#include <functional>
#include <random>
#include <vector>

#include "backend/core/budget.hpp"
#include "backend/core/incumbent.hpp"
#include "backend/domain/domain.hpp"
#include "backend/relaxation/cutting_planes.hpp"
#include "backend/relaxation/relaxation.hpp"

namespace conifer {

/// Searches a problem for a point that beats the incumbent, within some work.
using SubSearch = std::function<Solution(const ConicProblem&, double work)>;

/// What a heuristic may do: narrow the domain, solve the relaxation there, and offer points. Whoever lends it the
/// domain and the relaxation puts them back afterwards.
class HeuristicContext {
 public:
  struct Means {
    const ConicProblem& problem;
    std::span<const int> integers;
    Relaxation& relaxation;
    Incumbent& incumbent;
    Budget& budget;
    const SubSearch& search;
  };

  /// `guide` is the point of the relaxation at the node in hand.
  HeuristicContext(const Means& means, Domain& domain, Point guide, double allowed_work, std::mt19937_64& random);

  [[nodiscard]] const ConicProblem& problem() const { return means_.problem; }
  [[nodiscard]] std::span<const int> integers() const { return means_.integers; }
  [[nodiscard]] const Domain& domain() const { return domain_; }
  [[nodiscard]] const Incumbent& incumbent() const { return means_.incumbent; }
  [[nodiscard]] std::mt19937_64& random() const { return random_; }
  [[nodiscard]] Point guide() const { return guide_; }
  /// Of the last solve.
  [[nodiscard]] Point point() const { return means_.relaxation.point(); }
  [[nodiscard]] std::vector<Entry> fractional() const;
  [[nodiscard]] double work() const { return means_.budget.work() - work_before_; }
  [[nodiscard]] std::unique_ptr<LinearProgram> copy_of_lp() const {
    const CuttingPlanes* planes = means_.relaxation.cutting_planes();
    return planes != nullptr && planes->has_solved() ? planes->copy_of_lp() : nullptr;
  }
  [[nodiscard]] bool may_go_on() const { return work() < allowed_work_ && !means_.budget.exhausted(); }

  /// These propagate. If that empties the domain, they change nothing and return false.
  bool narrow(const BoundChange& change);
  bool fix(int column, double value);
  /// Fixes an integer at a value within its bounds, or else at a neighbour of that.
  bool fix_near(int column, double value);
  struct Wish {
    int column = 0;
    Interval range;
  };
  /// Narrows to each range in turn. One that would empty the domain goes to `instead`, and if that returns false, so
  /// does this. Runs of wishes that succeed are propagated together, or each would scan the long rows again.
  bool grant(std::span<const Wish> wishes, const std::function<bool(const Wish&)>& instead);
  void back_to(std::size_t mark) { domain_.undo(mark); }
  void start_over() { domain_.undo(first_mark_); }

  /// Returns whether the relaxation has a point that would improve on the incumbent.
  bool solve();
  /// Fixes the integers at a point, and finds the best values of the other variables, with the conic subproblem where
  /// there are cones. Returns whether the incumbent improved.
  bool finish(Point x);
  /// Searches the domain with a tree of its own. Returns whether that came to its end.
  bool search();
  void spend(double work) const { means_.budget.spend(work); }

 private:
  const Means& means_;
  Domain& domain_;
  Point guide_;
  std::size_t first_mark_;
  double allowed_work_;
  double work_before_ = 0;
  std::mt19937_64& random_;
};

/// A way to look for good points. It proves nothing.
class Heuristic {
 public:
  virtual ~Heuristic() = default;
  /// Whether it has anything to try, given the best point so far.
  [[nodiscard]] virtual bool applies(const Incumbent& /*incumbent*/) const { return true; }
  /// Whether it looks beyond the node in hand, and so starts from the root's domain.
  [[nodiscard]] virtual bool is_global() const { return false; }
  virtual void run(HeuristicContext& context) = 0;
};

std::unique_ptr<Heuristic> make_rounding();
std::unique_ptr<Heuristic> make_diving(const ConicProblem& problem);
std::unique_ptr<Heuristic> make_swapping();
std::unique_ptr<Heuristic> make_pump();
std::unique_ptr<Heuristic> make_rens();
std::unique_ptr<Heuristic> make_rins();
std::unique_ptr<Heuristic> make_mutation();
std::unique_ptr<Heuristic> make_jumping();

/// Fixes the integers in the order of their weight in a point: up where the fraction exceeds a threshold and the rows
/// allow it, and otherwise down. Then finishes.
bool round_by_weight(HeuristicContext& context, Point x, double threshold);

}  // namespace conifer
