#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include <span>
#include "grammar/source.hpp"

namespace conifer {

enum class CellKind : std::uint8_t {
  spelled,  ///< Of a CSV file, where only its text says what it is. In a grid, such a cell is empty.
  number,
  text,
  date,         ///< As `2024-01-31`, `2024-01-31 08:30:00` or `08:30:00`.
  error,        ///< Such as `#DIV/0!`.
  unevaluated,  ///< A formula without a stored value.
};

/// Rows and columns from 0, with both ends included.
struct CellRange {
  std::size_t top = 0;
  std::size_t left = 0;
  std::size_t bottom = SIZE_MAX;
  std::size_t right = SIZE_MAX;
};

/// The cells of a sheet or of a query's result. Their text is a source, so that a message can point at one.
class CellGrid {
 public:
  struct Cell {
    double number = 0;
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    CellKind kind = CellKind::spelled;
  };

  /// Takes cells in the order of reading, and ignores one that comes too late.
  void add(std::size_t row, std::size_t column, CellKind kind, std::string_view text, double number = 0);
  /// Gives the cells below the first of a merged range its value, as a reader sees them.
  void fill_down(const CellRange& merged);
  /// Ends the adding.
  void publish(Sources& sources, std::string file, std::string part, bool is_sheet);

  /// What it takes so far, empty cells included.
  [[nodiscard]] std::size_t bytes() const { return text_.size() + cells_.size() * sizeof(Cell); }
  [[nodiscard]] const SourceFile& file() const { return *file_; }
  [[nodiscard]] std::size_t row_count() const { return starts_.size(); }
  /// Up to its last cell that is not empty.
  [[nodiscard]] std::span<const Cell> row(std::size_t index) const;
  [[nodiscard]] std::string_view text(const Cell& cell) const;

 private:
  std::string text_;
  const SourceFile* file_ = nullptr;
  std::vector<Cell> cells_;
  std::vector<std::size_t> starts_;
  std::map<std::uint32_t, std::string> with_breaks_;  ///< The cells with tabs or line breaks, by where they begin.
};

/// What a table is read from: a CSV file, or a range of a grid.
struct TableSource {
  const SourceFile* file = nullptr;
  std::shared_ptr<const CellGrid> grid = {};
  CellRange range = {};
  std::string name = {};  ///< Of the sheet, the range or the table.
};

}  // namespace conifer
