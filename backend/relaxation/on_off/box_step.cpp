#include "backend/relaxation/on_off/box_step.hpp"

#include <algorithm>

namespace conifer {

bool BoxStep::factor(Point hessian, double shift, double least_shift) {
  factor_.assign(hessian.begin(), hessian.end());
  for (std::size_t j = 0; j < size_; ++j) {
    double* __restrict column = &factor_[j * size_];
    column[j] += shift * std::abs(column[j]) + least_shift;
    std::size_t k = 0;
    for (; k + 1 < j; k += 2) {
      const double* a = &factor_[k * size_];
      const double* b = a + size_;
      const double first = a[j] * a[k];
      const double second = b[j] * b[k + 1];
      for (std::size_t i = j; i < size_; ++i) column[i] -= first * a[i] + second * b[i];
    }
    if (k < j) {
      const double* a = &factor_[k * size_];
      const double last = a[j] * a[k];
      for (std::size_t i = j; i < size_; ++i) column[i] -= last * a[i];
    }
    if (!(column[j] > 0)) return false;
    column[j] = 1 / column[j];
  }
  return true;
}

/// Solves with H. The right-hand side is zero before `first`.
void BoxStep::substitute(std::span<double> x, std::size_t first) const {
  for (std::size_t j = first; j < size_; ++j) {
    const double* column = &factor_[j * size_];
    const double factor = x[j] * column[j];
    for (std::size_t i = j + 1; i < size_; ++i) x[i] -= factor * column[i];
  }
  for (std::size_t j = size_; j-- > 0;) {
    const double* column = &factor_[j * size_];
    double sum = x[j];
    for (std::size_t i = size_ - 1; i > j; --i) sum -= column[i] * x[i];
    x[j] = sum * column[j];
  }
}

void BoxStep::hold(std::size_t variable) {
  responses_.resize((held_.size() + 1) * size_);
  const std::span<double> response(&responses_[held_.size() * size_], size_);
  std::fill(response.begin(), response.end(), 0);
  response[variable] = 1;
  substitute(response, variable);
  for (std::size_t k = 0; k < held_.size(); ++k) {
    const double factor = response[held_[k]];
    for (std::size_t i = 0; i < size_; ++i) response[i] -= factor * responses_[k * size_ + i];
  }
  const double unit = 1 / response[variable];
  const double move = step_[variable] - target_[variable];
  for (std::size_t i = 0; i < size_; ++i) target_[i] += move * (response[i] *= unit);
  held_.push_back(variable);
  for (const std::size_t j : held_) target_[j] = step_[j];
}

bool BoxStep::solve(Point hessian, Point gradient, std::span<const Interval> box, double least_shift) {
  size_ = gradient.size();
  for (double shift = 1e-13; !factor(hessian, shift, least_shift); shift *= 100, least_shift *= 100) {
    if (shift > 1) return false;
  }
  step_.assign(size_, 0);
  target_.resize(size_);
  std::transform(gradient.begin(), gradient.end(), target_.begin(), std::negate());
  substitute(target_, 0);
  held_.clear();
  while (held_.size() < size_) {
    double length = 1;
    std::size_t blocker = size_;
    for (std::size_t j = 0; j < size_; ++j) {
      const double allowed = std::clamp(target_[j], box[j].lower, box[j].upper);
      if (allowed == target_[j] || !(std::abs(allowed - step_[j]) <= length * std::abs(target_[j] - step_[j])))
        continue;
      length = (allowed - step_[j]) / (target_[j] - step_[j]);
      blocker = j;
    }
    for (std::size_t j = 0; j < size_; ++j)
      step_[j] = std::clamp(step_[j] + length * (target_[j] - step_[j]), box[j].lower, box[j].upper);
    if (blocker == size_) break;
    step_[blocker] = std::clamp(target_[blocker], box[blocker].lower, box[blocker].upper);
    hold(blocker);
  }
  return largest_magnitude(step_) < infinity;
}

}  // namespace conifer
