#include "frontend/tables/reading.hpp"

#include <algorithm>
#include <cmath>

#include "frontend/data/data_loader.hpp"
#include "frontend/evaluate/conformance.hpp"
#include "frontend/evaluate/domains.hpp"
#include "frontend/tables/csv_footer.hpp"
#include "frontend/tables/keys.hpp"
#include "grammar/watch.hpp"

namespace conifer {
namespace {

bool takes_numbers(const Entity& entity) {
  return entity.as<Parameter>() == nullptr || !entity.as<Parameter>()->symbolic;
}

CsvTable wanted_cells(const TableSource& source, const ReadingPlan& plan, std::vector<std::size_t> positions) {
  const std::vector<std::size_t> all = positions;
  std::erase(positions, ReadingPlan::row_number);
  CsvTable table = read_columns(source, plan.header, positions);
  for (std::size_t k = 0; k < all.size(); ++k) {
    for (std::size_t i = 0; all[k] == ReadingPlan::row_number && i < table.rows.size(); ++i) {
      auto& row = table.rows[i];
      row.insert(row.begin() + static_cast<std::ptrdiff_t>(k),
                 {std::to_string(i + 1), row.empty() ? plan.span : row[0].span});
    }
  }
  return table;
}

class TableReader {
 public:
  TableReader(Evaluator& evaluator, const TableSource& source, const ReadingPlan& plan)
      : evaluator_(evaluator),
        model_(evaluator.model()),
        plan_(plan),
        positions_(plan.keys),
        is_numeric_(plan.keys.size(), false),
        keys_(std::make_shared<Set>(plan.keys.size() + (plan.across ? 1 : 0))) {
    for (const ReadingPlan::Column& column : plan.columns) {
      positions_.push_back(column.position);
      is_numeric_.push_back(takes_numbers(*column.entity));
      pending_.try_emplace(column.entity, model_, *column.entity, column.span);
    }
    table_ = wanted_cells(source, plan, positions_);
  }

  SetHandle read() {
    skip_row_of_units();
    const CsvNumbers numbers(table_, is_numeric_);
    if (const auto& doubt = numbers.doubt()) model_.warn(doubt->first, doubt->second);
    // These come first, since such a row may be the cause of an error.
    const bool has_warned = warn_of_closing_rows();
    survey_columns(numbers);
    codes_are_numbers_ = model_wants_numbers(numbers);
    for (std::size_t k = 0; plan_.across && k < plan_.columns.size(); ++k)
      headings_.push_back(key_of(heading(k), *heading_reader_, true));
    for (const auto& row : table_.rows) read_row(row, numbers);
    if (!has_warned && last_row_is_sum(table_, is_numeric_, numbers))
      model_.warn(table_.rows.back()[0].span,
                  "this row is the sum of those above it, but is read as data; if it is a total, delete it");
    if (plan_.key_set != nullptr) store_set(model_, *plan_.key_set, {}, keys_, plan_.span);
    for (auto& [entity, values] : pending_) values.commit();
    return keys_;
  }

 private:
  [[nodiscard]] const CsvCell& heading(std::size_t column) const {
    return table_.header[plan_.columns[column].position];
  }

  /// It has no number where numbers belong. With a key of its own it might be data that is missing, so that gets a
  /// warning.
  void skip_row_of_units() {
    if (table_.rows.size() < 2) return;
    const std::vector<CsvCell>& first = table_.rows[0];
    const CsvNumbers plain({table_.source, table_.separator, {}, 0, {}}, {});
    bool has_unit = false;
    for (std::size_t k = 0; k < first.size(); ++k) {
      if (!is_numeric_[k] || plain.is_missing(first[k], false)) continue;
      if (!looks_like_unit(first[k]) || plain.number(first[k])) return;
      has_unit = has_unit || first[k].text != "-";
    }
    if (!has_unit) return;
    const auto is_label = [](const CsvCell& key) {
      return key.text.empty() || key.text.find_first_of("([-") == 0 || lower_case(key.text).starts_with("unit");
    };
    if (!std::ranges::all_of(std::span(first).first(plan_.keys.size()), is_label))
      model_.warn(first[0].span, "this looks like a row of units, and is skipped");
    table_.rows.erase(table_.rows.begin());
    ++table_.header_row;
  }

  /// Returns whether there were any.
  [[nodiscard]] bool warn_of_closing_rows() const {
    const std::optional<CsvCell> totals = find_totals_label(table_);
    const std::optional<CsvCell> footer = find_footer(table_);
    if (totals)
      model_.warn(totals->span, "this looks like a row of totals, but is read as data; if it is one, delete it");
    if (footer && !(totals && totals->span.begin == footer->span.begin))
      model_.warn(footer->span, "this looks like a footer, but is read as data; if it is one, delete it");
    return totals || footer;
  }

