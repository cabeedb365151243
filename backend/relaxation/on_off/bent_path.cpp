#include "backend/relaxation/on_off/bent_path.hpp"

#include <algorithm>
#include <functional>

#include "backend/relaxation/on_off/terms/kernels.hpp"

namespace conifer {

void BentPath::clear_limits() {
  limits_.clear();
  entries_.clear();
}

int BentPath::add_limit(Entries normal, Interval room, double compliance) {
  limits_.push_back({entries_.size(), normal.size(), room, compliance});
  entries_.insert(entries_.end(), normal.begin(), normal.end());
  return static_cast<int>(limits_.size()) - 1;
}

/// Rounding may leave a semidefinite matrix a little indefinite, so its diagonal is raised by a growing share.
bool BentPath::factor(Point hessian) {
  constexpr double first_shift = 1e-13;
  constexpr int tries = 7;
  const std::size_t size = step_.size();
  double shift = first_shift;
  for (int attempt = 0; attempt < tries; ++attempt, shift *= 100) {
    factors_.assign(hessian.begin(), hessian.end());
    for (std::size_t j = 0; j < size; ++j) factors_[j * size + j] = (1 + shift) * std::abs(hessian[j * size + j]);
    const bool is_definite = kernel::factor(factors_, size);
    if (is_definite) return true;
  }
  return false;
}

bool BentPath::solve(Point hessian, Point gradient, bool seeks_apexes) {
  step_.assign(gradient.size(), 0);
  pivots_.clear();
  for (Limit& limit : limits_) {
    limit.at_step = 0;
    limit.is_met = false;
  }
  const bool is_factored = factor(hessian);
  if (!is_factored) return false;
  target_.resize(gradient.size());
  std::ranges::transform(gradient, target_.begin(), std::negate());
  kernel::solve(factors_, target_);
  for (Limit* met = advance(); met != nullptr; met = advance()) {
    Limit* other = seeks_apexes ? other_side_of_apex(*met) : nullptr;
    keep_to(*met, std::clamp(met->at_target, met->room.lower, met->room.upper));
    if (other != nullptr) keep_to(*other, other->opens_wedge ? other->room.lower : other->room.upper);
  }
  return largest_magnitude(step_) < infinity;
}

/// Goes towards the target, and returns the limit that stops it, if any.
BentPath::Limit* BentPath::advance() {
  double length = 1;
  Limit* blocker = nullptr;
  for (Limit& limit : limits_) {
    if (limit.is_met) continue;
    limit.at_target = dot(normal_of(limit), target_);
    const double allowed = std::clamp(limit.at_target, limit.room.lower, limit.room.upper);
    if (allowed == limit.at_target) continue;
    const double reach = (allowed - limit.at_step) / (limit.at_target - limit.at_step);
    if (!(reach <= length)) continue;
    length = std::max(reach, 0.0);
    blocker = &limit;
  }
  for (std::size_t j = 0; j < step_.size(); ++j) step_[j] += length * (target_[j] - step_[j]);
  for (Limit& limit : limits_) limit.at_step += length * (limit.at_target - limit.at_step);
  return blocker;
}

/// The slacks of a wedge's two sides add up to its width, which is negative beyond the apex.
BentPath::Limit* BentPath::other_side_of_apex(Limit& limit) {
  Limit* first = limit.opens_wedge || &limit == limits_.data() ? &limit : &limit - 1;
  if (!first->opens_wedge) return nullptr;
  Limit* second = first + 1;
  const double width = (first->at_target - first->room.lower) + (second->room.upper - second->at_target);
  return first->is_met || second->is_met || width > 0 ? nullptr : &limit == first ? second : first;
}

void BentPath::keep_to(Limit& limit, double side) {
  // A limit that those already met imply leaves only the rounding error of its pivot.
  constexpr double dependent_share = 1e-13;
  const std::size_t size = step_.size();
  const Entries normal = normal_of(limit);
  limit.is_met = true;
  responses_.resize((pivots_.size() + 1) * size);
  const std::span<double> response(&responses_[pivots_.size() * size], size);
  std::ranges::fill(response, 0);
  for (const auto [j, value] : normal) response[j] += value;
  kernel::solve(factors_, response, std::ranges::min(normal, {}, &Entry::index).index);
  const double alone = dot(normal, response);
  for (std::size_t k = 0; k < pivots_.size(); ++k) {
    const Point earlier(&responses_[k * size], size);
    kernel::add_scaled(-dot(normal, earlier) / pivots_[k], earlier, response);
  }
  const double pivot = dot(normal, response) + limit.compliance;
  if (!(pivot > dependent_share * alone)) return;
  kernel::add_scaled((side - dot(normal, target_)) / pivot, response, target_);
  pivots_.push_back(pivot);
}

}  // namespace conifer
