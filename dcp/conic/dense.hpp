#pragma once

#include <functional>
#include <span>
#include <vector>

/// Kernels on dense matrices. Large ones go to OpenBLAS, and small ones to Eigen, as do all where OpenBLAS is missing.
/// It is loaded at its first use, since loading takes as long as the whole of a small solve.
namespace conifer::dense {

/// A matrix by columns, in memory that it does not own.
template <typename Number>
struct Block {
  Number* data = nullptr;
  int rows = 0;
  int columns = 0;
  int stride = 0;

  [[nodiscard]] Number* column(int j) const { return data + static_cast<std::ptrdiff_t>(stride) * j; }
  Number& operator()(int i, int j) const { return column(j)[i]; }
  [[nodiscard]] Block part(int i, int j, int height, int width) const { return {column(j) + i, height, width, stride}; }
  operator Block<const Number>() const { return {data, rows, columns, stride}; }
};
using View = Block<double>;
using ConstView = Block<const double>;

/// A view of a vector, which grows if it is too short.
inline View shaped(std::vector<double>& values, int rows, int columns) {
  if (const std::size_t size = static_cast<std::size_t>(rows) * columns; values.size() < size) values.resize(size);
  return {values.data(), rows, columns, rows};
}

/// c = keep * c + factor * a b'.
void multiply_transposed(View c, double keep, double factor, ConstView a, ConstView b);

// These read and write only lower triangles.

/// Replaces a matrix by its Cholesky factor. Returns false if it is not positive definite.
bool factor_cholesky(View matrix);
/// The same in steps, between which it asks whether to give up. It overwrites some entries above the diagonal.
bool factor_cholesky_in_panels(View matrix, int panel_width, const std::function<bool()>& must_stop);
/// Replaces that factor by the inverse of its matrix.
void invert_from_cholesky(View factor);
/// In ascending order. With `keeps_vectors`, the columns of the whole matrix become the eigenvectors. Empty if it
/// fails.
std::vector<double> eigenvalues(View matrix, bool keeps_vectors);

/// While it lives, the kernels that this thread calls may use so many threads.
class Threads {
 public:
  /// As a count, this leaves all to Eigen, whose bits do not depend on the processor.
  static constexpr int without_library = 0;

  explicit Threads(int count);
  ~Threads();
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;

 private:
  int before_;
};

}  // namespace conifer::dense
