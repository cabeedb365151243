#include "dcp/conic/dense.hpp"

#include <dlfcn.h>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <utility>

namespace conifer::dense {
namespace {

/// From so many multiplications on, a kernel goes to the library. A caller of such kernels makes many.
constexpr double least_library_size = 3e4;
/// And from so many on, more threads pay.
constexpr double least_parallel_size = 4e6;

/// The routines of BLAS and LAPACK, as Fortran has them.
struct Library {
  using Flag = const char*;
  using Size = const int*;
  using Scalar = const double*;

  void (*gemm)(Flag, Flag, Size, Size, Size, Scalar, const double*, Size, const double*, Size, Scalar, double*, Size);
  void (*potrf)(Flag, Size, double*, Size, int*);
  void (*trsm)(Flag, Flag, Flag, Flag, Size, Size, Scalar, const double*, Size, double*, Size);
  void (*potri)(Flag, Size, double*, Size, int*);
  void (*syevd)(Flag, Flag, Size, double*, Size, double*, double*, Size, int*, Size, int*, std::size_t, std::size_t);
  void (*set_threads)(int);
  int (*get_threads)();
};

const Library* load_library() {
  void* const handle = dlopen("libopenblas.so.0", RTLD_LAZY | RTLD_LOCAL);
  static Library found{};
  bool is_whole = handle != nullptr;
  const auto find = [&]<typename Routine>(Routine& routine, const char* name) {
    routine = is_whole ? reinterpret_cast<Routine>(dlsym(handle, name)) : nullptr;
    is_whole = routine != nullptr;
  };
  find(found.gemm, "dgemm_");
  find(found.potrf, "dpotrf_");
  find(found.trsm, "dtrsm_");
  find(found.potri, "dpotri_");
  find(found.syevd, "dsyevd_");
  find(found.set_threads, "openblas_set_num_threads");
  find(found.get_threads, "openblas_get_num_threads");
  return is_whole ? &found : nullptr;
}

int& allowed_threads() {
  thread_local int count = 1;
  return count;
}

/// Null if a kernel of this size is for Eigen.
const Library* library_for(int a, int b, int c) {
  const double size = static_cast<double>(a) * b * c;
  if (size < least_library_size || allowed_threads() == Threads::without_library) return nullptr;
  static const Library* const library = load_library();
  const int threads = size < least_parallel_size ? 1 : allowed_threads();
  if (library != nullptr && library->get_threads() != threads) library->set_threads(threads);
  return library;
}

using Mapped = Eigen::Map<Eigen::MatrixXd, 0, Eigen::OuterStride<>>;
using ConstMapped = Eigen::Map<const Eigen::MatrixXd, 0, Eigen::OuterStride<>>;
Mapped mapped(View view) { return {view.data, view.rows, view.columns, Eigen::OuterStride<>(view.stride)}; }
ConstMapped mapped(ConstView view) { return {view.data, view.rows, view.columns, Eigen::OuterStride<>(view.stride)}; }

}  // namespace

Threads::Threads(int count) : before_(std::exchange(allowed_threads(), count)) {}
Threads::~Threads() { allowed_threads() = before_; }

void multiply_transposed(View c, double keep, double factor, ConstView a, ConstView b) {
  if (const Library* library = library_for(c.rows, c.columns, a.columns))
    return library->gemm("N", "T", &c.rows, &c.columns, &a.columns, &factor, a.data, &a.stride, b.data, &b.stride,
                         &keep, c.data, &c.stride);
  if (keep == 0) mapped(c).setZero();
  if (keep != 0 && keep != 1) mapped(c) *= keep;
  mapped(c).noalias() += factor * mapped(a) * mapped(b).transpose();
}

/// Each panel takes in the columns before it, factors its top, and divides the rest by the transpose of that factor.
bool factor_cholesky_in_panels(View matrix, int panel_width, const std::function<bool()>& must_stop) {
  const int n = matrix.rows;
  for (int first = 0; first < n; first += panel_width) {
    const int width = std::min(panel_width, n - first);
    if (first > 0) {
      if (must_stop()) return false;
      multiply_transposed(matrix.part(first, first, n - first, width), 1, -1, matrix.part(first, 0, n - first, first),
                          matrix.part(first, 0, width, first));
    }
    const View top = matrix.part(first, first, width, width);
    const bool is_definite = factor_cholesky(top);
    if (!is_definite) return false;
    const View rest = matrix.part(first + width, first, n - first - width, width);
    if (const Library* library = library_for(rest.rows, width, width)) {
      constexpr double one = 1;
      library->trsm("R", "L", "T", "N", &rest.rows, &width, &one, top.data, &top.stride, rest.data, &rest.stride);
    } else if (rest.rows > 0) {
      mapped(top).transpose().triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(mapped(rest));
    }
  }
  return true;
}

bool factor_cholesky(View matrix) {
  int fault = 0;
  if (const Library* library = library_for(matrix.rows, matrix.rows, matrix.rows)) {
    library->potrf("L", &matrix.rows, matrix.data, &matrix.stride, &fault);
  } else {
    Eigen::Ref<Eigen::MatrixXd> own = mapped(matrix);
    fault = Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(own).info() == Eigen::Success ? 0 : 1;
  }
  return fault == 0 && mapped(matrix).diagonal().allFinite();
}

void invert_from_cholesky(View factor) {
  int fault = 0;
  if (const Library* library = library_for(factor.rows, factor.rows, factor.rows))
    return library->potri("L", &factor.rows, factor.data, &factor.stride, &fault);
  Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(factor.rows, factor.rows);
  mapped(factor).triangularView<Eigen::Lower>().solveInPlace(inverse);
  inverse.transposeInPlace();
  const ConstView upper{inverse.data(), factor.rows, factor.rows, factor.rows};
  multiply_transposed(factor, 0, 1, upper, upper);
}

std::vector<double> eigenvalues(View matrix, bool keeps_vectors) {
  const int n = matrix.rows;
  std::vector<double> values(n);
  // Its integers must hold the size of its work space.
  constexpr int largest_library_order = 30000;
  if (const Library* library = n < largest_library_order ? library_for(n, n, n) : nullptr) {
    const int room = 1 + 70 * n + (keeps_vectors ? 2 * n * n : 0);
    const int integer_room = 3 + 5 * n;
    std::vector<double> work(room);
    std::vector<int> integers(integer_room);
    int fault = 0;
    library->syevd(keeps_vectors ? "V" : "N", "L", &n, matrix.data, &matrix.stride, values.data(), work.data(), &room,
                   integers.data(), &integer_room, &fault, 1, 1);
    return fault == 0 ? values : std::vector<double>();
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      Eigen::MatrixXd(mapped(matrix)), keeps_vectors ? Eigen::ComputeEigenvectors : Eigen::EigenvaluesOnly);
  if (solver.info() != Eigen::Success) return {};
  Eigen::VectorXd::Map(values.data(), n) = solver.eigenvalues();
  if (keeps_vectors) mapped(matrix) = solver.eigenvectors();
  return values;
}

}  // namespace conifer::dense
