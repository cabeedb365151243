#include "backend/strengthen/block_barrier.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <tuple>

namespace conifer {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The weight of a block's off-diagonal entry, relative to its diagonal's, as Jeon, Linderoth and Miller have it. Their
/// cutting surfaces are strong only where that entry is positive.
constexpr double coupling_weight = 0.4;

/// One unknown: an entry of a block, with its mirror image.
struct Position {
  int row;
  int column;
};

std::vector<Position> positions_of(const std::vector<Block>& blocks) {
  std::vector<Position> positions;
  for (const Block& block : blocks) {
    positions.push_back({block.first, block.first});
    if (block.is_pair()) positions.insert(positions.end(), {{block.second, block.second}, {block.second, block.first}});
  }
  return positions;
}

std::vector<Block> moved(std::vector<Block> blocks, const VectorXd& direction, double step) {
  int k = 0;
  for (Block& block : blocks) {
    block.first_entry += step * direction[k++];
    if (!block.is_pair()) continue;
    block.second_entry += step * direction[k++];
    block.between += step * direction[k++];
  }
  return blocks;
}

double determinant(const Block& block) {
  return block.is_pair() ? block.first_entry * block.second_entry - block.between * block.between : block.first_entry;
}

/// log det(M - B) + log det B, or -infinity outside its domain. Leaves the factor of M - B.
double barrier(MatrixXd rest, const std::vector<Block>& blocks, Eigen::LLT<MatrixXd>& factor) {
  double value = 0;
  for (const Block& block : blocks) {
    if (!(block.first_entry > 0 && determinant(block) > 0)) return -infinity;
    value += std::log(determinant(block));
    rest(block.first, block.first) -= block.first_entry;
    if (!block.is_pair()) continue;
    rest(block.second, block.second) -= block.second_entry;
    rest(block.first, block.second) = rest(block.second, block.first) -= block.between;
  }
  if (factor.compute(rest).info() != Eigen::Success) return -infinity;
  value += 2 * factor.matrixLLT().diagonal().array().log().sum();
  return std::isfinite(value) ? value : -infinity;
}

MatrixXd inverse_of(const std::vector<Block>& blocks, int size) {
  MatrixXd inverse = MatrixXd::Zero(size, size);
  for (const Block& block : blocks) {
    inverse(block.first, block.first) = (block.is_pair() ? block.second_entry : 1) / determinant(block);
    if (!block.is_pair()) continue;
    inverse(block.second, block.second) = block.first_entry / determinant(block);
    inverse(block.first, block.second) = inverse(block.second, block.first) = -block.between / determinant(block);
  }
  return inverse;
}

/// The trace of S E_a S E_b, where E has ones at a position and its mirror image.
double curvature(const MatrixXd& s, Position a, Position b) {
  const double copies = (a.row == a.column ? 1 : 2) * (b.row == b.column ? 0.5 : 1);
  return copies * (s(a.row, b.row) * s(a.column, b.column) + s(a.row, b.column) * s(a.column, b.row));
}

}  // namespace

BlockBarrier::BlockBarrier(std::vector<double> matrix, std::vector<Block> pattern)
    : size_(static_cast<int>(std::lround(std::sqrt(matrix.size())))),
      matrix_(std::move(matrix)),
      blocks_(std::move(pattern)) {
  Eigen::Map<MatrixXd> m(matrix_.data(), size_, size_);
  for (int j = 0; j < size_; ++j) units_.push_back(std::sqrt(m(j, j)));
  for (int j = 0; j < size_; ++j) {
    for (int i = 0; i < size_; ++i) m(i, j) = i == j ? 1 - semidefinite_margin : m(i, j) / (units_[i] * units_[j]);
  }
  Eigen::LLT<MatrixXd> factor(m);
  if (size_ == 0 || factor.info() != Eigen::Success) return;
  // With S the inverse of M, a diagonal fits if its products with S's add up to less than 1. Often much more fits.
  const VectorXd inverse = factor.solve(MatrixXd::Identity(size_, size_)).diagonal();
  for (double share = 0.5; !usable_ && share > 0.1 / size_; share /= 2) {
    for (Block& block : blocks_) {
      block.first_entry = share / inverse[block.first];
      if (block.is_pair()) block.second_entry = share / inverse[block.second];
    }
    usable_ = barrier(m, blocks_, factor) > -infinity;
  }
}

