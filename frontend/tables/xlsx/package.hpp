#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontend/tables/grid/grid.hpp"
#include "frontend/tables/xlsx/archive.hpp"

namespace conifer {

/// Where a workbook has what (ECMA-376, Office Open XML).
struct Package {
  struct Link {
    std::string id;
    std::string type;  ///< The last word of it, such as "worksheet".
    std::string part;
  };
  struct SheetPart {
    std::string name;
    std::string part;  ///< Empty for a sheet that has only a chart.
  };
  /// A named range, or a table of Excel's without its row of totals.
  struct Area {
    std::string name;
    std::string sheet;
    CellRange range;
  };

  explicit Package(const Archive& archive);

  /// Whatever its case.
  [[nodiscard]] const SheetPart* find_sheet(std::string_view name) const;
  /// Empty if there is none of that type.
  [[nodiscard]] std::string part_of_type(std::string_view type) const;

  std::string workbook;
  std::vector<Link> links;
  std::vector<SheetPart> sheets;
  std::vector<Area> areas;
  std::size_t highest_sheet_id = 0;
  bool counts_from_1904 = false;
  /// It was written by a program that computes nothing, and stores 0 for each formula.
  bool has_dummy_values = false;
};

/// The part that lists the links of another.
std::string links_part_of(const std::string& part);

/// `B7`, `$B$7:$D$9` or `B:D`.
std::optional<CellRange> parse_cell_range(std::string_view text);
/// `Demand!B7:D9` or `'May plan'!B7`.
std::optional<Package::Area> parse_area(std::string_view text);

inline constexpr std::size_t most_sheet_rows = 1048576;
inline constexpr std::size_t most_sheet_columns = 16384;

}  // namespace conifer
