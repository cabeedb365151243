#include "dcp/spellings/factorization.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <set>
#include <utility>

#include "grammar/watch.hpp"

namespace conifer {
namespace {

/// A sparse pivot below this waits for the dense phase, which takes the largest first.
constexpr double smallest_sparse_pivot = 1e-4;

/// On a unit diagonal, a smaller entry of a factor is what rounding has left of 0.
constexpr double factor_noise = 1e-14;

/// Replaces the lower triangle by its Cholesky factor, a panel of columns at a time, so that a limit can end it.
/// Returns false if the matrix is not positive definite. The panels are those of `Eigen::LLT` and must stay so, since a
/// checkpoint is recognised by 13 digits of its problem.
bool factor_by_panels(Eigen::MatrixXd& matrix) {
  const Eigen::Index n = matrix.rows();
  const Eigen::Index panel = n < 32 ? n : std::clamp<Eigen::Index>(n / 128 * 16, 8, 128);
  for (Eigen::Index first = 0; first < n; first += panel) {
    const Eigen::Index width = std::min(panel, n - first);
    const Eigen::Index rest = n - first - width;
    auto corner = matrix.block(first, first, width, width);
    auto below = matrix.block(first + width, first, rest, width);
    if (Eigen::internal::llt_inplace<double, Eigen::Lower>::unblocked(corner) >= 0) return false;
    if (rest == 0) break;
    corner.transpose().triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(below);
    matrix.bottomRightCorner(rest, rest).selfadjointView<Eigen::Lower>().rankUpdate(below, -1);
    Watch::step(rest * width);
  }
  return true;
}

class Factorizer {
 public:
  explicit Factorizer(LowerRows lower_rows)
      : size_(static_cast<int>(lower_rows.size())),
        noise_(1e-14 * (10 + std::min(size_, 1000))),
        diagonal_(size_),
        scales_(size_, 1),
        neighbours_(size_),
        eliminated_(size_) {
    for (int i = 0; i < size_; ++i) {
      normalize(lower_rows[i]);
      for (const Entry& entry : lower_rows[i]) {
        if (entry.index == i) {
          diagonal_[i] = entry.value;
        } else {
          neighbours_[i].push_back(entry);
          neighbours_[entry.index].push_back({i, entry.value});
        }
      }
    }
  }

  Factorization run() {
    auto direction = scale();
    if (!direction) {
      eliminate_sparsely();
      direction = eliminate_densely();
    }
    if (direction) return {{}, complete(*direction)};
    for (Factorization::Square& square : result_.squares) {
      for (Entry& entry : square.row) entry.value *= scales_[entry.index];
    }
    return std::move(result_);
  }

 private:
  using Direction = std::optional<std::vector<Entry>>;

  Direction scale() {
    for (int i = 0; i < size_; ++i) {
      if (diagonal_[i] < 0) return {{{i, 1}}};
      if (diagonal_[i] > 0 || neighbours_[i].empty()) continue;
      const Entry other = neighbours_[i][0];
      return {{{i, -(std::abs(diagonal_[other.index]) / std::abs(other.value) + 1) * std::copysign(1, other.value)},
               {other.index, 1}}};
    }
    for (int i = 0; i < size_; ++i) {
      if (diagonal_[i] > 0) scales_[i] = std::sqrt(std::exchange(diagonal_[i], 1));
    }
    for (int i = 0; i < size_; ++i) {
      for (Entry& entry : neighbours_[i]) entry.value /= scales_[i] * scales_[entry.index];
    }
    return std::nullopt;
  }

  void eliminate_sparsely() {
    std::set<std::pair<std::size_t, int>> by_degree;
    for (int i = 0; i < size_; ++i) by_degree.emplace(neighbours_[i].size(), i);
    while (!by_degree.empty()) {
      const auto [degree, pivot] = by_degree.extract(by_degree.begin()).value();
      if (degree > 2 && 4 * degree > by_degree.size()) break;
      const std::vector<Entry> column = neighbours_[pivot];
      const bool vanishes =
          std::abs(diagonal_[pivot]) <= noise_ &&
          std::all_of(column.begin(), column.end(), [&](const Entry& e) { return std::abs(e.value) <= noise_; });
      if (!vanishes && diagonal_[pivot] < smallest_sparse_pivot) continue;
      for (const Entry& entry : column) {
        const bool waits = by_degree.erase({neighbours_[entry.index].size(), entry.index}) == 0;
        update_row(entry, pivot, vanishes ? 0 : entry.value / diagonal_[pivot]);
        if (!waits || std::abs(diagonal_[entry.index]) <= noise_)
          by_degree.emplace(neighbours_[entry.index].size(), entry.index);
      }
      eliminated_[pivot] = true;
      neighbours_[pivot] = {};
      if (!vanishes) add_square(pivot, diagonal_[pivot], column);
    }
  }

  /// Subtracts a multiple of the pivot's row from a neighbour's.
  void update_row(const Entry& neighbour, int pivot, double multiple) {
    std::vector<Entry>& row = neighbours_[neighbour.index];
    Watch::step(row.size());
    std::erase_if(row, [&](const Entry& entry) { return entry.index == pivot; });
    if (multiple == 0) return;
    diagonal_[neighbour.index] -= multiple * neighbour.value;
    const auto middle = std::ssize(row);
    for (const Entry& entry : neighbours_[pivot]) {
      if (entry.index != neighbour.index) row.push_back({entry.index, -multiple * entry.value});
    }
    std::inplace_merge(row.begin(), row.begin() + middle, row.end(),
                       [](const Entry& a, const Entry& b) { return a.index < b.index; });
    normalize(row);
  }

