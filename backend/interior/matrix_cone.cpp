#include "backend/interior/matrix_cone.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <numbers>
#include <utility>

#include "backend/core/kernels.hpp"
#include "backend/core/tolerances.hpp"
#include "backend/core/wide.hpp"
#include "backend/interior/lanczos.hpp"
#include "backend/interior/triangular.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {
namespace {

/// The work of one multiplication: with an index, with one that a batch shares, in a pass over a vector, and in a
/// product of matrices.
constexpr double indexed_work = 1e-3;
constexpr double batched_work = 2e-4;
constexpr double streamed_work = 2.5e-4;
constexpr double blocked_work = 6e-5;
constexpr double products_an_iteration = 16;
/// A factorisation shows at once that a whole step stays inside. It is tried first if it costs less than so many passes
/// over the matrix.
constexpr double lanczos_passes = 10;
/// A coefficient of rank one is held as such from this share of the rows on, where that costs less than its entries do.
constexpr double least_rooted_support = 0.25;
constexpr int least_rooted_rows = 3;
/// This scaling converges more slowly from very near the boundary, so a step stays further from it.
constexpr double usable_share = 0.94;

constexpr double root_half = std::numbers::sqrt2 / 2;

/// So many columns of the Schur complement share one pass over the coefficients. Their entries fill a line of the
/// cache.
constexpr int batch_width = 8;

/// For each triangle of a batch, its product with a sparse one.
CONIFER_WIDE std::array<double, batch_width> products_with_batch(Entries entries, const double* batch) {
  std::array<double, batch_width> sums{};
  for (const auto [position, value] : entries) {
    const double* const own = batch + static_cast<std::size_t>(batch_width) * position;
#pragma GCC unroll batch_width
    for (int k = 0; k < batch_width; ++k) sums[k] += value * own[k];
  }
  return sums;
}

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
      positions_.push_back({triangle_index(element.row, element.column), element.value});
      own.support.insert(own.support.end(), {element.row, element.column});
    }
    std::ranges::sort(own.support);
    own.support.erase(std::unique(own.support.begin(), own.support.end()), own.support.end());
  }
  work_ = products_an_iteration * blocked_work * std::pow(order, 3);
  for (Coefficient& own : coefficients_) {
    find_root(own);
    find_hubs(own);
    const auto [way, work] = cheapest_way(own);
    own.way = way;
    work_ += work;
  }
}

/// A matrix of rank one has no zero on its support, and is its first column times its first row, over their common
/// entry.
void MatrixCone::find_root(Coefficient& own) const {
  const int rows = static_cast<int>(own.support.size());
  const std::span<const Element> elements = elements_of(own);
  if (rows < std::max<double>(least_rooted_rows, least_rooted_support * order_) ||
      std::ssize(elements) != triangle_index(rows, 0))
    return;
  const auto entry = [&](int i, int j) { return elements[triangle_index(i, j)].value / (i == j ? 1 : 2); };
  std::vector<double> root(rows);
  for (int i = 0; i < rows; ++i) {
    root[i] = entry(i, 0) / entry(0, 0);
    for (int j = 1; j <= i; ++j) {
      if (!(std::abs(entry(i, j) - entry(i, 0) * root[j]) <= tolerance::noise * std::abs(entry(i, j)))) return;
    }
  }
  own.root = std::move(root);
  own.weight = entry(0, 0);
}

/// Each element goes to that of its two rows which has more. The crosses are kept if they halve the width.
void MatrixCone::find_hubs(Coefficient& own) const {
  const auto place = [&](int row) { return std::ranges::lower_bound(own.support, row) - own.support.begin(); };
  std::vector<int> counts(own.support.size());
  for (const Element& element : elements_of(own)) {
    ++counts[place(element.row)];
    ++counts[place(element.column)];
  }
  std::vector<int> hubs;
  for (const auto [i, j, value] : elements_of(own)) {
    if (std::ranges::find(hubs, i) != hubs.end() || std::ranges::find(hubs, j) != hubs.end()) continue;
    hubs.push_back(counts[place(i)] >= counts[place(j)] ? i : j);
    if (4 * hubs.size() >= own.support.size()) return;
  }
  own.hubs = std::move(hubs);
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
  if (std::ranges::all_of(u, [](double value) { return value == 0; })) {
    std::ranges::fill(result, 0);
    return;
  }
  dense::multiply_transposed(square(product_), 0, 1, inverse_times(u), square(z_));
  pack(square(product_), result);
}

/// left = weight inverse(S) v and right = Z v, so that inverse(S) A Z = left right'. Near an optimum both are far
/// smaller than their terms, and a product through the whole of A would lose them to rounding.
void MatrixCone::multiply_root(const Coefficient& own, double* left, double* right) {
  std::fill_n(left, order_, 0);
  std::fill_n(right, order_, 0);
  for (std::size_t k = 0; k < own.root.size(); ++k) {
    left[own.support[k]] = own.weight * own.root[k];
    wide::add_multiple(own.root[k], square(z_).column(own.support[k]), right, order_);
  }
  solve_lower(square(s_factor_), Output(left, order_));
  solve_lower_transposed(square(s_factor_), Output(left, order_));
}

