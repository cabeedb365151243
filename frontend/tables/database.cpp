#include "frontend/tables/database.hpp"

#include <fmt/ranges.h>

#include <sqlite3.h>
#include <cmath>
#include <filesystem>

#include "frontend/model/rollback.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/lexical.hpp"
#include "grammar/limits.hpp"
#include "grammar/watch.hpp"

namespace conifer {
namespace {

/// A double holds every whole number up to this.
constexpr double largest_exact_integer = 0x1p53;
constexpr int milliseconds_for_a_lock = 5000;

std::string quoted_name(std::string_view name) {
  std::string text = "\"";
  for (const char c : name) text.append(c == '"' ? 2 : 1, c);
  return text + '"';
}

using Query = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

class Database {
 public:
  Database(const std::string& file, bool writes, Span place)
      : request(place), file_(file), verb_(writes ? "write" : "read") {
    sqlite3* opened = nullptr;
    // With a folder before it, no name is special to SQLite.
    const int code =
        sqlite3_open_v2(std::filesystem::absolute(file).c_str(), &opened,
                        writes ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY, nullptr);
    handle_.reset(opened);
    require(code);
    sqlite3_busy_timeout(opened, milliseconds_for_a_lock);
    sqlite3_limit(opened, SQLITE_LIMIT_ATTACHED, 0);
  }

  void require(int code) const {
    if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE)
      fail_on_file(request, "cannot {} {}: {}", verb_, file_, sqlite3_errmsg(handle_.get()));
  }

  [[nodiscard]] Query prepare(const std::string& sql) const {
    sqlite3_stmt* statement = nullptr;
    const char* rest = nullptr;
    require(sqlite3_prepare_v2(handle_.get(), sql.c_str(), -1, &statement, &rest));
    Query query(statement, sqlite3_finalize);
    if (!query || std::string_view(rest).find_first_not_of("; \t\n") != std::string_view::npos)
      fail(request, "a table takes one SQL statement");
    return query;
  }

  void bind(const Query& query, std::span<const Sheet::Cell> values) const {
    if (const int count = sqlite3_bind_parameter_count(query.get()); count != std::ssize(values))
      fail(request, "this statement has {}, but gets {}", counted(count, "parameter"), counted(values.size(), "value"));
    sqlite3_reset(query.get());
    for (int k = 0; k < std::ssize(values); ++k) {
      const double* number = std::get_if<double>(&values[k]);
      const std::string* text = std::get_if<std::string>(&values[k]);
      require(text != nullptr
                  ? sqlite3_bind_text(query.get(), k + 1, text->data(), static_cast<int>(text->size()), nullptr)
              : number == nullptr ? sqlite3_bind_null(query.get(), k + 1)
              : *number == std::floor(*number) && std::abs(*number) <= largest_exact_integer
                  ? sqlite3_bind_int64(query.get(), k + 1, static_cast<sqlite3_int64>(*number))
                  : sqlite3_bind_double(query.get(), k + 1, *number));
    }
  }

  /// Returns whether there is a row.
  bool step(const Query& query) const {
    const int code = sqlite3_step(query.get());
    require(code);
    return code == SQLITE_ROW;
  }

  void run(const std::string& sql) const { step(prepare(sql)); }

  Span request;

