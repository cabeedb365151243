#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "frontend/tables/xlsx/package.hpp"

namespace conifer {

/// Reads an .xlsx file. Each sheet is unpacked once, when it is first needed.
class Workbook {
 public:
  /// Failures are reported at `request`, the text that names the file.
  Workbook(Sources& sources, std::string bytes, std::string file, Span request);

  /// A named range, a table of Excel's, a sheet, or cells such as `Plan!B2:F9`, in that order. With `may_be_only`, the
  /// only sheet answers to any name.
  TableSource find(const std::string& name, bool may_be_only, Span request);
  [[nodiscard]] bool has_sheet(const std::string& name) const { return package_.find_sheet(name) != nullptr; }

  /// The named ranges and tables, and then the sheets.
  std::vector<TableSource> all();

 private:
  TableSource source_of(const Package::SheetPart& sheet, std::string name, CellRange range);

  Sources& sources_;
  Archive archive_;
  Package package_;
  std::vector<std::string> strings_;
  std::vector<bool> is_date_style_;
  std::map<std::string, std::shared_ptr<const CellGrid>> grids_;
};

}  // namespace conifer