std::vector<Block> BlockBarrier::blocks() const {
  std::vector<Block> result = usable_ ? blocks_ : std::vector<Block>();
  for (Block& block : result) {
    block.first_entry *= units_[block.first] * units_[block.first];
    if (!block.is_pair()) continue;
    block.second_entry *= units_[block.second] * units_[block.second];
    block.between *= units_[block.first] * units_[block.second];
  }
  return result;
}

int BlockBarrier::improve(Point weights, double slack, int steps, const Budget& budget) {
  if (!usable_) return 0;
  const Eigen::Map<const MatrixXd> m(matrix_.data(), size_, size_);
  const std::vector<Position> positions = positions_of(blocks_);
  const int count = static_cast<int>(positions.size());
  const auto weight = [&](int j) { return j >= 0 ? weights[j] * units_[j] * units_[j] : 0; };
  Eigen::LLT<MatrixXd> factor;
  double value = barrier(m, blocks_, factor);
  VectorXd gains(count);
  VectorXd gradient(count);
  MatrixXd hessian(count, count);
  for (int step = 0; step < steps; ++step) {
    if (budget.exhausted()) return step;
    double sum = 0;
    for (const Block& block : blocks_)
      sum += weight(block.first) * block.first_entry + weight(block.second) * block.second_entry;
    const double mu = slack * sum / (2 * size_);
    const MatrixXd rest = factor.solve(MatrixXd::Identity(size_, size_));
    const MatrixXd own = inverse_of(blocks_, size_);
    for (int a = 0; a < count; ++a) {
      const auto [row, column] = positions[a];
      gains[a] = (row == column ? 1 : coupling_weight) * std::sqrt(weight(row) * weight(column)) / mu;
      gradient[a] = gains[a] + (row == column ? 1 : 2) * (own(row, column) - rest(row, column));
      for (int b = a; b < count; ++b)
        hessian(b, a) =
            curvature(rest, positions[b], positions[a]) + (b < a + 3 ? curvature(own, positions[b], positions[a]) : 0);
    }
    const VectorXd direction = hessian.llt().solve(gradient);
    const double decrement = gradient.dot(direction);
    if (!(decrement > 0.5)) return step + 1;
    // The damped step 1 / (1 + sqrt(decrement)) is always safe, and one several times as long usually is.
    for (double length = std::min(1.0, 6 / std::sqrt(decrement));; length /= 2) {
      if (length < 0.1 / (1 + std::sqrt(decrement))) return step + 1;
      std::vector<Block> trial = moved(blocks_, direction, length);
      const double reached = barrier(m, trial, factor);
      if (!(reached + length * gains.dot(direction) >= value + 0.3 * length * decrement)) continue;
      value = reached;
      blocks_ = std::move(trial);
      break;
    }
  }
  return steps;
}

std::vector<Block> pair_rows(Point matrix, const std::vector<bool>& eligible) {
  const int size = static_cast<int>(eligible.size());
  // A weaker partial correlation is rounding error.
  constexpr double least_correlation = 1e-6;
  const bool has_pairs = std::ranges::count(eligible, true) > 1;
  const MatrixXd inverse =
      !has_pairs
          ? MatrixXd()
          : MatrixXd(Eigen::Map<const MatrixXd>(matrix.data(), size, size)).llt().solve(MatrixXd::Identity(size, size));
  std::vector<std::tuple<double, int, int>> links;
  for (int i = 0; has_pairs && i < size; ++i) {
    for (int j = i + 1; j < size; ++j) {
      const double correlation = -inverse(i, j) / std::sqrt(inverse(i, i) * inverse(j, j));
      if (eligible[i] && eligible[j] && correlation > least_correlation) links.emplace_back(-correlation, i, j);
    }
  }
  std::sort(links.begin(), links.end());
  std::vector<Block> blocks;
  std::vector<bool> taken(size);
  for (const auto& [strength, i, j] : links) {
    if (taken[i] || taken[j]) continue;
    taken[i] = taken[j] = true;
    blocks.push_back({i, j});
  }
  for (int j = 0; j < size; ++j) {
    if (!taken[j]) blocks.push_back({j});
  }
  return blocks;
}

}  // namespace conifer