 private:
  std::string file_;
  std::string_view verb_;
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> handle_{nullptr, sqlite3_close};
};

std::string_view column_text(const Query& query, int column) {
  const auto* text = reinterpret_cast<const char*>(sqlite3_column_text(query.get(), column));
  return text == nullptr ? std::string_view() : std::string_view(text, sqlite3_column_bytes(query.get(), column));
}

/// An integer that no double holds is a code.
void add_database_cell(CellGrid& grid, std::size_t row, const Query& query, int column) {
  const int type = sqlite3_column_type(query.get(), column);
  if (type == SQLITE_BLOB) return grid.add(row, column, CellKind::error, "(a blob)");
  const double number = type == SQLITE_TEXT ? 0 : sqlite3_column_double(query.get(), column);
  const bool is_number = type == SQLITE_FLOAT || (type == SQLITE_INTEGER && std::abs(number) < largest_exact_integer);
  is_number ? grid.add(row, column, CellKind::number, fmt::format("{}", number), number)
            : grid.add(row, column, CellKind::text, column_text(query, column));
}

/// A column without a type keeps each value as it comes, so the text `007` stays text.
std::string prepare_table(const Database& database, const DatabaseWrite& write) {
  const std::string table = quoted_name(write.rows.name);
  std::vector<std::string> columns;
  for (const Sheet::Cell& name : write.rows.header)
    columns.push_back(quoted_name(std::holds_alternative<double>(name) ? fmt::format("{}", std::get<double>(name))
                                                                       : std::get<std::string>(name)));
  if (write.mode == DatabaseWrite::Mode::drop) database.run("DROP TABLE IF EXISTS " + table);
  database.run(fmt::format("CREATE TABLE IF NOT EXISTS {} ({})", table, fmt::join(columns, ", ")));
  if (write.mode == DatabaseWrite::Mode::replace) database.run("DELETE FROM " + table);
  return fmt::format("INSERT INTO {} ({}) VALUES ({})", table, fmt::join(columns, ", "),
                     fmt::join(std::vector(columns.size(), '?'), ", "));
}

}  // namespace

bool is_sql(std::string_view text) {
  text.remove_prefix(lexical::scan_blank(text));
  const std::string word = lower_case(text.substr(0, lexical::scan_name(text)));
  return word.size() < text.size() && (word == "select" || word == "with" || word == "values" || word == "insert" ||
                                       word == "update" || word == "replace" || word == "delete");
}

TableSource read_database(Sources& sources, const std::string& file, const std::string& subject,
                          std::span<const Sheet::Cell> parameters, Span request) {
  const Database database(file, false, request);
  const Query query = database.prepare(is_sql(subject) ? subject : "SELECT * FROM " + quoted_name(subject));
  if (sqlite3_stmt_readonly(query.get()) == 0)
    fail(request, "a table that is read takes a query, and this statement would change {}", file);
  database.bind(query, parameters);
  auto grid = std::make_shared<CellGrid>();
  const int columns = sqlite3_column_count(query.get());
  for (int k = 0; k < columns; ++k) grid->add(0, k, CellKind::text, sqlite3_column_name(query.get(), k));
  for (std::size_t row = 1; database.step(query); ++row) {
    for (int k = 0; k < columns; ++k) add_database_cell(*grid, row, query, k);
    if (grid->bytes() > limits::file_bytes)
      fail_on_file(request, "cannot read {}: these rows come to more than 1 GB", file);
  }
  const std::string name = is_sql(subject) ? "query" : subject;
  grid->publish(sources, file, name, false);
  return {&grid->file(), grid, {}, name};
}

std::vector<std::string> database_tables(const std::string& file, Span request) {
  const Database database(file, false, request);
  const Query query =
      database.prepare("SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite%'");
  std::vector<std::string> names;
  while (database.step(query)) names.emplace_back(column_text(query, 0));
  return names;
}

void write_database(const std::string& file, std::span<const DatabaseWrite> writes) {
  std::error_code ignored;
  Rollback undo([&, is_new = !std::filesystem::exists(file, ignored)] {
    if (is_new) std::filesystem::remove(file, ignored);
  });
  // Closing it without a commit takes all back.
  Database database(file, true, writes.front().request);
  database.run("BEGIN IMMEDIATE");
  for (const DatabaseWrite& write : writes) {
    database.request = write.request;
    const Sheet& rows = write.rows;
    const Query query = database.prepare(is_sql(rows.name) ? rows.name : prepare_table(database, write));
    for (std::size_t i = 0; i < rows.row_count(); ++i) {
      database.bind(query, std::span(rows.cells).subspan(i * rows.header.size(), rows.header.size()));
      database.step(query);
    }
  }
  database.run("COMMIT");
  undo.dismiss();
}

}  // namespace conifer
