#include "backend/strengthen/block_search.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace conifer {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// How far below the largest weighted diagonal the barrier stays. So every variable keeps a share, which
/// weakens the root a little and halves the tree.
constexpr double barrier_slack = 0.45;
/// Blocks are not reweighed, and go near to the largest weighted trace.
constexpr double block_slack = 0.02;
constexpr int first_steps = 12;
constexpr int first_steps_with_pairs = 80;
/// The work of a step of the barrier, and of a Cholesky factorisation, for the cube of its size.
constexpr double step_work = 5e-4;
constexpr double cholesky_work = 6e-5;
/// The first steps on a focus may take this much work, and this share of all work so far.
constexpr double free_focus_work = 3e3;
constexpr double focus_share = 0.1;
/// The focus changes once this share of the attention is outside it.
constexpr double stray_share = 0.1;
/// The rows outside take this share of the most that all rows could take alike, and leave the rest to the focus.
constexpr double fixed_share_of_most = 0.4;

double cube(std::size_t size) { return std::pow(static_cast<double>(size), 3); }

void scale_to_sum_one(std::vector<double>& values) {
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  for (double& value : values) value /= sum;
}

}  // namespace

BlockSearch::BlockSearch(std::vector<double> matrix, std::vector<Gift> gifts, Budget& budget)
    : matrix_(std::move(matrix)),
      gifts_(std::move(gifts)),
      budget_(&budget),
      has_pairs_(std::ranges::count(gifts_, Gift::pair) > 0),
      fixed_(gifts_.size()),
      weights_(gifts_.size()),
      attention_(gifts_.size()) {
  std::vector<int> giving;
  for (int j = 0; j < size(); ++j) {
    if (gifts_[j] == Gift::nothing) continue;
    giving.push_back(j);
    weights_[j] = 1 / matrix_[j * (gifts_.size() + 1)];
  }
  scale_to_sum_one(weights_);
  // Nothing tells yet which rows should be paired, so all are in the focus then.
  if (has_pairs_ || giving.size() <= affordable_focus()) {
    is_usable_ = focus_on(std::move(giving));
  } else {
    choose_fixed_diagonal();
  }
}

std::size_t BlockSearch::affordable_focus() const {
  return static_cast<std::size_t>(
      std::cbrt((free_focus_work + focus_share * budget_->work()) / (first_steps * step_work)));
}

/// Row j alone could give 1 / S_jj, where S is the inverse of M. All together can give that diagonal U divided by the
/// largest eigenvalue of U^(1/2) S U^(1/2), which the power method estimates from below.
void BlockSearch::choose_fixed_diagonal() {
  constexpr int power_steps = 20;
  constexpr int most_halvings = 3;
  const Eigen::LLT<MatrixXd> factor(Eigen::Map<const MatrixXd>(matrix_.data(), size(), size()));
  budget_->spend(3 * cholesky_work * cube(gifts_.size()));
  if (factor.info() != Eigen::Success) return;
  // Column j of the inverse factor is 0 above row j, so it is solved for in panels.
  constexpr int panel = 64;
  VectorXd roots(size());
  for (int first = 0; first < size() && !budget_->exhausted(); first += panel) {
    const int rows = size() - first;
    MatrixXd inverse = MatrixXd::Identity(rows, std::min(panel, rows));
    factor.matrixLLT().bottomRightCorner(rows, rows).triangularView<Eigen::Lower>().solveInPlace(inverse);
    roots.segment(first, inverse.cols()) = inverse.colwise().norm().cwiseInverse();
  }
  if (budget_->exhausted()) return;
  VectorXd direction(size());
  for (int j = 0; j < size(); ++j) {
    if (gifts_[j] == Gift::nothing) roots[j] = 0;
    direction[j] = std::sin(j + 1.0);
  }
  for (int step = 0; step < power_steps; ++step)
    direction = roots.cwiseProduct(factor.solve(roots.cwiseProduct(direction.normalized())));
  for (int j = 0; j < size(); ++j) fixed_[j] = fixed_share_of_most * roots[j] * roots[j] / direction.norm();
  for (int attempt = 0; attempt < most_halvings && !is_usable_; ++attempt) {
    if (attempt > 0) std::ranges::for_each(fixed_, [](double& entry) { entry /= 2; });
    is_usable_ = focus_on({});
  }
  next_focus_ = 0;
}

