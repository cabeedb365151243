#pragma once

#include <span>
#include <string>
#include <vector>

#include "frontend/tables/grid/grid.hpp"
#include "frontend/tables/grid/sheet.hpp"

namespace conifer {

// SQLite files. Values reach a statement only as its parameters, and names only in quotes.

/// Whether text is a statement, and not the name of a table.
bool is_sql(std::string_view text);

/// The rows of a table or a view, or of a query that changes nothing. The first row has the names of the columns.
TableSource read_database(Sources& sources, const std::string& file, const std::string& subject,
                          std::span<const Sheet::Cell> parameters, Span request);

/// The names of its tables and views.
std::vector<std::string> database_tables(const std::string& file, Span request);

/// Rows for a table of their name. If that name `is_sql`, the statement is run for each row instead.
struct DatabaseWrite {
  enum class Mode {
    replace,  ///< The old rows go, and the table keeps its definition.
    append,
    drop,  ///< The table is made anew.
  };
  Sheet rows;
  Mode mode = Mode::replace;
  Span request;
};

/// All in one transaction, so that a failure leaves the file as it was.
void write_database(const std::string& file, std::span<const DatabaseWrite> writes);

}  // namespace conifer
