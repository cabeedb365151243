#include "backend/search/restart_policy.hpp"

#include <algorithm>
#include <utility>

namespace conifer {
namespace {

/// A tree over fewer integers is small whatever presolve does.
constexpr std::size_t fewest_integers_to_restart = 10;
/// A restart needs this share of the integers fixed.
constexpr double fixed_share = 0.35;
/// It repeats the root, and most trees with so much fixed end sooner than that. So it comes only between these
/// multiples of the work up to the end of the root. Later, there is too much of a tree to lose.
constexpr double earliest_restart = 2;
constexpr double latest_restart = 8;
/// A tree is judged after this work below its root, and this multiple of the work before. It starts over if it has
/// finished less than this share.
constexpr double work_before_regrowth = 6e4;
constexpr double roots_before_regrowth = 1;
constexpr double share_worth_losing = 0.4;

}  // namespace

RestartPolicy::RestartPolicy(const GlobalDomain& global, std::span<const int> integers, const Pieces& pieces,
                             const Budget& budget)
    : global_(global),
      integers_(integers),
      budget_(budget),
      is_allowed_(pieces.has(Piece::restarts) && integers.size() >= fewest_integers_to_restart),
      may_regrow_(pieces.has(Piece::restarts)) {}

bool RestartPolicy::is_near() const {
  if (!is_allowed_ || global_.is_empty() || budget_.work() > latest_restart * root_work_) return false;
  const auto fixed = std::ranges::count_if(integers_, [&](int j) { return global_.domain().is_fixed(j); });
  return static_cast<double>(fixed) >= fixed_share * static_cast<double>(integers_.size());
}

bool RestartPolicy::is_due() const { return budget_.work() >= earliest_restart * root_work_ && is_near(); }

/// A leaf at depth d stands for the share 2^-d of a tree whose sides are alike (Kilby, Slaney, Thiébaux and Walsh,
/// "Estimating search tree size").
bool RestartPolicy::take_regrowth(bool is_eager) {
  if (is_eager) return std::exchange(may_regrow_, false);
  if (!may_regrow_ || budget_.work() < (1 + roots_before_regrowth) * root_work_ + work_before_regrowth ||
      root_work_ == 0)
    return false;
  may_regrow_ = false;
  return finished_share_ < share_worth_losing;
}

}  // namespace conifer
