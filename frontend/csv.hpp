#pragma once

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

/// The wanted columns of a file, below its header.
struct CsvTable {
  char separator = ',';
  std::vector<std::vector<CsvCell>> rows;
};

/// Finds the separator and the header row by looking for the wanted names, whatever their case and padding. Rows above
/// the header and empty rows are skipped.
CsvTable read_csv(const SourceFile& file, std::span<const syntax::Name> columns);

/// Text as one field. What a spreadsheet would run as a formula gets an apostrophe before it, which `read_csv` removes.
std::string csv_text(std::string_view text);

}  // namespace conifer
