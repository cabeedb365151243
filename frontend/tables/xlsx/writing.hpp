#pragma once

#include <span>
#include <string>

#include "frontend/tables/grid/sheet.hpp"
#include "grammar/source.hpp"

namespace conifer {

// These return the bytes of an .xlsx file. Text is written as text, so no cell is ever a formula. A sheet that a
// workbook cannot hold is an error at `request`.

std::string new_workbook(std::span<const Sheet> sheets, Span request);

/// An existing workbook with one sheet added, or replaced. Its other sheets are copied byte for byte.
std::string workbook_with(std::string bytes, const std::string& file, const Sheet& sheet, Span request);

/// The nearest name that a sheet may have, with room for so many more characters.
std::string as_sheet_name(std::string name, std::size_t room = 0);

}  // namespace conifer
