#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontend/evaluate/evaluator.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

/// A resolved `table` declaration.
struct Table {
  struct Input {
    Entity* entity;
    syntax::Name field;
  };
  struct Output {
    Formula value;
    std::string field;
  };

  syntax::Name name;
  std::size_t frame_size = 0;
  std::vector<Formula> arguments;
  bool reads = false;
  bool writes = false;
  /// MathProg's form, which runs where it stands. AMPL's waits for `read table` or `write table`.
  bool runs_at_once = false;

  Entity* key_set = nullptr;
  std::vector<syntax::Name> keys;
  std::vector<Input> inputs;

  std::optional<Indexing> domain;
  std::vector<Output> outputs;
};

const Table& declare_table(Model& model, const syntax::Table& declaration);
/// The table of this name, or an error.
const Table& find_table(const Model& model, const syntax::Name& name);

/// An error at `span` for any driver but those for CSV.
void require_csv_driver(const std::string& driver, Span span);
/// The name of a table's file. An error if its driver is not CSV.
std::string table_file(Evaluator& evaluator, const Table& table);
/// Stores a file's rows, in place of earlier values of the same members. An error leaves the model as it was.
void read_table(Evaluator& evaluator, const Table& table, const SourceFile& file);
std::string table_text(Evaluator& evaluator, const Table& table);

}  // namespace conifer
