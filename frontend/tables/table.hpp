#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/tables/database.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

/// A resolved `table` declaration.
struct Table {
  struct Column {
    /// To write, any expression. To read, a member of `entity`, or else nothing, for the one that the keys name.
    std::optional<Formula> value;
    Entity* entity = nullptr;
    Formula field;
  };
  /// Columns that are repeated for each tuple of a loop, if there is one.
  struct Group {
    std::optional<Indexing> loop;
    std::vector<Column> columns;
  };

  syntax::Name name;
  std::size_t frame_size = 0;
  std::vector<Formula> arguments;
  bool reads = false;
  bool writes = false;
  /// MathProg's form, which runs where it stands. AMPL's waits for `read table` or `write table`.
  bool runs_at_once = false;

  std::optional<Indexing> collection;  ///< It is read once for each of these tuples.
  Entity* key_set = nullptr;
  std::vector<syntax::Name> keys;
  std::vector<Group> inputs;

  std::optional<Indexing> domain;
  std::vector<Group> outputs;  ///< The keys first.
};

const Table& declare_table(Model& model, const syntax::Table& declaration);

/// The table of this name, or an error.
const Table& find_table(const Model& model, const syntax::Name& name);

enum class Driver { csv, workbook, database };

/// By the driver's name, or by the ending of a file's.
std::optional<Driver> driver_named(const std::string& name);
std::optional<Driver> driver_of_file(const std::string& path);
/// An error at `span` for one that Conifer lacks.
Driver require_driver(const std::string& name, Span span);

/// What the arguments of a table say.
struct TableAddress {
  Driver driver = Driver::csv;
  std::string file;
  std::string part;         ///< A sheet, a range, a table or a statement.
  bool names_part = false;  ///< Otherwise it is the name of the table.
  std::vector<Sheet::Cell> parameters;
  bool has_two_dimensions = false;
  DatabaseWrite::Mode mode = DatabaseWrite::Mode::replace;
  Span span;
};

/// These require that the evaluator has the table's frame.
TableAddress address_of(Evaluator& evaluator, const Table& table);
/// Stores the rows, in place of earlier values of the same members. An error leaves the model as it was.
void read_table(Evaluator& evaluator, const Table& table, const TableAddress& address, const TableSource& source);
Sheet table_rows(Evaluator& evaluator, const Table& table, const TableAddress& address);

std::string as_csv(const Sheet& sheet);

}  // namespace conifer
