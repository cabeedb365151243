#include "backend/interior/matrix_cone.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <numbers>
#include <utility>

#include "backend/core/kernels.hpp"
#include "backend/interior/lanczos.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {
namespace {

/// The work of one multiplication: with an index, in a pass over a vector, and in a product of matrices.
constexpr double indexed_work = 1e-3;
constexpr double streamed_work = 2.5e-4;
constexpr double blocked_work = 6e-5;
constexpr double products_an_iteration = 16;
/// This scaling converges more slowly from very near the boundary, so a step stays further from it.
constexpr double usable_share = 0.94;

constexpr double root_half = std::numbers::sqrt2 / 2;

}  // namespace

MatrixCone::MatrixCone(int order, const SparseRows& rows, int first_row) : order_(order) {
  std::map<int, std::vector<Element>> by_variable;
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j <= i; ++j) {
      for (const auto [variable, value] : rows[first_row + triangle_index(i, j)])
        by_variable[variable].push_back({i, j, i == j ? value : value / root_half});
    }
  }
  for (const auto& [variable, own] : by_variable) coefficients_.push_back({variable, 0, own.size()});
  std::ranges::stable_sort(coefficients_, std::greater(), &Coefficient::end);
  for (Coefficient& own : coefficients_) {
    own.first = elements_.size();
    own.end += own.first;
    for (const Element& element : by_variable[own.variable]) {
      elements_.push_back(element);
      own.support.insert(own.support.end(), {element.row, element.column});
    }
    std::ranges::sort(own.support);
    own.support.erase(std::unique(own.support.begin(), own.support.end()), own.support.end());
  }
  work_ = products_an_iteration * blocked_work * std::pow(order, 3);
  for (const Coefficient& own : coefficients_) work_ += cheapest_way(own).second;
}

std::vector<int> MatrixCone::variables() const {
  std::vector<int> all;
  for (const Coefficient& own : coefficients_) all.push_back(own.variable);
  return all;
}

void MatrixCone::centre(Output point) const {
  std::ranges::fill(point, 0);
  for (int i = 0; i < order_; ++i) point[triangle_index(i, i)] = 1;
}

dense::View MatrixCone::unpack(Point x, std::vector<double>& to) const {
  const dense::View matrix = square(to);
  for (int i = 0, k = 0; i < order_; ++i) {
    for (int j = 0; j < i; ++j) matrix(i, j) = matrix(j, i) = root_half * x[k++];
    matrix(i, i) = x[k++];
  }
  return matrix;
}

/// Of the matrix's symmetric part.
void MatrixCone::pack(dense::ConstView matrix, Output x) const {
  for (int i = 0, k = 0; i < order_; ++i) {
    for (int j = 0; j < i; ++j) x[k++] = root_half * (matrix(i, j) + matrix(j, i));
    x[k++] = matrix(i, i);
  }
}

bool MatrixCone::update(Barrier::Pair at) {
  unpack(at.z, z_);
  z_factor_ = z_;
  const bool has_z = dense::factor_cholesky(square(z_factor_));
  const bool has_s = dense::factor_cholesky(unpack(at.s, s_factor_));
  if (!has_z || !has_s) return false;
  inverse_ = s_factor_;
  const dense::View inverse = square(inverse_);
  dense::invert_from_cholesky(inverse);
  for (int i = 0; i < order_; ++i) {
    for (int j = 0; j < i; ++j) inverse(j, i) = inverse(i, j);
  }
  return true;
}

/// inverse(S) U, in `left_`. A direction of S is as sparse as the data are.
dense::View MatrixCone::inverse_times(Point u) {
  const dense::View result = square(left_);
  const dense::View inverse = square(inverse_);
  const auto nonzeros = static_cast<double>(std::ssize(u) - std::ranges::count(u, 0.0));
  if (streamed_work * nonzeros > blocked_work * static_cast<double>(u.size())) {
    dense::multiply_transposed(result, 0, 1, inverse, unpack(u, right_));
    return result;
  }
  std::ranges::fill(left_, 0);
  for (int i = 0, k = 0; i < order_; ++i) {
    for (int j = 0; j <= i; ++j, ++k) {
      if (u[k] == 0) continue;
      wide::add_multiple(i == j ? u[k] : root_half * u[k], inverse.column(i), result.column(j), order_);
      if (i != j) wide::add_multiple(root_half * u[k], inverse.column(j), result.column(i), order_);
    }
  }
  return result;
}

void MatrixCone::scale(Point u, Output result) {
  dense::multiply_transposed(square(product_), 0, 1, inverse_times(u), square(z_));
  pack(square(product_), result);
}

void MatrixCone::shift(Barrier::Pair predicted, double target, double correction, Output result) {
  product_ = z_;
  wide::add_multiple(-target, inverse_.data(), product_.data(), order_ * order_);
  if (correction != 0) {
    const dense::View left = inverse_times(predicted.s);
    dense::multiply_transposed(square(product_), 1, correction, left, unpack(predicted.z, right_));
  }
  pack(square(product_), result);
}

/// The three formulas of Fujisawa, Kojima and Nakata for the entries <B, inverse(S) A Z>, over all later B.
std::pair<MatrixCone::Way, double> MatrixCone::cheapest_way(const Coefficient& own) const {
  const auto size = static_cast<double>(own.end - own.first);
  const auto later = static_cast<double>(elements_.size() - own.first);
  const auto support = static_cast<double>(own.support.size());
  const double first_product =
      order_ * std::min(2 * streamed_work * size, blocked_work * support * support) + streamed_work * support * order_;
  const std::array<std::pair<Way, double>, 3> ways{
      {{Way::by_elements, 3 * indexed_work * size * later},
       {Way::by_support, first_product + 2 * indexed_work * support * later},
       {Way::by_product,
        first_product + (blocked_work * support + streamed_work) * order_ * order_ + indexed_work * later}}};
  return std::ranges::min(ways, {}, &std::pair<Way, double>::second);
}

