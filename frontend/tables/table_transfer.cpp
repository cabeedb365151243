// Reading and writing the rows of tables.

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "frontend/data/data_loader.hpp"
#include "frontend/evaluate/conformance.hpp"
#include "frontend/evaluate/domains.hpp"
#include "frontend/tables/csv_footer.hpp"
#include "frontend/tables/csv_numbers.hpp"
#include "frontend/tables/table.hpp"
#include "grammar/watch.hpp"

namespace conifer {
namespace {

/// MathProg's name for a column of row numbers, which the file does not hold.
constexpr std::string_view row_number = "RECNO";

bool takes_numbers(const Entity& entity) {
  return entity.as<Parameter>() == nullptr || !entity.as<Parameter>()->symbolic;
}

class TableReader {
 public:
  TableReader(Evaluator& evaluator, const Table& table)
      : evaluator_(evaluator),
        model_(evaluator.model()),
        table_(table),
        fields_(table.keys),
        is_numeric_(table.keys.size(), false) {
    for (const Table::Input& input : table.inputs) {
      fields_.push_back(input.field);
      is_numeric_.push_back(takes_numbers(*input.entity));
      values_.emplace_back(model_, *input.entity, input.field.span);
    }
  }

  void read(const SourceFile& file) {
    const CsvTable csv = with_row_numbers(file);
    const CsvNumbers numbers(csv, is_numeric_);
    if (const auto& doubt = numbers.doubt()) model_.warn(doubt->first, doubt->second);
    // These come first, since such a row may be the cause of an error.
    const bool has_warned = warn_of_closing_rows(csv);
    find_rival_spellings(csv, numbers);
    codes_are_numbers_ = model_wants_numbers(csv, numbers);
    for (const auto& row : csv.rows) read_row(row, numbers);
    if (!has_warned && last_row_is_sum(csv, is_numeric_, numbers))
      model_.warn(csv.rows.back()[0].span,
                  "this row is the sum of those above it, but is read as data; if it is a total, delete it");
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

  /// Returns whether there were any.
  [[nodiscard]] bool warn_of_closing_rows(const CsvTable& csv) const {
    const std::optional<CsvCell> totals = find_totals_label(csv);
    const std::optional<CsvCell> footer = find_footer(csv);
    if (totals)
      model_.warn(totals->span, "this looks like a row of totals, but is read as data; if it is one, delete it");
    if (footer && !(totals && totals->span.begin == footer->span.begin))
      model_.warn(footer->span, "this looks like a footer, but is read as data; if it is one, delete it");
    return totals || footer;
  }

  /// A column that has both `1.1` and `1.10` tells them apart, so the longer is a code.
  void find_rival_spellings(const CsvTable& csv, const CsvNumbers& numbers) {
    for (std::size_t k = 0; k < fields_.size(); ++k) {
      std::map<double, std::string_view> shortest;
      for (std::size_t i = 0; !is_numeric_[k] && i < csv.rows.size(); ++i) {
        std::string_view text = csv.rows[i][k].text;
        const std::optional<double> number = numbers.plain_number(csv.rows[i][k]);
        if (!number || *number == std::floor(*number) || numbers.is_code(csv.rows[i][k])) continue;
        std::string_view& known = shortest.try_emplace(*number, text).first->second;
        if (text.size() < known.size()) std::swap(text, known);
        if (text != known) rival_spellings_.emplace(k, text);
      }
    }
  }

  [[nodiscard]] bool is_code(const CsvCell& cell, std::size_t column, const CsvNumbers& numbers) const {
    return numbers.is_code(cell) || rival_spellings_.contains({column, cell.text});
  }

  /// Whether the declarations have a place for a key. Not if their sets are yet to be given.
  bool admits(Tuple key) {
    try {
      if (table_.key_set != nullptr) {
        auto single = std::make_shared<Set>(key.size());
        single->append(key);
        admit_data(evaluator_, *table_.key_set, {}, std::move(single), table_.name.span);
      }
      for (const Table::Input& input : table_.inputs) {
        Entity& entity = *input.entity;
        if (std::ranges::count(key_dependents(), &entity) == 0)
          require_in_domain(evaluator_, entity, key, input.field.span);
      }
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

  /// What is declared in terms of the set that this table is about to fill.
  [[nodiscard]] std::span<Entity* const> key_dependents() const {
    return table_.key_set != nullptr ? table_.key_set->dependents : std::span<Entity* const>();
  }

  /// The months `01` to `12` are numbers to a model that is indexed over 1..12. The first row with a code decides.
  bool model_wants_numbers(const CsvTable& csv, const CsvNumbers& numbers) {
    for (const auto& row : csv.rows) {
      TupleBuffer as_written;
      TupleBuffer as_numbers;
      for (std::size_t k = 0; k < table_.keys.size(); ++k) {
        const std::optional<double> number = numbers.plain_number(row[k]);
        as_written.push_back(number && !is_code(row[k], k, numbers) ? Value(*number)
                                                                    : model_.symbols->intern(row[k].text));
        as_numbers.push_back(number ? Value(*number) : as_written.tuple().back());
      }
      if (!std::ranges::equal(as_written.tuple(), as_numbers.tuple()))
        return !admits(as_written.tuple()) && admits(as_numbers.tuple());
    }
    return false;
  }

  Value value_of(const CsvCell& cell, std::size_t column, const CsvNumbers& numbers) {
    if (is_numeric_[column]) {
      const std::optional<double> number = numbers.number(cell);
      if (!number) fail(cell.span, "`{}` is not a number", cell.text);
      return Value(*number);
    }
    if (cell.text.empty() && !cell.quoted) fail(cell.span, "this key is empty");
    const std::optional<double> number = numbers.plain_number(cell);
    const bool must_be_number = codes_are_numbers_ && column < table_.keys.size();
    if (number && (must_be_number || !is_code(cell, column, numbers))) return Value(*number);
    const Value string = model_.symbols->intern(cell.text);
    if (number && column < table_.keys.size()) model_.table_codes.emplace(string.symbol(), cell.span);
    return string;
  }

  void read_row(const std::vector<CsvCell>& row, const CsvNumbers& numbers) {
    Watch::step(row.size());
    TupleBuffer key;
    for (std::size_t k = 0; k < row.size(); ++k) {
      try {
        if (k < table_.keys.size()) {
          key.push_back(value_of(row[k], k, numbers));
        } else if (!numbers.is_missing(row[k], !is_numeric_[k])) {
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

  Evaluator& evaluator_;
  Model& model_;
  const Table& table_;
  std::vector<syntax::Name> fields_;
  std::vector<bool> is_numeric_;
  std::vector<PendingValues> values_;
  std::set<std::pair<std::size_t, std::string_view>> rival_spellings_;  ///< With their columns.
  bool codes_are_numbers_ = false;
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

void read_table(Evaluator& evaluator, const Table& table, const SourceFile& file) {
  TableReader(evaluator, table).read(file);
}

std::string table_text(Evaluator& evaluator, const Table& table) {
  const Evaluator::Frame frame(evaluator, table.frame_size);
  const Symbols& symbols = *evaluator.model().symbols;
  std::vector<Value> cells;
  evaluator.for_each(table.domain, [&] {
    for (const Table::Output& output : table.outputs) cells.push_back(evaluator.value(output.value));
  });
  const bool has_decimal_commas = std::ranges::any_of(
      cells, [&](Value cell) { return !cell.is_number() && suggests_decimal_comma(symbols.text(cell)); });
  std::string text;
  std::size_t fields = 0;
  const auto add = [&](const std::string& field) {
    text += field + (++fields % table.outputs.size() == 0 ? '\n' : ',');
  };
  for (const Table::Output& output : table.outputs) add(csv_text(output.field));
  for (const Value cell : cells)
    add(cell.is_number() ? csv_number(symbols.literal(cell), has_decimal_commas) : csv_text(symbols.text(cell)));
  return text;
}

}  // namespace conifer
