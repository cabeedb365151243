#include "backend/search/restart_policy.hpp"

#include <algorithm>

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

}  // namespace

RestartPolicy::RestartPolicy(const GlobalDomain& global, std::span<const int> integers, const Pieces& pieces,
                             const Budget& budget)
    : global_(global),
      integers_(integers),
      budget_(budget),
      is_allowed_(pieces.has(Piece::restarts) && integers.size() >= fewest_integers_to_restart) {}

bool RestartPolicy::is_near() const {
  if (!is_allowed_ || global_.is_empty() || budget_.work() > latest_restart * root_work_) return false;
  const auto fixed = std::ranges::count_if(integers_, [&](int j) { return global_.domain().is_fixed(j); });
  return static_cast<double>(fixed) >= fixed_share * static_cast<double>(integers_.size());
}

bool RestartPolicy::is_due() const { return budget_.work() >= earliest_restart * root_work_ && is_near(); }

}  // namespace conifer