void MatrixCone::scale_combination(Point x, Output result) {
  std::ranges::fill(result, 0);
  for (const Coefficient& own : coefficients_) {
    if (!own.root.empty()) continue;
    for (const auto [i, j, value] : elements_of(own))
      result[triangle_index(i, j)] += x[own.variable] * (i == j ? value : root_half * value);
  }
  const dense::View product = square(product_);
  dense::multiply_transposed(product, 0, 1, inverse_times(result), square(z_));
  const dense::View left = dense::shaped(left_, order_, 1);
  const dense::View right = dense::shaped(right_, order_, 1);
  for (const Coefficient& own : coefficients_) {
    if (own.root.empty()) continue;
    multiply_root(own, left.data, right.data);
    for (int j = 0; j < order_; ++j)
      wide::add_multiple(x[own.variable] * right(j, 0), left.data, product.column(j), order_);
  }
  pack(product, result);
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
  const double support = own.width();
  const double by_columns = 2 * streamed_work * size;
  const double first_product =
      order_ *
      (streamed_work * support + (!own.root.empty()   ? 2 * streamed_work * order_
                                  : !own.hubs.empty() ? by_columns
                                                      : std::min(by_columns, blocked_work * support * support)));
  const std::array<std::pair<Way, double>, 3> ways{
      {{Way::by_elements, !own.root.empty() ? infinity : 3 * indexed_work * size * later},
       {Way::by_support, first_product + 2 * indexed_work * support * later},
       {Way::by_product,
        first_product + (blocked_work * support + indexed_work) * order_ * order_ + batched_work * later}}};
  return std::ranges::min(ways, {}, &std::pair<Way, double>::second);
}

/// Each hub gives the columns inverse(S) e and inverse(S) a on the left, and Z a and Z e on the right.
void MatrixCone::multiply_crosses(const Coefficient& own, dense::View left, dense::View right) {
  const dense::View inverse = square(inverse_);
  const dense::View z = square(z_);
  const int count = static_cast<int>(own.hubs.size());
  for (int k = 0; k < count; ++k) {
    std::copy_n(inverse.column(own.hubs[k]), order_, left.column(2 * k));
    std::fill_n(left.column(2 * k + 1), order_, 0);
    std::fill_n(right.column(2 * k), order_, 0);
    std::copy_n(z.column(own.hubs[k]), order_, right.column(2 * k + 1));
  }
  for (const auto [i, j, value] : elements_of(own)) {
    int k = 0;
    while (own.hubs[k] != i && own.hubs[k] != j) ++k;
    const int other = i + j - own.hubs[k];
    wide::add_multiple(value / 2, inverse.column(other), left.column(2 * k + 1), order_);
    wide::add_multiple(value / 2, z.column(other), right.column(2 * k), order_);
  }
}

