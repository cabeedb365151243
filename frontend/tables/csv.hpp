#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "grammar/syntax.hpp"

/// CSV as spreadsheets save it. The CSV libraries at hand split fields at a separator that they are told; they neither
/// find the separator and the header nor keep the places that messages need, and that is most of the work.
namespace conifer {

struct CsvCell {
  std::string text;
  Span span;
  bool quoted = false;
};

/// A row of a file that is not empty.
struct CsvRecord {
  std::vector<CsvCell> cells;  ///< Up to the last one that has text or quotes.
  bool has_separator = false;
  bool follows_empty_row = false;
};

/// The wanted columns of a file, below its header.
struct CsvTable {
  const SourceFile* file = nullptr;
  char separator = ',';
  std::vector<CsvCell> header;  ///< Of all columns.
  int header_row = 0;           ///< Among those that are not empty.
  std::vector<std::vector<CsvCell>> rows;

  /// Reads the rows again with all their columns, which are not kept, as a wide file would fill the memory.
  void for_each_record(const std::function<void(const CsvRecord&)>& visit) const;
};

/// Finds the separator and the header row by looking for the wanted names, whatever their case and padding. Rows above
/// the header and empty rows are skipped.
CsvTable read_csv(const SourceFile& file, std::span<const syntax::Name> columns);

/// Whether text would be read as something else without quotes.
bool needs_quotes(std::string_view text);

/// Text as one field. What a spreadsheet would run as a formula gets an apostrophe before it, which `read_csv` removes.
std::string csv_text(std::string_view text);

}  // namespace conifer
