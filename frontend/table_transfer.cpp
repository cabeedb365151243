// Reading and writing the rows of tables.

#include <cmath>

#include "frontend/csv_numbers.hpp"
#include "frontend/data_loader.hpp"
#include "frontend/table.hpp"

namespace conifer {
namespace {

/// MathProg's name for a column of row numbers, which the file does not hold.
constexpr std::string_view row_number = "RECNO";

bool takes_numbers(const Entity& entity) {
  return entity.as<Parameter>() == nullptr || !entity.as<Parameter>()->symbolic;
}

class TableReader {
 public:
  TableReader(Model& model, const Table& table)
      : model_(model), table_(table), fields_(table.keys), is_numeric_(table.keys.size(), false) {
    for (const Table::Input& input : table.inputs) {
      fields_.push_back(input.field);
      is_numeric_.push_back(takes_numbers(*input.entity));
      values_.emplace_back(model, *input.entity, input.field.span);
    }
  }

  void read(const SourceFile& file) {
    const CsvTable csv = with_row_numbers(file);
    const CsvNumbers numbers(csv, is_numeric_);
    for (const auto& row : csv.rows) read_row(row, numbers);
    if (table_.key_set != nullptr)
      store_set(model_, *table_.key_set, {}, std::make_shared<Set>(std::move(keys_)), table_.name.span);
    for (PendingValues& column : values_) column.commit();
  }

 private:
  [[nodiscard]] CsvTable with_row_numbers(const SourceFile& file) const {
    std::vector<syntax::Name> in_file = fields_;
    std::erase_if(in_file, [](const syntax::Name& field) { return field.text == row_number; });
    CsvTable csv = read_csv(file, in_file);
    for (std::size_t k = 0; k < fields_.size(); ++k) {
      for (std::size_t i = 0; fields_[k].text == row_number && i < csv.rows.size(); ++i) {
        auto& row = csv.rows[i];
        row.insert(row.begin() + static_cast<std::ptrdiff_t>(k),
                   {std::to_string(i + 1), row.empty() ? table_.name.span : row[0].span});
      }
    }
    return csv;
  }

  Value value_of(const CsvCell& cell, std::size_t column, const CsvNumbers& numbers) {
    const auto number = is_numeric_[column] ? numbers.number(cell) : numbers.plain_number(cell);
    if (!number && is_numeric_[column]) fail(cell.span, "`{}` is not a number", cell.text);
    if (!number && cell.text.empty() && !cell.quoted) fail(cell.span, "this key is empty");
    return number ? Value(*number) : model_.symbols->intern(cell.text);
  }

  void read_row(const std::vector<CsvCell>& row, const CsvNumbers& numbers) {
    TupleBuffer key;
    for (std::size_t k = 0; k < row.size(); ++k) {
      try {
        if (k < table_.keys.size()) {
          key.push_back(value_of(row[k], k, numbers));
        } else if (!row[k].text.empty() && row[k].text != ".") {
          values_[k - table_.keys.size()].add(key.tuple(), value_of(row[k], k, numbers), row[k].span, true);
        }
      } catch (InputError& error) {
        error.add_note(fmt::format("in row {}, column `{}`", model_.sources.locate(row[k].span).line, fields_[k].text));
        throw;
      }
    }
    if (table_.key_set == nullptr) return;
    if (keys_.contains(key.tuple()))
      fail(row[0].span, "an earlier row has the key {} too", model_.symbols->literal(key.tuple()));
    keys_.append(key.tuple());
  }

  Model& model_;
  const Table& table_;
  std::vector<syntax::Name> fields_;
  std::vector<bool> is_numeric_;
  std::vector<PendingValues> values_;
  Set keys_{table_.keys.size()};
};

}  // namespace

std::string table_file(Evaluator& evaluator, const Table& table) {
  const Evaluator::Frame frame(evaluator, table.frame_size);
  const auto text = [&](const Formula& argument) { return evaluator.model().symbols->text(evaluator.value(argument)); };
  std::string driver = text(table.arguments[0]);
  require_csv_driver(driver, table.arguments[0].span);
  if (lower_case(driver).ends_with(".csv")) return driver;
  return table.arguments.size() > 1 ? text(table.arguments[1]) : table.name.text + ".csv";
}

void read_table(Model& model, const Table& table, const SourceFile& file) { TableReader(model, table).read(file); }

std::string table_text(Evaluator& evaluator, const Table& table) {
  const Evaluator::Frame frame(evaluator, table.frame_size);
  const Symbols& symbols = *evaluator.model().symbols;
  std::string text;
  const auto add_row = [&](const auto& field) {
    for (const Table::Output& output : table.outputs)
      text += field(output) + (&output == &table.outputs.back() ? '\n' : ',');
  };
  add_row([](const Table::Output& output) { return csv_text(output.field); });
  evaluator.for_each(table.domain, [&] {
    add_row([&](const Table::Output& output) {
      const Value value = evaluator.value(output.value);
      return value.is_number() ? symbols.literal(value) : csv_text(symbols.text(value));
    });
  });
  return text;
}

}  // namespace conifer