  void add_square(int pivot, double diagonal, std::vector<Entry> column) {
    column.push_back({pivot, diagonal});
    for (Entry& entry : column) entry.value /= std::sqrt(diagonal);
    result_.squares.push_back({pivot, std::move(column)});
  }

  Direction eliminate_densely() {
    std::vector<int> left;
    std::vector<int> position(size_);
    for (int i = 0; i < size_; ++i) {
      position[i] = static_cast<int>(left.size());
      if (!eliminated_[i]) left.push_back(i);
    }
    const auto n = std::ssize(left);
    Eigen::MatrixXd rest = Eigen::MatrixXd::Zero(n, n);
    for (const int i : left) {
      rest(position[i], position[i]) = diagonal_[i];
      for (const Entry& entry : neighbours_[i]) rest(position[entry.index], position[i]) = entry.value;
    }
    const auto add_column = [&](Eigen::Index k, const Eigen::VectorXd& column) {
      Factorization::Square& square = result_.squares.emplace_back(Factorization::Square{left[k], {}});
      Watch::step(n);
      for (Eigen::Index i = 0; i < n; ++i) {
        if (column[i] != 0) square.row.push_back({left[i], column[i]});
      }
    };
    if (n == 0) return std::nullopt;
    if (Eigen::MatrixXd factor = rest; factor_by_panels(factor) && factor.diagonal().minCoeff() > 1e-3) {
      factor.triangularView<Eigen::StrictlyUpper>().setZero();
      for (Eigen::Index k = 0; k < n; ++k) add_column(k, factor.col(k));
      return std::nullopt;
    }
    for (Eigen::Index k = 0; rest.diagonal().maxCoeff(&k) > noise_ && rest.diagonal().minCoeff() >= -noise_;) {
      const Eigen::VectorXd column = rest.col(k) / std::sqrt(rest(k, k));
      add_column(k, column);
      rest.noalias() -= column * column.transpose();
      rest.row(k).setZero();
      rest.col(k).setZero();
    }
    Eigen::Index i = 0;
    Eigen::Index j = 0;
    if (rest.diagonal().minCoeff(&i) < -noise_) return {{{left[i], 1}}};
    if (rest.cwiseAbs().maxCoeff(&i, &j) > 2 * noise_)
      return {{{left[i], 1}, {left[j], -std::copysign(1, rest(i, j))}}};
    return std::nullopt;
  }

  /// Extends a direction over what was left, so that every square taken out so far vanishes on it.
  [[nodiscard]] std::vector<Entry> complete(const std::vector<Entry>& partial) const {
    std::vector<double> d(size_);
    for (const Entry& entry : partial) d[entry.index] = entry.value;
    std::for_each(result_.squares.rbegin(), result_.squares.rend(), [&](const Factorization::Square& square) {
      const auto own =
          std::find_if(square.row.begin(), square.row.end(), [&](const Entry& e) { return e.index == square.pivot; });
      d[square.pivot] = -dot(square.row, d) / own->value;
    });
    std::vector<Entry> direction;
    for (int i = 0; i < size_; ++i) {
      if (d[i] != 0) direction.push_back({i, d[i] / scales_[i]});
    }
    return direction;
  }

  int size_;
  double noise_;
  std::vector<double> diagonal_;
  std::vector<double> scales_;
  std::vector<std::vector<Entry>> neighbours_;  ///< The entries off the diagonal, sorted.
  std::vector<bool> eliminated_;
  Factorization result_;
};

}  // namespace

Factorization factor_semidefinite(LowerRows lower_rows) { return Factorizer(std::move(lower_rows)).run(); }

std::optional<Factorization> factor_as_model(const LowerRows& lower_rows) {
  // Completing the squares divides by the diagonal, so it must be no rounding error.
  constexpr double least_own_share = 1e-6;
  const std::size_t size = lower_rows.size();
  std::size_t entries = 0;
  for (const std::vector<Entry>& row : lower_rows) entries += row.size();
  if (4 * entries < size * size) return std::nullopt;
  std::vector<double> matrix(size * size);
  for (std::size_t i = 0; i < size; ++i) {
    for (const auto [j, value] : lower_rows[i]) matrix[i * size + j] += value;
    for (std::size_t j = 0; j < i; ++j) matrix[j * size + i] = matrix[i * size + j];
    if (!(matrix[i * size + i] > 0)) return std::nullopt;
  }
  std::optional<FactorModel> model = find_factor_model(matrix, static_cast<int>(size));
  if (!model || !model->is_exact) return std::nullopt;
  Factorization result;
  for (const std::vector<double>& factor : model->factors) {
    std::vector<Entry>& row = result.squares.emplace_back(Factorization::Square{-1, {}}).row;
    for (int j = 0; j < std::ssize(factor); ++j) {
      if (std::abs(factor[j]) > factor_noise * std::sqrt(matrix[j * (size + 1)])) row.push_back({j, factor[j]});
    }
  }
  for (int j = 0; j < std::ssize(model->diagonal); ++j) {
    if (!(model->diagonal[j] > least_own_share * matrix[j * (size + 1)])) return std::nullopt;
    result.squares.push_back({-1, {{j, std::sqrt(model->diagonal[j])}}});
  }
  result.model = std::move(model);
  return result;
}

}  // namespace conifer
