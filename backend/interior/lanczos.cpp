#include "backend/interior/lanczos.hpp"

#include <random>

#include "backend/core/kernels.hpp"
#include "dcp/conic/dense.hpp"

namespace conifer {
namespace {

constexpr int most_lanczos_steps = 40;
constexpr int lanczos_steps_between_looks = 6;
/// The eigenvalue only gives the length of a step, which is checked before it is taken.
constexpr double lanczos_accuracy = 0.02;

/// The least eigenvalue of the tridiagonal matrix. Its error is at most the last entry beside the diagonal, which is
/// not part of the matrix, times the last entry of its eigenvector.
std::pair<double, double> least_ritz_value(Point diagonal, Point beside) {
  const int size = static_cast<int>(diagonal.size());
  std::vector<double> entries;
  const dense::View matrix = dense::shaped(entries, size, size);
  for (int k = 0; k < size; ++k) {
    matrix(k, k) = diagonal[k];
    if (k > 0) matrix(k, k - 1) = beside[k - 1];
  }
  const std::vector<double> values =
      largest_magnitude(entries) < infinity ? dense::eigenvalues(matrix, true) : std::vector<double>();
  return values.empty() ? std::pair(-infinity, 0.0)
                        : std::pair(values[0], std::abs(beside.back() * matrix(size - 1, 0)));
}

}  // namespace

double estimate_least_eigenvalue(int size, const std::function<void(Point, std::span<double>)>& multiply, double unit) {
  // A new vector that is this short beside the eigenvalues is rounding error: the basis spans an invariant subspace.
  constexpr double exhausted_share = 1e-8;
  std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): a run must repeat.
  std::vector<std::vector<double>> basis;
  std::vector<double> next(size);
  for (double& value : next) value = static_cast<double>(random()) / std::minstd_rand::max() - 0.5;
  std::vector<double> diagonal;
  std::vector<double> beside;
  double length = std::sqrt(wide::inner_product(next.data(), next.data(), size));
  for (int steps = 1;; ++steps) {
    for (double& value : next) value /= length;
    multiply(basis.emplace_back(next), next);
    diagonal.push_back(wide::inner_product(next.data(), basis.back().data(), size));
    for (const std::vector<double>& earlier : basis)
      wide::add_multiple(-wide::inner_product(next.data(), earlier.data(), size), earlier.data(), next.data(), size);
    length = beside.emplace_back(std::sqrt(wide::inner_product(next.data(), next.data(), size)));
    const bool is_last =
        steps == std::min(size, most_lanczos_steps) || !(length > exhausted_share * (unit + std::abs(diagonal.back())));
    if (!is_last && steps % lanczos_steps_between_looks != 0) continue;
    const auto [value, error] = least_ritz_value(diagonal, beside);
    if (is_last || error <= lanczos_accuracy * std::max(unit, std::abs(value))) return value - error;
  }
}

}  // namespace conifer
