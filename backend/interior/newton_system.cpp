#include "backend/interior/newton_system.hpp"

namespace conifer {
namespace {

/// This is added to each pivot, with its sign. Iterative refinement takes it out again.
constexpr double newton_regularization = 1e-10;
/// A Schur complement has tiny pivots that matter.
constexpr double schur_regularization = 1e-12;
constexpr double regularization_growth = 100;
constexpr double least_regularization = 2e-14;
constexpr double largest_regularization = 2e-6;
constexpr double widest_balance = 1e6;
constexpr double work_per_newton_entry = 0.03;
constexpr double work_per_newton_row = 0.2;
/// Of the Schur complement, in the pattern, its analysis and the values.
constexpr double bytes_per_schur_entry = 80;
/// Of a matrix cone, in its own matrices and in the vectors of the method.
constexpr double bytes_per_matrix_entry = 150;

}  // namespace

NewtonSystem::NewtonSystem(StandardForm& form, Budget& budget)
    : form_(form),
      budget_(budget),
      n_(static_cast<int>(form.c.size())),
      regularization_(form.matrices.empty() ? newton_regularization : schur_regularization),
      bound_weights_(form.bounds.size) {
  double bytes = 0;
  for (const auto& matrix : form.matrices)
    bytes += bytes_per_schur_entry * std::pow(matrix.cone.variables().size(), 2) / 2 +
             bytes_per_matrix_entry * std::pow(matrix.cone.order(), 2);
  if (budget.has_room_for(bytes)) lay_out();
}

void NewtonSystem::lay_out() {
  std::vector<ldl::Position> pattern;
  for (int j = 0; j < form_.p.size(); ++j) {
    for (const auto [i, value] : form_.p[j]) {
      if (i > j) break;
      pattern.push_back({i, j});
      entries_.push_back(value);
    }
  }
  const auto keep_rows = [&](int first, int size) {
    for (int i = first; i < first + size; ++i) {
      for (const auto [j, value] : form_.a[i]) {
        pattern.push_back({j, n_ + static_cast<int>(kept_rows_.size())});
        entries_.push_back(value);
      }
      kept_rows_.push_back(i);
    }
  };
  keep_rows(0, form_.equations);
  for (const auto& block : form_.kept_blocks()) keep_rows(block.first, block.size);
  constant_entries_ = entries_.size();
  std::vector<int> signs(n_, 1);
  signs.resize(n_ + kept_rows_.size(), -1);
  for (int first = n_ + form_.equations; const auto& block : form_.kept_blocks()) {
    const auto place = [&, extra = static_cast<int>(signs.size())](int k) {
      return k < block.size ? first + k : extra + k - block.size;
    };
    block.barrier->pattern([&](int i, int j) { pattern.push_back({place(i), place(j)}); });
    for (const int sign : block.barrier->extra_signs()) signs.push_back(sign);
    first += block.size;
  }
  for (int k = 0; k < form_.bounds.size; ++k) {
    const int j = bound_terms_.emplace_back(form_.a[form_.bounds.first + k][0]).index;
    pattern.push_back({j, j});
  }
  for (const auto& matrix : form_.matrices) {
    const std::vector<int> variables = matrix.cone.variables();
    for (std::size_t a = 0; a < variables.size(); ++a) {
      for (std::size_t b = a; b < variables.size(); ++b) pattern.push_back({variables[a], variables[b]});
    }
  }
  unknowns_ = signs.size();
  entries_.reserve(pattern.size());
  solver_.emplace(pattern, signs, budget_);
}

double NewtonSystem::work() const {
  double total =
      work_per_newton_entry * static_cast<double>(entries_.capacity()) + work_per_newton_row * (n_ + form_.a.size());
  for (const auto& matrix : form_.matrices) total += matrix.cone.work();
  return solver_ ? total + solver_->work() : infinity;
}

bool NewtonSystem::factor(Point s, Point z, double balance) {
  if (work() == infinity) return false;
  budget_.spend(work() - solver_->work());
  entries_.resize(constant_entries_);
  for (const auto& block : form_.kept_blocks()) block.barrier->block(entries_);
  for (int k = 0, i = form_.bounds.first; k < form_.bounds.size; ++k, ++i) {
    bound_weights_[k] = z[i] / s[i];
    entries_.push_back(bound_weights_[k] * bound_terms_[k].value * bound_terms_[k].value);
  }
  for (auto& matrix : form_.matrices) {
    const bool is_complete = matrix.cone.append_schur_complement(entries_, budget_);
    if (!is_complete) return false;
  }
  return solver_->factor(entries_, regularization_, std::clamp(balance, 1 / widest_balance, widest_balance));
}

int NewtonSystem::affordable_correctors() const {
  constexpr double most_correctors = 4;
  return static_cast<int>(std::min(most_correctors, 2 * work() / (work() - solver_->work_of_updates())) - 1);
}

bool NewtonSystem::regularize_less() {
  if (regularization_ <= least_regularization) return false;
  regularization_ /= regularization_growth;
  return true;
}

void NewtonSystem::regularize_as_usual() { regularization_ = std::max(regularization_, newton_regularization); }

bool NewtonSystem::regularize_more() {
  regularization_ *= regularization_growth;
  return regularization_ <= largest_regularization;
}

void NewtonSystem::solve(std::vector<double>& top, std::vector<double>& bottom, double tolerance) {
  const int first_bound = form_.bounds.first;
  both_.assign(top.begin(), top.end());
  both_.resize(unknowns_);
  for (std::size_t k = 0; k < kept_rows_.size(); ++k) both_[n_ + k] = bottom[kept_rows_[k]];
  for (int k = 0; k < form_.bounds.size; ++k) {
    const auto [j, value] = bound_terms_[k];
    both_[j] += value * bound_weights_[k] * bottom[first_bound + k];
  }
  for (const auto& matrix : form_.matrices) {
    for (int i = matrix.first; i < matrix.first + matrix.size; ++i) {
      for (const auto [j, value] : form_.a[i]) both_[j] += value * bottom[i];
    }
  }
  solver_->solve(both_, tolerance);
  std::copy_n(both_.begin(), n_, top.begin());
  for (std::size_t k = 0; k < kept_rows_.size(); ++k) bottom[kept_rows_[k]] = both_[n_ + k];
  for (int k = 0, i = first_bound; k < form_.bounds.size; ++k, ++i)
    bottom[i] = bound_weights_[k] * (bound_terms_[k].value * top[bound_terms_[k].index] - bottom[i]);
  for (auto& matrix : form_.matrices) {
    both_.resize(matrix.size);
    for (int k = 0; k < matrix.size; ++k) both_[k] = dot(form_.a[matrix.first + k], top);
    matrix.cone.scale(both_, both_);
    for (int k = 0; k < matrix.size; ++k) bottom[matrix.first + k] = both_[k] - bottom[matrix.first + k];
  }
}

}  // namespace conifer
