// Functions of eigenvalues and singular values: the atoms of the semidefinite cone.

#include <numeric>

#include "dcp/atoms/table.hpp"
#include "dcp/conic/spectrum.hpp"

namespace conifer::atom {
namespace {

using Shape = Function::Shape;

std::vector<double> eigenvalues(Numbers x, Numbers shape) {
  const auto order = static_cast<int>(shape[0]);
  std::vector<double> triangle;
  for (int i = 0; i < order; ++i) triangle.insert(triangle.end(), x.begin() + i * order, x.begin() + i * order + i + 1);
  return symmetric_eigenvalues(triangle, order);
}

template <typename Term>
double sum_over_eigenvalues(Numbers x, Numbers shape, Term term) {
  const std::vector<double> values = eigenvalues(x, shape);
  return values.front() < 0 ? std::nan("")
                            : std::transform_reduce(values.begin(), values.end(), 0.0, std::plus(), term);
}

double least_eigenvalue(Numbers x, Numbers shape) { return eigenvalues(x, shape).front(); }
std::vector<double> singular(Numbers x, Numbers shape) {
  return singular_values(x, static_cast<int>(shape[0]), static_cast<int>(shape[1]));
}

/// The argument of a conic form, as a matrix.
struct MatrixArgument {
  explicit MatrixArgument(const ConicForm& form)
      : x(form.x),
        rows(static_cast<int>(form.arguments.parameters[0])),
        columns(static_cast<int>(form.arguments.parameters[1])) {}
  const Affine& operator()(int i, int j) const { return x[i * columns + j]; }

