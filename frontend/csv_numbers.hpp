#pragma once

#include <optional>

#include "frontend/csv.hpp"

namespace conifer {

/// Reads the numbers of one file, whichever of `1,234.5` and `1.234,5` is its way. The way is taken from the cells that
/// leave no doubt. Where there is none, a cell like `1,234` is an error, not a guess.
class CsvNumbers {
 public:
  /// `is_numeric` marks the columns that must hold numbers; only those are evidence.
  CsvNumbers(const CsvTable& table, const std::vector<bool>& is_numeric);

  /// Nothing if the cell is not a number. Throws an `InputError` if it could be two.
  [[nodiscard]] std::optional<double> number(const CsvCell& cell) const;
  /// For a cell that may be text: a number only if it is plainly one. Quotes make it text unless all numbers have them.
  [[nodiscard]] std::optional<double> plain_number(const CsvCell& cell) const;

 private:
  char separator_;
  std::optional<char> decimal_mark_;
  Span evidence_;
  bool has_bare_numbers_ = false;
};

}  // namespace conifer
