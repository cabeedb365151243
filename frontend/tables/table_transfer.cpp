// Reading and writing the rows of declared tables.

#include <algorithm>

#include <array>
#include <utility>
#include "frontend/evaluate/sets.hpp"
#include "frontend/tables/csv_numbers.hpp"
#include "frontend/tables/reading.hpp"
#include "frontend/tables/table.hpp"

namespace conifer {
namespace {

/// MathProg's name for a column of row numbers, which the file does not hold.
constexpr std::string_view row_number_name = "RECNO";

Sheet::Cell cell_of(Value value, const Symbols& symbols) {
  return value.is_number() ? Sheet::Cell(value.number()) : symbols.text(value);
}

/// Returns whether the argument is an option. Those of AMPL's drivers that change nothing here are accepted.
bool take_option(TableAddress& address, const std::string& argument) {
  using Mode = DatabaseWrite::Mode;
  const std::string word = lower_case(argument);
  address.has_two_dimensions = address.has_two_dimensions || word == "2d";
  if (word == "write=append") address.mode = Mode::append;
  if (word == "write=drop") address.mode = Mode::drop;
  return word == "2d" || word == "verbose" || word == "overwrite" || word.starts_with("verbose=") ||
         word.starts_with("backup=") || word.starts_with("write=");
}

/// Each column that is read, with its name. Its loop's dummies are bound again for each of its cells.
std::pair<std::vector<ReadingPlan::Column>, std::vector<syntax::Name>> input_columns(Evaluator& evaluator,
                                                                                     const Table& table) {
  std::vector<ReadingPlan::Column> columns;
  std::vector<syntax::Name> names;
  const std::size_t key_slot = table.collection ? table.collection->dimension() : 0;
  for (const Table::Group& group : table.inputs) {
    evaluator.for_each(group.loop, [&] {
      const TupleBuffer own = group.loop ? evaluator.indices(*group.loop) : TupleBuffer();
      for (const Table::Column& column : group.columns) {
        names.push_back({evaluator.model().symbols->text(evaluator.value(column.field)), column.field.span});
        columns.push_back({column.entity, 0, column.field.span});
        if (!column.value) continue;
        columns.back().subscripts = [&evaluator, &member = *column.value, key_slot,
                                     indices = std::vector(own.tuple().begin(), own.tuple().end())](Tuple key) {
          evaluator.frames().bind(key_slot, key);
          evaluator.frames().bind(key_slot + key.size(), indices);
          return evaluator.operands(member);
        };
      }
    });
  }
  return {std::move(columns), std::move(names)};
}

/// The key that has no column goes across. Without the option, a table counts as one of two dimensions only where a
/// wrong guess cannot pass: if its corner is empty, or if the other keys have their columns and the sets are given
/// elsewhere.
std::optional<ReadingPlan> plan_if_two_dimensions(const Table& table, const TableAddress& address,
                                                  const TableSource& source, const CsvHeader& header,
                                                  const std::vector<ReadingPlan::Column>& columns,
                                                  const std::vector<syntax::Name>& names) {
  if (table.keys.size() < 2 || columns.size() != 1 || columns[0].subscripts) {
    if (address.has_two_dimensions)
      fail(address.span, "a table of two dimensions has two keys or more, and one parameter");
    return std::nullopt;
  }
  std::vector<std::optional<std::size_t>> down;
  for (const syntax::Name& key : table.keys) {
    const std::vector<std::size_t> found = matching_columns(header.cells, key.text);
    down.push_back(found.empty() ? std::nullopt : std::optional(found[0]));
  }
  const auto absent = std::ranges::count(down, std::optional<std::size_t>());
  if (!address.has_two_dimensions) {
    if (absent == 0 || !matching_columns(header.cells, names[0].text).empty()) return std::nullopt;
    const std::vector<std::size_t> filled = filled_columns(source, header);
    const bool has_empty_corner =
        !filled.empty() && header.cells[filled[0]].text.empty() && std::cmp_equal(absent, down.size());
    if (!has_empty_corner && (absent > 1 || table.key_set != nullptr)) return std::nullopt;
  }
  const auto across = absent == 0 ? down.end() - 1 : std::find(down.rbegin(), down.rend(), std::nullopt).base() - 1;
  const auto place = static_cast<std::size_t>(across - down.begin());
  down.erase(across);
  return plan_two_dimensions(source, header, std::move(down), place, columns[0].entity, table.name.span);
}

/// The last key goes across the top.
Sheet in_two_dimensions(const std::vector<Value>& cells, Sheet sheet, const Symbols& symbols, Span span) {
  const std::size_t width = sheet.header.size();
  if (width < 3) fail(span, "a table of two dimensions has two keys or more, and one column of values");
  Set down(width - 2);
  Set across(1);
  std::vector<std::pair<std::size_t, std::size_t>> places;
  for (std::size_t first = 0; first < cells.size(); first += width)
    places.emplace_back(down.insert(Tuple(cells).subspan(first, width - 2)),
                        across.insert(Tuple(cells).subspan(first + width - 2, 1)));
  limit_members(static_cast<double>(down.size()) * static_cast<double>(across.size()), span);
  sheet.header.resize(width - 2);
  for (std::size_t k = 0; k < across.size(); ++k) sheet.header.push_back(cell_of(across[k][0], symbols));
  sheet.cells.resize(down.size() * sheet.header.size());
  for (std::size_t k = 0; k < places.size(); ++k) {
    const auto [row, column] = places[k];
    const auto line = std::span(sheet.cells).subspan(row * sheet.header.size());
    for (std::size_t key = 0; key < down.dimension(); ++key) line[key] = cell_of(down[row][key], symbols);
    line[down.dimension() + column] = cell_of(cells[(k + 1) * width - 1], symbols);
  }
  return sheet;
}

}  // namespace

TableAddress address_of(Evaluator& evaluator, const Table& table) {
  const Symbols& symbols = *evaluator.model().symbols;
  const std::string first = symbols.text(evaluator.value(table.arguments[0]));
  TableAddress address;
  address.driver = require_driver(first, table.arguments[0].span);
  address.span = table.arguments.back().span;
  if (first.find('.') != std::string::npos) address.file = first;
  for (const Formula& argument : std::span(table.arguments).subspan(1)) {
    const Value value = evaluator.value(argument);
    std::string text = symbols.text(value);
    if (address.driver == Driver::database && is_sql(address.part)) {
      address.parameters.push_back(cell_of(value, symbols));
    } else if (const bool is_option = take_option(address, text); !is_option && address.file.empty()) {
      address.file = std::move(text);
    } else if (!is_option && !std::exchange(address.names_part, true)) {
      address.part = text.starts_with("SQL=") ? text.substr(4) : text;
    }
  }
  if (address.file.empty())
    address.file = table.name.text + std::array{".csv", ".xlsx", ".db"}[static_cast<std::size_t>(address.driver)];
  if (!address.names_part) address.part = table.name.text;
  return address;
}

void read_table(Evaluator& evaluator, const Table& table, const TableAddress& address, const TableSource& source) {
  auto [columns, names] = input_columns(evaluator, table);
  std::vector<syntax::Name> fields = table.keys;
  fields.insert(fields.end(), names.begin(), names.end());
  std::vector<syntax::Name> in_file = fields;
  std::erase_if(in_file, [](const syntax::Name& field) { return field.text == row_number_name; });
  std::vector<std::string> wanted;
  for (const syntax::Name& field : in_file) wanted.push_back(field.text);
  const CsvHeader header = find_header(source, wanted);
  std::optional<ReadingPlan> plan = plan_if_two_dimensions(table, address, source, header, columns, names);
  if (!plan) {
    const std::vector<std::size_t> found = columns_of(header, in_file);
    plan = {.header = header, .keys = {}, .columns = std::move(columns), .span = table.name.span};
    plan->keys.resize(table.keys.size());
    for (std::size_t k = 0, next = 0; k < fields.size(); ++k)
      (k < table.keys.size() ? plan->keys[k] : plan->columns[k - table.keys.size()].position) =
          fields[k].text == row_number_name ? ReadingPlan::row_number : found[next++];
  }
  plan->key_set = table.key_set;
  read_rows(evaluator, source, *plan);
}

Sheet table_rows(Evaluator& evaluator, const Table& table, const TableAddress& address) {
  const Symbols& symbols = *evaluator.model().symbols;
  const auto for_each_column = [&](const auto& visit) {
    for (const Table::Group& group : table.outputs)
      evaluator.for_each(group.loop, [&] { std::ranges::for_each(group.columns, visit); });
  };
  Sheet sheet{address.part, {}, {}};
  for_each_column(
      [&](const Table::Column& column) { sheet.header.push_back(cell_of(evaluator.value(column.field), symbols)); });
  std::vector<Value> cells;
  evaluator.for_each(table.domain, [&] {
    const std::size_t before = cells.size();
    for_each_column([&](const Table::Column& column) { cells.push_back(evaluator.value(column.value.value())); });
    if (cells.size() - before != sheet.header.size())
      fail(table.name.span, "the repeated columns of a table must be the same in each row");
  });
  if (address.has_two_dimensions) {
    if (!table.outputs[0].columns.empty() && table.outputs[0].columns.size() + 1 != sheet.header.size())
      fail(address.span, "a table of two dimensions has one column of values");
    return in_two_dimensions(cells, std::move(sheet), symbols, address.span);
  }
  for (const Value cell : cells) sheet.cells.push_back(cell_of(cell, symbols));
  return sheet;
}

std::string as_csv(const Sheet& sheet) {
  const bool has_decimal_commas = std::ranges::any_of(sheet.cells, [](const Sheet::Cell& cell) {
    return std::holds_alternative<std::string>(cell) && suggests_decimal_comma(std::get<std::string>(cell));
  });
  const Symbols none;
  std::string text;
  std::size_t fields = 0;
  for (const std::vector<Sheet::Cell>* cells : {&sheet.header, &sheet.cells}) {
    for (const Sheet::Cell& cell : *cells) {
      if (const double* number = std::get_if<double>(&cell))
        text += csv_number(none.literal(Value(*number)), has_decimal_commas);
      if (const auto* string = std::get_if<std::string>(&cell)) text += csv_text(*string);
      text += ++fields % sheet.header.size() == 0 ? '\n' : ',';
    }
  }
  return text;
}

}  // namespace conifer
