#pragma once

#include <optional>

#include "frontend/tables/csv_numbers.hpp"

/// The rows that a report has below its data. No rule can tell them from data for certain, so they are only pointed
/// out.
namespace conifer {

/// The cell that names a row as one of totals, as `Total` or `Grand total` does.
std::optional<CsvCell> find_totals_label(const CsvTable& table);

/// Whether the last row has, in each column of numbers, the sum of those above it.
bool last_row_is_sum(const CsvTable& table, const std::vector<bool>& is_numeric, const CsvNumbers& numbers);

/// The first cell of a closing remark, such as `Source: the 2024 census`.
std::optional<CsvCell> find_footer(const CsvTable& table);

/// Whether a cell that is no number could be in a row of units, as `kg`, `[t]` or `$/h` could.
bool looks_like_unit(const CsvCell& cell);

}  // namespace conifer
