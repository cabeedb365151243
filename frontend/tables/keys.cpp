#include "frontend/tables/keys.hpp"

#include <algorithm>
#include <cmath>

#include "frontend/tables/spellings.hpp"

namespace conifer {

/// A column that has both `1.1` and `1.10` tells them apart, so the longer is a code.
KeyColumn::KeyColumn(Model& model, const CsvNumbers& numbers, const std::vector<const CsvCell*>& cells,
                     std::string_view model_text)
    : model_(model), numbers_(numbers), model_text_(model_text) {
  std::map<double, std::string_view> shortest;
  for (const CsvCell* cell : cells) {
    if (cell->kind == CellKind::number) continue;
    const DateReadings date = date_readings(cell->text);
    has_days_first_ = has_days_first_ || (date.day_first && !date.month_first);
    has_months_first_ = has_months_first_ || (date.month_first && !date.day_first);
    std::string_view text = cell->text;
    const std::optional<double> number = numbers.plain_number(*cell);
    if (!number || *number == std::floor(*number) || numbers.is_code(*cell)) continue;
    std::string_view& known = shortest.try_emplace(*number, text).first->second;
    if (text.size() < known.size()) std::swap(text, known);
    if (text != known) rival_spellings_.emplace(text);
  }
}

std::optional<double> KeyColumn::number(const CsvCell& cell, bool takes_codes) const {
  const std::optional<double> plain = numbers_.plain_number(cell);
  return plain && (takes_codes || !(numbers_.is_code(cell) || rival_spellings_.contains(cell.text))) ? plain
                                                                                                     : std::nullopt;
}

Value KeyColumn::string(const CsvCell& cell) {
  if (const std::optional<Value> same = model_.symbols->find(cell.text)) return *same;
  if (const auto known = respelt_.find(cell.text); known != respelt_.end()) return known->second;
  const std::string spelling = spelling_of(cell);
  const Value value = model_.symbols->intern(spelling);
  if (spelling != cell.text) respelt_.emplace(cell.text, value);
  return value;
}

bool KeyColumn::is_known(const std::string& text) const {
  return model_.symbols->find(text) || model_text_.find(text) != std::string_view::npos;
}

std::string KeyColumn::spelling_of(const CsvCell& cell) const {
  const std::string plain = date_of(cell).value_or(plainly_spelled(cell.text));
  if (std::string apart = decomposed(plain); apart != plain && !is_known(plain) && is_known(apart)) return apart;
  return plain == cell.text || is_known(cell.text) ? cell.text : plain;
}

/// In a CSV file a date stays as it is written, unless the model knows that day.
std::optional<std::string> KeyColumn::date_of(const CsvCell& cell) const {
  DateReadings date = date_readings(cell.text);
  if (has_days_first_ != has_months_first_)
    date.day_first = date.month_first = has_days_first_ ? date.day_first : date.month_first;
  const std::optional<std::string> either = date.day_first ? date.day_first : date.month_first;
  if (!either || either == cell.text) return std::nullopt;
  const std::string other = date.month_first.value_or(*either);
  const bool is_wanted = is_known(*either) || is_known(other);
  if (other == *either) return is_wanted || cell.kind != CellKind::spelled ? either : std::nullopt;
  if (is_wanted && !is_known(cell.text))
    fail(cell.span,
         "`{}` is ambiguous: it is {} with the day first, and {} with the month first; write it as one of those",
         cell.text, *either, other);
  return std::nullopt;
}

void require_value(const CsvCell& cell) {
  if (cell.kind == CellKind::error) fail(cell.span, "this cell holds the error {}, and no value", cell.text);
  if (cell.kind == CellKind::unevaluated)
    fail(cell.span, "this formula has no stored value; open the workbook in a spreadsheet program, and save it again");
}

}  // namespace conifer
