#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "frontend/tables/grid/grid.hpp"
#include "grammar/syntax.hpp"

/// CSV as spreadsheets save it. The CSV libraries at hand split fields at a separator that they are told; they neither
/// find the separator and the header nor keep the places that messages need, and that is most of the work.
namespace conifer {

struct CsvCell {
  std::string text;
  Span span;
  bool quoted = false;  ///< The text of a grid counts as quoted.
  CellKind kind = CellKind::spelled;
  double number = 0;
};

/// A row of a file that is not empty.
struct CsvRecord {
  std::vector<CsvCell> cells;  ///< Up to the last one that has text or quotes.
  bool has_separator = false;
  bool follows_empty_row = false;
};

struct CsvHeader {
  char separator = ',';
  int row = 0;  ///< Among those that are not empty.
  std::vector<CsvCell> cells;
  std::ptrdiff_t matches = -1;  ///< Of the names that it was looked for by.
};

/// The wanted columns of a file or a grid, below its header.
struct CsvTable {
  TableSource source;
  char separator = ',';
  std::vector<CsvCell> header;  ///< Of all columns.
  int header_row = 0;           ///< Among those that are not empty.
  std::vector<std::vector<CsvCell>> rows;

  /// Reads the rows again with all their columns, which are not kept, as a wide file would fill the memory.
  void for_each_record(const std::function<void(const CsvRecord&)>& visit) const;
};

/// A name without its case, its spaces and underscores, and the way that its accents are written.
std::string header_key(std::string_view text);

/// Finds the separator and the header row by looking for the wanted names, whatever their case and padding.
CsvHeader find_header(const TableSource& source, std::span<const std::string> names);

/// The columns that a name matches: exactly if any does, and otherwise loosely, or without a unit in brackets.
std::vector<std::size_t> matching_columns(const std::vector<CsvCell>& header, const std::string& name);
/// The one column of each name, or an error.
std::vector<std::size_t> columns_of(const CsvHeader& header, std::span<const syntax::Name> names);

/// Rows above the header and empty rows are skipped. In a grid, so are rows that are empty in these columns.
CsvTable read_columns(const TableSource& source, const CsvHeader& header, std::span<const std::size_t> positions);

/// The columns of these names.
CsvTable read_csv(const SourceFile& file, std::span<const syntax::Name> names);

/// Visits the rows that are not empty, while `visit` returns true.
void scan_records(const TableSource& source, char separator, const std::function<bool(const CsvRecord&)>& visit);

/// Whether text would be read as something else without quotes.
bool needs_quotes(std::string_view text);

/// Text as one field. What a spreadsheet would run as a formula gets an apostrophe before it, which `read_csv` removes.
std::string csv_text(std::string_view text);

}  // namespace conifer