  void survey_columns(const CsvNumbers& numbers) {
    const std::string_view model_text =
        plan_.span.known() ? std::string_view(model_.sources.file(plan_.span).text) : "";
    std::vector<const CsvCell*> cells;
    for (std::size_t k = 0; k < positions_.size(); ++k) {
      cells.clear();
      for (std::size_t i = 0; !is_numeric_[k] && i < table_.rows.size(); ++i) cells.push_back(&table_.rows[i][k]);
      readers_.emplace_back(model_, numbers, cells, model_text);
    }
    has_percents_.resize(positions_.size());
    for (const auto& row : table_.rows) {
      for (std::size_t k = 0; k < row.size(); ++k) has_percents_[k] = has_percents_[k] || row[k].text.ends_with('%');
    }
    cells.clear();
    for (std::size_t k = 0; plan_.across && k < plan_.columns.size(); ++k) cells.push_back(&heading(k));
    heading_reader_.emplace(model_, numbers, cells, model_text);
  }

  [[nodiscard]] TupleBuffer with_heading(Tuple key, Value own) const {
    TupleBuffer whole;
    whole.append(key.first(plan_.across.value()));
    whole.push_back(own);
    whole.append(key.subspan(plan_.across.value()));
    return whole;
  }

  /// Whether the declarations have a place for a key. Not if their sets are yet to be given.
  bool admits(Tuple key) {
    return ErrorList().attempt([&] {
      if (plan_.key_set != nullptr) {
        auto single = std::make_shared<Set>(key.size());
        single->append(key);
        admit_data(evaluator_, *plan_.key_set, {}, std::move(single), plan_.span);
      }
      for (const ReadingPlan::Column& column : plan_.columns) {
        // What is declared in terms of the set that this table is about to fill cannot tell.
        if (plan_.key_set != nullptr && std::ranges::count(plan_.key_set->dependents, column.entity) > 0) continue;
        require_in_domain(evaluator_, *column.entity, column.subscripts ? column.subscripts(key).tuple() : key,
                          column.span);
      }
    });
  }

  /// The months `01` to `12` are numbers to a model that is indexed over 1..12. The first row with a code decides.
  bool model_wants_numbers(const CsvNumbers& numbers) {
    const auto key_of_row = [&](const std::vector<CsvCell>& row, bool takes_codes) {
      const auto value = [&](KeyColumn& reader, const CsvCell& cell) {
        const std::optional<double> number = reader.number(cell, takes_codes);
        return number ? Value(*number) : reader.string(cell);
      };
      TupleBuffer key;
      for (std::size_t k = 0; k < plan_.keys.size(); ++k) key.push_back(value(readers_[k], row[k]));
      return plan_.across ? with_heading(key.tuple(), value(heading_reader_.value(), heading(0))) : key;
    };
    const auto is_code = [&](const CsvCell& cell) {
      return cell.kind != CellKind::number && numbers.plain_number(cell);
    };
    for (const auto& row : table_.rows) {
      if (std::ranges::none_of(std::span(row).first(plan_.keys.size()), is_code) &&
          !(plan_.across && is_code(heading(0))))
        continue;
      const TupleBuffer as_written = key_of_row(row, false);
      const TupleBuffer as_numbers = key_of_row(row, true);
      if (!std::ranges::equal(as_written.tuple(), as_numbers.tuple()))
        return !admits(as_written.tuple()) && admits(as_numbers.tuple());
    }
    return false;
  }

  Value key_of(const CsvCell& cell, KeyColumn& reader, bool is_key) {
    require_value(cell);
    if (cell.text.empty() && !cell.quoted) fail(cell.span, "this key is empty");
    if (const std::optional<double> number = reader.number(cell, codes_are_numbers_ && is_key)) return Value(*number);
    const Value string = reader.string(cell);
    if (is_key && reader.number(cell, true)) model_.table_codes.emplace(string.symbol(), cell.span);
    return string;
  }

  Value value_of(const CsvCell& cell, std::size_t column, const CsvNumbers& numbers) {
    if (!is_numeric_[column]) return key_of(cell, readers_[column], column < plan_.keys.size());
    require_value(cell);
    if (cell.kind == CellKind::date)
      fail(cell.span, "`{}` is a date or a time, not a number; to read it as text, declare the parameter `symbolic`",
           cell.text);
    const std::optional<double> number = numbers.number(cell);
    if (!number) fail(cell.span, "`{}` is not a number", cell.text);
    if (has_percents_[column] && cell.kind != CellKind::number && cell.text.find('%') == std::string::npos &&
        std::abs(*number) > 1 && std::isfinite(*number))
      fail(cell.span,
           "`{}` is ambiguous in a column of percentages: it is {} as written, and {} as a percentage; add its `%`",
           cell.text, *number, *number / 100);
    return Value(*number);
  }