/// With the focus last, the last block of the Cholesky factor is the factor of its Schur complement. That the
/// factorisation succeeds with a margin proves the rest. Returns whether it does; if not, nothing changes.
bool BlockSearch::focus_on(std::vector<int> rows) {
  const double before = budget_->work();
  std::ranges::sort(rows);
  std::vector<int> order;
  for (int j = 0; j < size(); ++j) {
    if (!std::ranges::binary_search(rows, j)) order.push_back(j);
  }
  const auto outside = std::ssize(order);
  order.insert(order.end(), rows.begin(), rows.end());
  MatrixXd rest = Eigen::Map<const MatrixXd>(matrix_.data(), size(), size())(order, order);
  rest.diagonal() *= 1 - semidefinite_margin;
  for (int k = 0; k < outside; ++k) rest(k, k) -= fixed_[order[k]];
  const Eigen::LLT<Eigen::Ref<MatrixXd>> factor(rest);
  budget_->spend(cholesky_work * cube(gifts_.size()));
  if (factor.info() != Eigen::Success) return false;
  if (rows.empty()) return true;
  const MatrixXd root = rest.bottomRightCorner(size() - outside, size() - outside).triangularView<Eigen::Lower>();
  const MatrixXd complement = root * root.transpose();
  const std::vector<double> entries(complement.data(), complement.data() + complement.size());
  std::vector<bool> pairable;
  for (const int j : rows) pairable.push_back(gifts_[j] == Gift::pair);
  BlockBarrier barrier(entries, pair_rows(entries, pairable));
  if (!barrier.is_usable()) return false;
  barrier_ = std::move(barrier);
  focus_ = std::move(rows);
  improve(has_pairs_ ? first_steps_with_pairs : first_steps);
  next_focus_ = budget_->work() + (budget_->work() - before);
  return true;
}

void BlockSearch::improve(int newton_steps) {
  std::vector<double> weights;
  for (const int j : focus_) weights.push_back(weights_[j]);
  const int steps = barrier_->improve(weights, has_pairs_ ? block_slack : barrier_slack, newton_steps, *budget_);
  budget_->spend((steps + 0.3) * (20 + step_work * cube(focus_.size())));
}

void BlockSearch::refocus() {
  double outside = std::accumulate(attention_.begin(), attention_.end(), 0.0);
  const double all = outside;
  for (const int j : focus_) outside -= attention_[j];
  if (outside <= stray_share * all || budget_->work() < next_focus_) return;
  std::vector<int> rows;
  for (int j = 0; j < size(); ++j) {
    if (attention_[j] > 0) rows.push_back(j);
  }
  std::ranges::stable_sort(rows, std::greater(), [&](int j) { return attention_[j]; });
  rows.resize(std::min(rows.size(), affordable_focus()));
  double held = 0;
  for (const int j : rows) held += attention_[j];
  if (all - held < outside - stray_share * all / 2) focus_on(std::move(rows));
}

void BlockSearch::learn(Point gains, double share, int newton_steps) {
  std::vector<double> own;
  for (int j = 0; j < size(); ++j) own.push_back(gifts_[j] != Gift::nothing ? std::max(0.0, gains[j]) : 0);
  if (const double largest = largest_magnitude(own); largest == 0 || std::isinf(largest)) return;
  scale_to_sum_one(own);
  for (int j = 0; j < size(); ++j) {
    weights_[j] += share * (own[j] - weights_[j]);
    attention_[j] += share * (own[j] - attention_[j]);
  }
  refocus();
  if (barrier_) improve(newton_steps);
}

std::vector<Block> BlockSearch::blocks() const {
  std::vector<Block> result = barrier_ ? barrier_->blocks() : std::vector<Block>();
  for (Block& block : result) {
    block.first = focus_[block.first];
    if (block.is_pair()) block.second = focus_[block.second];
  }
  for (int j = 0; j < size(); ++j) {
    if (fixed_[j] > 0 && !std::ranges::binary_search(focus_, j))
      result.push_back({.first = j, .first_entry = fixed_[j]});
  }
  return result;
}

}  // namespace conifer