/// Puts factors of inverse(S) A Z in `left_` and `right_`. Unless A has narrower ones, they are the columns of
/// inverse(S) A and of Z on its support.
void MatrixCone::multiply_on_support(const Coefficient& own) {
  const int width = own.width();
  const dense::View left = dense::shaped(left_, order_, width);
  const dense::View right = dense::shaped(right_, order_, width);
  if (!own.root.empty()) return multiply_root(own, left.data, right.data);
  if (!own.hubs.empty()) return multiply_crosses(own, left, right);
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

/// The entries of the coefficient at this place with itself and with all later ones.
void MatrixCone::find_sparse_column(std::size_t place, Output column) {
  const dense::View inverse = square(inverse_);
  const dense::View z = square(z_);
  const Coefficient& own = coefficients_[place];
  if (own.end - own.first == 1) {
    // The densest come first, so all later ones have one element too.
    const auto [k, l, weight] = elements_[own.first];
    const std::array columns{inverse.column(k), z.column(l), inverse.column(l), z.column(k)};
    for (std::size_t later = 0; later < column.size(); ++later) {
      const auto [i, j, value] = elements_[own.first + later];
      column[later] = weight / 4 * value *
                      (columns[0][i] * columns[1][j] + columns[2][i] * columns[3][j] + columns[0][j] * columns[1][i] +
                       columns[2][j] * columns[3][i]);
    }
    return;
  }
  // `twice` gives the sum of an entry of inverse(S) A Z and of its mirror image.
  const auto fill = [&](const auto& twice) {
    for (std::size_t k = 0; k < column.size(); ++k) {
      // Two sums, so that an addition need not wait for the one before it.
      double sum = 0;
      double second = 0;
      for (const auto [i, j, value] : elements_of(coefficients_[place + k]))
        second = std::exchange(sum, second + value * twice(i, j));
      column[k] = (sum + second) / 2;
    }
  };
  if (own.way == Way::by_elements) {
    return fill([&, elements = elements_of(own)](int i, int j) {
      double sum = 0;
      for (const auto [k, l, value] : elements)
        sum += value *
               (inverse(i, k) * z(j, l) + inverse(i, l) * z(j, k) + inverse(j, k) * z(i, l) + inverse(j, l) * z(i, k));
      return sum / 2;
    });
  }
  multiply_on_support(own);
  const dense::View left = dense::shaped(left_, order_, own.width());
  const dense::View right = dense::shaped(right_, order_, left.columns);
  fill([&](int i, int j) {
    double sum = 0;
    for (int k = 0; k < left.columns; ++k) sum += left(i, k) * right(j, k) + left(j, k) * right(i, k);
    return sum;
  });
}

/// The same for several coefficients from this place on, each from the whole of inverse(S) A Z.
void MatrixCone::find_columns_by_product(std::size_t place, dense::View columns) {
  const dense::View batch = dense::shaped(batch_, batch_width, triangle_index(order_, 0));
  for (int k = 0; k < columns.columns; ++k) {
    const Coefficient& own = coefficients_[place + k];
    multiply_on_support(own);
    const int width = own.width();
    const dense::View product = square(product_);
    dense::multiply_transposed(product, 0, 1, dense::shaped(left_, order_, width),
                               dense::shaped(right_, order_, width));
    for (int i = 0, position = 0; i < order_; ++i) {
      for (int j = 0; j <= i; ++j) batch(k, position++) = product(i, j) + product(j, i);
    }
  }
  for (int row = 0; row < columns.rows; ++row) {
    const Coefficient& other = coefficients_[place + row];
    const auto sums =
        products_with_batch(Entries(positions_).subspan(other.first, other.end - other.first), batch.data);
    for (int k = 0; k < columns.columns; ++k) columns(row, k) = sums[k] / 2;
  }
}

/// Gives the sink each coefficient's place, and its entries with itself and with all later ones.
template <typename Sink>
bool MatrixCone::for_each_schur_column(const Budget& budget, const Sink& sink) {
  const int count = static_cast<int>(coefficients_.size());
  std::vector<double> entries;
  for (int place = 0, looked = 0; place < count;) {
    if (place - looked >= batch_width) {
      if (budget.exhausted()) return false;
      looked = place;
    }
    int width = 0;
    while (width < batch_width && place + width < count && coefficients_[place + width].way == Way::by_product) ++width;
    const dense::View columns = dense::shaped(entries, count - place, std::max(width, 1));
    if (width > 0) {
      find_columns_by_product(place, columns);
    } else {
      find_sparse_column(place, Output(columns.data, columns.rows));
    }
    for (int k = 0; k < columns.columns; ++k) sink(place++, Point(&columns(k, k), columns.rows - k));
  }
  return true;
}

bool MatrixCone::append_schur_complement(std::vector<double>& values, const Budget& budget) {
  return for_each_schur_column(
      budget, [&](int /*place*/, Point column) { values.insert(values.end(), column.begin(), column.end()); });
}

bool MatrixCone::add_schur_complement(dense::View sum, const Budget& budget) {
  const std::vector<int> all = variables();
  return for_each_schur_column(budget, [&](int place, Point column) {
    const int j = all[place];
    for (int k = place; const double entry : column) {
      const int i = all[k++];
      (i < j ? sum(j, i) : sum(i, j)) += entry;
    }
  });
}

/// Of inverse(L) U inverse(L)', or a little less.
double MatrixCone::least_eigenvalue(dense::ConstView factor, Point direction, double limit) {
  const dense::View change = unpack(direction, right_);
  std::vector<double> solved(order_);
  const auto multiply = [&](Point x, Output result) {
    std::ranges::copy(x, solved.begin());
    solve_lower_transposed(factor, solved);
    for (int j = 0; j < order_; ++j) result[j] = wide::inner_product(change.column(j), solved.data(), order_);
    solve_lower(factor, result);
  };
  return estimate_least_eigenvalue(order_, multiply, 1 / limit);
}

/// With the point as L L', the boundary is where 1 + step * that least eigenvalue is 0.
double MatrixCone::room(Side side, Point at, Point direction, double limit) {
  const bool is_cheaper_to_try = blocked_work * order_ < lanczos_passes * streamed_work;
  if (is_cheaper_to_try && stays_inside(at, direction, limit)) return limit;
  const double least = least_eigenvalue(square(side == Side::slack ? s_factor_ : z_factor_), direction, limit);
  return least * limit < -1 ? -1 / least : limit;
}

double MatrixCone::step(Barrier::Pair direction, double limit) {
  const double least = std::min(least_eigenvalue(square(s_factor_), direction.s, limit),
                                least_eigenvalue(square(z_factor_), direction.z, limit));
  return least * limit < -usable_share ? -usable_share / least : limit;
}

bool MatrixCone::stays_inside(Point at, Point direction, double step) {
  left_.resize(std::max(left_.size(), at.size()));
  for (std::size_t k = 0; k < at.size(); ++k) left_[k] = at[k] + step * direction[k];
  return dense::factor_cholesky(unpack(left_, product_));
}

bool MatrixCone::accepts(Barrier::Pair at, Barrier::Pair direction, double step) {
  return stays_inside(at.s, direction.s, step) && stays_inside(at.z, direction.z, step);
}

}  // namespace conifer
