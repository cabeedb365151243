#include <fmt/format.h>

#include <utility>

#include "dcp/conic/formats/sdpa.hpp"

namespace conifer {
namespace {

/// Each is at least 0. An equation is two of them.
std::vector<Affine> inequalities_of(const ConicProblem& problem) {
  std::vector<Affine> all;
  const auto add = [&](Entries entries, double lower, double upper) {
    if (lower > -infinity) all.push_back(Affine{}.add(entries, -lower, 1));
    if (upper < infinity) all.push_back(Affine{}.add(entries, -upper, -1));
  };
  for (int j = 0; j < problem.variable_count(); ++j) add(Affine::variable(j).terms, problem.lower[j], problem.upper[j]);
  for (int i = 0; i < problem.rows.size(); ++i) add(problem.rows[i], problem.row_lower[i], problem.row_upper[i]);
  return all;
}

/// A second-order cone is the arrow matrix [t x'; x t I], and a rotated one [u x'; x 2v I].
int order_as_matrix(const Cone& cone) {
  if (cone.kind == ConeKind::semidefinite) return cone.order();
  return cone.kind == ConeKind::rotated ? std::max(2, cone.size - 1) : cone.size;
}

void write_matrix_entry(const TextSink& sink, std::size_t block, int i, int j, const Affine& value) {
  if (value.constant != 0) sink(fmt::format("0 {} {} {} {}\n", block, i + 1, j + 1, -value.constant));
  for (const Entry& term : value.terms)
    sink(fmt::format("{} {} {} {} {}\n", term.index + 1, block, i + 1, j + 1, term.value));
}

void write_cone_as_matrix(const TextSink& sink, std::size_t block, const ConicProblem& problem, const Cone& cone) {
  const auto member = [&](int k) { return problem.member(cone.first + k); };
  for (int j = 0; j < order_as_matrix(cone); ++j) {
    if (cone.kind == ConeKind::semidefinite) {
      for (int i = 0; i <= j; ++i) write_matrix_entry(sink, block, i, j, member(triangle_index(i, j)));
      continue;
    }
    const int heads = cone.heads();
    write_matrix_entry(sink, block, j, j, j == 0 ? member(0) : heads * member(heads - 1));
    if (j > 0 && heads + j - 1 < cone.size) write_matrix_entry(sink, block, 0, j, member(heads + j - 1));
  }
}

}  // namespace

void write_sdpa(const ConicProblem& problem, const TextSink& sink) {
  if (problem.offset != 0 || problem.variable_count() == 0) {
    ConicProblem with_constant = problem;
    with_constant.add_variable(1, 1);
    with_constant.cost.back() = std::exchange(with_constant.offset, 0);
    return write_sdpa(with_constant, sink);
  }
  std::vector<Affine> inequalities = inequalities_of(problem);
  if (inequalities.empty() && problem.cones.empty()) inequalities.push_back(Affine::number(1));
  std::vector<std::ptrdiff_t> sizes;
  for (const Cone& cone : problem.cones) sizes.push_back(order_as_matrix(cone));
  if (!inequalities.empty()) sizes.push_back(-std::ssize(inequalities));
  sink(fmt::format("{}\n{}\n{}\n{}\n", problem.variable_count(), sizes.size(), fmt::join(sizes, " "),
                   fmt::join(problem.cost, " ")));
  for (std::size_t c = 0; c < problem.cones.size(); ++c) write_cone_as_matrix(sink, c + 1, problem, problem.cones[c]);
  for (int i = 0; i < std::ssize(inequalities); ++i) write_matrix_entry(sink, sizes.size(), i, i, inequalities[i]);
  if (problem.integer_count() > 0) sink("*INTEGER\n");
  for (const int j : problem.integer_columns()) sink(fmt::format("*{}\n", j + 1));
}

}  // namespace conifer
