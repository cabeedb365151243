#pragma once

#include <string>
#include <variant>
#include <vector>

namespace conifer {

/// A table to be written.
struct Sheet {
  /// Nothing, a number, or text.
  using Cell = std::variant<std::monostate, double, std::string>;

  std::string name;
  std::vector<Cell> header;
  std::vector<Cell> cells;  ///< Row by row, with as many in each as the header has.

  [[nodiscard]] std::size_t row_count() const { return header.empty() ? 0 : cells.size() / header.size(); }
};

}  // namespace conifer