/// Puts the columns of inverse(S) A on its support in `left_`, and those of Z in `right_`.
void MatrixCone::multiply_on_support(const Coefficient& own) {
  const int width = static_cast<int>(own.support.size());
  const dense::View left = dense::shaped(left_, order_, width);
  const dense::View right = dense::shaped(right_, order_, width);
  const dense::View inverse = square(inverse_);
  std::vector<int> places(order_);
  for (int k = 0; k < width; ++k) places[own.support[k]] = k;
  if (2 * streamed_work * static_cast<double>(own.end - own.first) < blocked_work * width * width) {
    std::fill_n(left.data, order_ * width, 0);
    for (const auto [i, j, value] : elements_of(own)) {
      wide::add_multiple(i == j ? value : value / 2, inverse.column(i), left.column(places[j]), order_);
      if (i != j) wide::add_multiple(value / 2, inverse.column(j), left.column(places[i]), order_);
    }
  } else {
    const dense::View matrix = dense::shaped(product_, width, width);
    std::fill_n(matrix.data, width * width, 0);
    for (const auto [i, j, value] : elements_of(own))
      matrix(places[i], places[j]) = matrix(places[j], places[i]) = i == j ? value : value / 2;
    for (int k = 0; k < width; ++k) std::copy_n(inverse.column(own.support[k]), order_, right.column(k));
    dense::multiply_transposed(left, 0, 1, right, matrix);
  }
  for (int k = 0; k < width; ++k) std::copy_n(square(z_).column(own.support[k]), order_, right.column(k));
}

bool MatrixCone::append_schur_complement(std::vector<double>& values, const Budget& budget) {
  const dense::View inverse = square(inverse_);
  const dense::View z = square(z_);
  for (auto own = coefficients_.begin(); own != coefficients_.end(); ++own) {
    if (budget.exhausted()) return false;
    // `twice` gives the sum of an entry of inverse(S) A Z and of its mirror image.
    const auto append = [&](const auto& twice) {
      for (const Coefficient& other : std::span(own, coefficients_.end())) {
        // Two sums, so that an addition need not wait for the one before it.
        double sum = 0;
        double second = 0;
        for (const auto [i, j, value] : elements_of(other)) second = std::exchange(sum, second + value * twice(i, j));
        values.push_back((sum + second) / 2);
      }
    };
    const Way way = cheapest_way(*own).first;
    if (way == Way::by_elements) {
      append([&, elements = elements_of(*own)](int i, int j) {
        double sum = 0;
        for (const auto [k, l, value] : elements)
          sum += value * (inverse(i, k) * z(j, l) + inverse(i, l) * z(j, k) + inverse(j, k) * z(i, l) +
                          inverse(j, l) * z(i, k));
        return sum / 2;
      });
      continue;
    }
    multiply_on_support(*own);
    const dense::View left = dense::shaped(left_, order_, static_cast<int>(own->support.size()));
    const dense::View right = dense::shaped(right_, order_, left.columns);
    if (way == Way::by_support) {
      append([&](int i, int j) {
        double sum = 0;
        for (int k = 0; k < left.columns; ++k) sum += left(i, k) * right(j, k) + left(j, k) * right(i, k);
        return sum;
      });
      continue;
    }
    const dense::View product = square(product_);
    dense::multiply_transposed(product, 0, 1, left, right);
    for (int i = 0; i < order_; ++i) {
      for (int j = 0; j <= i; ++j) product(j, i) += product(i, j);
    }
    append([&](int i, int j) { return product(j, i); });
  }
  return true;
}

/// Of inverse(L) U inverse(L)', or a little less.
double MatrixCone::least_eigenvalue(dense::ConstView factor, Point direction, double limit) {
  const dense::View change = unpack(direction, right_);
  std::vector<double> solved(order_);
  const auto multiply = [&](Point x, Output result) {
    for (int j = order_; j-- > 0;)
      solved[j] = (x[j] - wide::inner_product(&factor(j, j) + 1, solved.data() + j + 1, order_ - j - 1)) / factor(j, j);
    for (int j = 0; j < order_; ++j) result[j] = wide::inner_product(change.column(j), solved.data(), order_);
    for (int j = 0; j < order_; ++j) {
      result[j] /= factor(j, j);
      wide::add_multiple(-result[j], &factor(j, j) + 1, result.data() + j + 1, order_ - j - 1);
    }
  };
  return estimate_least_eigenvalue(order_, multiply, 1 / limit);
}

/// With the point as L L', the step ends where 1 + step * that least eigenvalue is 0.
double MatrixCone::step(Barrier::Pair direction, double limit) {
  const double least = std::min(least_eigenvalue(square(s_factor_), direction.s, limit),
                                least_eigenvalue(square(z_factor_), direction.z, limit));
  return least * limit < -usable_share ? -usable_share / least : limit;
}

bool MatrixCone::accepts(Barrier::Pair at, Barrier::Pair direction, double step) {
  const auto stays_inside = [&](Point x, Point change) {
    std::vector<double> moved(x.begin(), x.end());
    wide::add_multiple(step, change.data(), moved.data(), static_cast<int>(moved.size()));
    return dense::factor_cholesky(unpack(moved, product_));
  };
  return stays_inside(at.s, direction.s) && stays_inside(at.z, direction.z);
}

}  // namespace conifer