  void note_key(Tuple key, Span span) {
    if (plan_.key_set == nullptr && !plan_.wants_keys) return;
    if (plan_.key_set != nullptr && keys_->contains(key))
      fail(span, "an earlier row has the key {} too", model_.symbols->literal(key));
    keys_->insert(key);
  }

  void read_cell(Tuple key, std::size_t index, const CsvCell& cell, const CsvNumbers& numbers) {
    const ReadingPlan::Column& column = plan_.columns[index];
    const Value value = value_of(cell, plan_.keys.size() + index, numbers);
    PendingValues& values = pending_.at(column.entity);
    if (!plan_.across && !column.subscripts) return values.add(key, value, cell.span, true);
    const TupleBuffer subscripts = plan_.across ? with_heading(key, headings_[index]) : column.subscripts(key);
    values.add(subscripts.tuple(), value, cell.span, true);
    if (plan_.across) note_key(subscripts.tuple(), cell.span);
  }

  void read_row(const std::vector<CsvCell>& row, const CsvNumbers& numbers) {
    Watch::step(row.size());
    TupleBuffer key;
    for (std::size_t k = 0; k < row.size(); ++k) {
      try {
        if (k < plan_.keys.size()) {
          key.push_back(value_of(row[k], k, numbers));
        } else if (!numbers.is_missing(row[k], !is_numeric_[k])) {
          read_cell(key.tuple(), k - plan_.keys.size(), row[k], numbers);
        }
      } catch (InputError& error) {
        const std::string name = positions_[k] < table_.header.size() ? table_.header[positions_[k]].text : "RECNO";
        error.add_note(table_.source.grid
                           ? fmt::format("in column `{}`", name)
                           : fmt::format("in row {}, column `{}`", model_.sources.locate(row[k].span).line, name));
        throw;
      }
    }
    if (!plan_.across) note_key(key.tuple(), row[0].span);
  }

  Evaluator& evaluator_;
  Model& model_;
  const ReadingPlan& plan_;
  std::vector<std::size_t> positions_;  ///< Of the keys, and then of the other columns.
  std::vector<bool> is_numeric_;
  std::vector<bool> has_percents_;
  CsvTable table_;
  std::map<Entity*, PendingValues> pending_;
  std::vector<KeyColumn> readers_;
  std::optional<KeyColumn> heading_reader_;
  std::vector<Value> headings_;
  bool codes_are_numbers_ = false;
  std::shared_ptr<Set> keys_;
};

}  // namespace

std::vector<std::size_t> filled_columns(const TableSource& source, const CsvHeader& header) {
  constexpr int sampled_rows = 1000;
  std::set<std::size_t> filled;
  // The first heading counts in any case, or the next column would pass for its keys.
  const auto first = std::ranges::find_if(header.cells, [](const CsvCell& cell) { return !cell.text.empty(); });
  if (first != header.cells.end()) filled.insert(first - header.cells.begin());
  int row = 0;
  scan_records(source, header.separator, [&](const CsvRecord& record) {
    for (std::size_t k = 0; row > header.row && k < std::min(record.cells.size(), header.cells.size()); ++k) {
      if (!record.cells[k].text.empty()) filled.insert(k);
    }
    return ++row < header.row + sampled_rows;
  });
  return {filled.begin(), filled.end()};
}

ReadingPlan plan_two_dimensions(const TableSource& source, CsvHeader header,
                                std::vector<std::optional<std::size_t>> down, std::size_t across, Entity* entity,
                                Span span) {
  std::vector<std::size_t> unused = filled_columns(source, header);
  std::erase_if(unused, [&](std::size_t position) { return std::ranges::count(down, position) > 0; });
  ReadingPlan plan{.header = std::move(header), .keys = {}, .columns = {}, .across = across, .span = span};
  const std::vector<CsvCell>& cells = plan.header.cells;
  auto next = unused.begin();
  for (const std::optional<std::size_t>& position : down) {
    if (position || next != unused.end()) plan.keys.push_back(position ? *position : *next++);
  }
  for (std::size_t k = plan.keys.empty() ? 0 : std::ranges::max(plan.keys) + 1; k < cells.size(); ++k) {
    if (!cells[k].text.empty()) plan.columns.push_back({entity, k, span});
  }
  if (plan.keys.size() < down.size() || plan.columns.empty())
    fail(cells.front().span,
         "a table of two dimensions has {} at its left, and a column for each value of the other key",
         counted(down.size(), "key column"));
  return plan;
}

SetHandle read_rows(Evaluator& evaluator, const TableSource& source, const ReadingPlan& plan) {
  return TableReader(evaluator, source, plan).read();
}

}  // namespace conifer
