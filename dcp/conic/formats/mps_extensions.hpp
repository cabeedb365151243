#pragma once

#include <optional>

#include "dcp/conic/formats/named_problem.hpp"

namespace conifer {

/// Reads the sections of an MPS file that make it more than linear. Until `finish`, rows are counted as in ROWS.
class MpsExtensions {
 public:
  MpsExtensions(LineReader& in, NamedProblem& named, const NameIndex& rows) : in_(in), named_(named), rows_(rows) {}

  static bool is_quadratic_section(std::string_view name);
  static bool is_section(std::string_view name);

  /// At the header of any section. The one before it has ended.
  void start_section();
  void read_entry();
  /// `row_numbers` has each row's number in the problem, `Extensions::objective`, or nothing if it is dropped.
  void finish(std::span<const std::optional<int>> row_numbers);

 private:
  struct MatrixEntry : Product {
    std::size_t line = 0;
  };

  [[nodiscard]] int column(std::size_t field) const;
  [[nodiscard]] int row(std::size_t field) const;
  void end_section();
  void end_matrix();
  void end_cone();
  void read_matrix_entry();
  void read_set_entry();
  void read_indicator();

  LineReader& in_;
  NamedProblem& named_;
  const NameIndex& rows_;
  std::string section_;
  FileLine header_;
  int row_ = Extensions::objective;
  std::vector<MatrixEntry> matrix_;
  ConeKind cone_ = ConeKind::second_order;
  std::vector<Affine> cone_members_;
  Extensions found_;
};

}  // namespace conifer