  const std::vector<Affine>& x;
  int rows;
  int columns;
};

/// The eigenvalues lie around the diagonal entries, so the largest is at least each of them.
Interval diagonal_hull(Arguments a, bool largest) {
  Interval range;
  const auto order = static_cast<std::size_t>(a.parameters[0]);
  for (std::size_t i = 0; i < order; ++i) {
    const Interval entry = a.ranges[i * order + i];
    range = largest ? Interval{std::max(range.lower, entry.lower), infinity}
                    : Interval{-infinity, std::min(range.upper, entry.upper)};
  }
  return range;
}

/// A function that respects the semidefinite order is monotone in the diagonal entries.
template <Monotonicity OnDiagonal>
Monotonicity on_diagonal(std::size_t k, Arguments a) {
  return k % (static_cast<std::size_t>(a.parameters[0]) + 1) == 0 ? OnDiagonal : Monotonicity::none;
}

template <int Sign>
void bound_eigenvalues(const ConicForm& form) {
  const MatrixArgument m(form);
  form.semidefinite(m.rows, [&](int i, int j) { return Sign * (i == j ? form.t - m(i, j) : -m(i, j)); });
}

/// [M Z; Z' diag(Z)] is semidefinite for a lower triangular Z only if det M >= prod Z_ii, and Z from M's Cholesky
/// factor attains that.
void formulate_logdet(const ConicForm& form) {
  const MatrixArgument m(form);
  const int n = m.rows;
  std::vector<Affine> z(triangle_index(n, 0));
  for (Affine& entry : z) entry = form.variable();
  form.semidefinite(2 * n, [&](int i, int j) {
    if (i < n) return m(i, j);
    return i == j ? z[triangle_index(i - n, i - n)] : j < n && j >= i - n ? z[triangle_index(j, i - n)] : Affine{};
  });
  Affine total;
  for (int i = 0; i < n; ++i) {
    const Affine logarithm = form.variable();
    form.exp_at_most(logarithm, form.one, z[triangle_index(i, i)]);
    total.add(logarithm);
  }
  form.at_most(form.t, total);
}

/// By the Schur complement, [M I; I Y] is semidefinite exactly if Y is at least the inverse of M.
void formulate_trace_inverse(const ConicForm& form) {
  const MatrixArgument m(form);
  Affine trace;
  form.semidefinite(2 * m.rows, [&](int i, int j) {
    if (j < m.rows) return i < m.rows ? m(i, j) : i - m.rows == j ? form.one : Affine{};
    Affine entry = form.variable();
    if (i == j) trace.add(entry);
    return entry;
  });
  form.at_most(trace, form.t);
}

/// [U A'; A V] is semidefinite, where `corner` gives the entries of U and V.
void bound_dilation(const ConicForm& form, const std::function<Affine(bool on_diagonal)>& corner) {
  const MatrixArgument m(form);
  form.semidefinite(m.rows + m.columns, [&](int i, int j) {
    return i >= m.columns && j < m.columns ? m(i - m.columns, j) : corner(i == j);
  });
}

constexpr Atom least_eigenvalue_atom(std::string_view name, std::string_view usage, std::string_view meaning) {
  return {{.name = name, .shape = Shape::square, .value = least_eigenvalue},
          usage,
          meaning,
          [](Arguments a) { return diagonal_hull(a, false); },
          always_concave,
          on_diagonal<Monotonicity::increasing>,
          bound_eigenvalues<-1>};
}

}  // namespace

extern const Atom lambda_min = least_eigenvalue_atom("lambda_min", "lambda_min{i in I, j in I} a[i,j]",
                                                     "The least eigenvalue of a symmetric matrix.");

/// The frontend reads `psd` as this atom at 0 or above.
extern const Atom psd = least_eigenvalue_atom("psd", "s.t. c: psd{i in I, j in I} a[i,j];",
                                              "A constraint: the symmetric matrix is positive semidefinite.");

extern const Atom lambda_max{
    .function = {.name = "lambda_max",
                 .shape = Shape::square,
                 .value = [](Numbers x, Numbers shape) { return eigenvalues(x, shape).back(); }},
    .usage = "lambda_max{i in I, j in I} a[i,j]",
    .meaning = "The largest eigenvalue of a symmetric matrix.",
    .range = [](Arguments a) { return diagonal_hull(a, true); },
    .curvature = always_convex,
    .monotonicity = on_diagonal<Monotonicity::increasing>,
    .formulate = bound_eigenvalues<1>,
};

extern const Atom logdet{
    .function = {.name = "logdet",
                 .shape = Shape::square,
                 .value =
                     [](Numbers x, Numbers shape) {
                       return sum_over_eigenvalues(x, shape, [](double v) { return std::log(v); });
                     }},
    .usage = "logdet{i in I, j in I} a[i,j]",
    .meaning = "The logarithm of the determinant. Imposes a positive definite matrix.",
    .range = [](Arguments) { return Interval{}; },
    .curvature = always_concave,
    .monotonicity = on_diagonal<Monotonicity::increasing>,
    .formulate = formulate_logdet,
};

extern const Atom trace_inverse{
    .function = {.name = "trace_inverse",
                 .shape = Shape::square,
                 .value = [](Numbers x,
                             Numbers shape) { return sum_over_eigenvalues(x, shape, [](double v) { return 1 / v; }); }},
    .usage = "trace_inverse{i in I, j in I} a[i,j]",
    .meaning = "The trace of the inverse. Imposes a positive definite matrix.",
    .range = [](Arguments) { return nonnegative_numbers; },
    .curvature = always_convex,
    .monotonicity = on_diagonal<Monotonicity::decreasing>,
    .formulate = formulate_trace_inverse,
};

extern const Atom spectral_norm{
    .function = {.name = "spectral_norm",
                 .shape = Shape::matrix,
                 .value = [](Numbers x, Numbers shape) { return singular(x, shape).front(); }},
    .usage = "spectral_norm{i in I, j in J} a[i,j]",
    .meaning = "The largest singular value.",
    .range = [](Arguments) { return nonnegative_numbers; },
    .curvature = always_convex,
    .monotonicity = never_monotone,
    .formulate =
        [](const ConicForm& form) {
          bound_dilation(form, [&](bool diagonal) { return diagonal ? form.t : Affine{}; });
        },
};

extern const Atom nuclear_norm{
    .function = {.name = "nuclear_norm",
                 .shape = Shape::matrix,
                 .value =
                     [](Numbers x, Numbers shape) {
                       const std::vector<double> values = singular(x, shape);
                       return std::max(0.0, std::accumulate(values.begin(), values.end(), 0.0));
                     }},
    .usage = "nuclear_norm{i in I, j in J} a[i,j]",
    .meaning = "The sum of the singular values.",
    .range = [](Arguments) { return nonnegative_numbers; },
    .curvature = always_convex,
    .monotonicity = never_monotone,
    .formulate =
        [](const ConicForm& form) {
          Affine trace;
          bound_dilation(form, [&](bool diagonal) {
            Affine entry = form.variable();
            if (diagonal) trace.add(entry);
            return entry;
          });
          form.at_most(trace, 2 * form.t);
        },
};

}  // namespace conifer::atom
