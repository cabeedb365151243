#include "frontend/tables/csv_numbers.hpp"

#include <algorithm>
#include <cmath>

#include "frontend/tables/spellings.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/encoding.hpp"
#include "grammar/lexical.hpp"

namespace conifer {
namespace {

/// The number under one decimal mark. The other mark, or a space, may group the digits before it in threes.
std::optional<double> read_with(std::string text, char decimal_mark) {
  const std::string group_marks{decimal_mark == '.' ? ',' : '.', ' ', '\''};
  const std::size_t first = text.find_first_not_of("+-");
  for (std::size_t end = std::min(text.find_first_of({decimal_mark, 'e', 'E'}), text.size());
       text.find_first_of(group_marks) < end; end -= 4) {
    if (end < first + 5 || text.find_last_of(group_marks, end - 1) != end - 4 || text[first] == '0')
      return std::nullopt;
    if (text.find_first_of(group_marks) == end - 4 && end - 4 - first > 3) return std::nullopt;
    text.erase(end - 4, 1);
  }
  if (text.find_first_of(group_marks) != std::string::npos) return std::nullopt;
  std::replace(text.begin(), text.end(), decimal_mark, '.');
  const auto value = lexical::to_number(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

/// A double gives back every whole number of this many digits, and Conifer prints that many.
constexpr std::size_t exact_digits = 15;

std::string_view without_minus(std::string_view text) { return text.substr(text.starts_with('-') ? 1 : 0); }

bool is_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

bool is_long_integer(std::string_view text) {
  return is_digits(without_minus(text)) && without_minus(text).size() > exact_digits;
}

/// Programs write an exponent with a sign or after a fraction, and a whole number without leading zeros or a plus.
bool is_spelled_as_code(std::string_view text) {
  const std::string_view digits = without_minus(text);
  const std::size_t exponent = digits.find_first_of("eE");
  return is_long_integer(text) || (text.starts_with('+') && is_digits(text.substr(1))) ||
         (digits.starts_with('0') && is_digits(digits.substr(1, 1))) ||
         (exponent != std::string_view::npos && is_digits(digits.substr(0, exponent)) &&
          is_digits(digits.substr(exponent + 1)));
}

/// A percentage gets an exponent, so that `12.3%` is the very number that `0.123` is.
std::optional<double> read_amount(const BareAmount& amount, char decimal_mark) {
  return read_with(amount.digits + (amount.is_percent ? "e-2" : ""), decimal_mark);
}

/// What a cell is under each decimal mark.
struct Readings {
  explicit Readings(std::string_view text) : Readings(bare_amount(text)) {}
  explicit Readings(const BareAmount& amount)
      : with_point(read_amount(amount, '.')), with_comma(read_amount(amount, ',')) {
    if (amount.has_point_currency && with_point) with_comma = with_point;
  }

  [[nodiscard]] bool is_ambiguous() const { return with_point && with_comma && with_point != with_comma; }
  [[nodiscard]] bool shows_mark() const { return with_point.has_value() != with_comma.has_value(); }
  [[nodiscard]] char shown_mark() const { return with_point ? '.' : ','; }
  [[nodiscard]] std::optional<double> with(char mark) const { return mark == '.' ? with_point : with_comma; }

  std::optional<double> with_point;
  std::optional<double> with_comma;
};

bool has_mark(const CsvCell& cell) {
  return cell.kind != CellKind::number && cell.text.find_first_of(".,") != std::string::npos;
}

}  // namespace

CsvNumbers::CsvNumbers(const CsvTable& table, const std::vector<bool>& is_numeric) : separator_(table.separator) {
  bool needs_mark = false;
  bool has_quoted_text = false;
  for (const auto& row : table.rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      has_quoted_text = has_quoted_text || (row[k].quoted && !is_numeric[k]);
      // A file that quotes its amounts says nothing by the quotes of its keys.
      has_needless_quotes_ = has_needless_quotes_ || (row[k].quoted && is_numeric[k]);
      if (evidence_ || !has_mark(row[k])) continue;
      const Readings readings(row[k].text);
      if (is_numeric[k] && readings.shows_mark()) evidence_ = {readings.shown_mark(), row[k]};
      needs_mark = needs_mark || (is_numeric[k] && readings.is_ambiguous());
    }
  }
  has_bare_numbers_ = table.source.grid != nullptr;
  if (has_quoted_text && !table.source.grid) survey_quotes(table);
  if (evidence_ || !needs_mark) return;
  weigh_other_columns(table);
  find_doubt(table, is_numeric);
}

void CsvNumbers::survey_quotes(const CsvTable& table) {
  const auto is_needless = [](const CsvCell& cell) { return cell.quoted && !needs_quotes(cell.text); };
  has_needless_quotes_ = has_needless_quotes_ || std::ranges::any_of(table.header, is_needless);
  table.for_each_record([&](const CsvRecord& record) {
    for (const CsvCell& cell : record.cells) {
      has_bare_numbers_ = has_bare_numbers_ || (!cell.quoted && lexical::to_number(cell.text));
      has_needless_quotes_ = has_needless_quotes_ || is_needless(cell);
    }
  });
}

/// Only a column that is mostly numbers counts, since a note may read `1,2` or `3.1` and mean no fraction.
void CsvNumbers::weigh_other_columns(const CsvTable& table) {
  struct Tally {
    std::ptrdiff_t numbers_over_texts = 0;
    std::optional<Evidence> point;
    std::optional<Evidence> comma;
  };
  std::vector<Tally> tallies(table.header.size());
  table.for_each_record([&](const CsvRecord& record) {
    for (std::size_t k = 0; k < std::min(record.cells.size(), tallies.size()); ++k) {
      if (record.cells[k].text.empty() || record.cells[k].kind == CellKind::number) continue;
      const Readings readings(record.cells[k].text);
      tallies[k].numbers_over_texts += readings.with_point || readings.with_comma ? 1 : -1;
      std::optional<Evidence>& first = readings.with_point ? tallies[k].point : tallies[k].comma;
      if (readings.shows_mark() && !first) first = {readings.shown_mark(), record.cells[k]};
    }
  });
  for (const Tally& tally : tallies) {
    for (const std::optional<Evidence>& shown : {tally.point, tally.comma}) {
      if (!shown || tally.numbers_over_texts < 0) continue;
      if (!evidence_) evidence_ = shown;
      columns_disagree_ = columns_disagree_ || shown->mark != evidence_->mark;
    }
  }
  if (columns_disagree_) evidence_.reset();
}

/// The other column may hold section numbers or lists, so a reading that goes against custom is not taken silently.
void CsvNumbers::find_doubt(const CsvTable& table, const std::vector<bool>& is_numeric) {
  if (!evidence_ || evidence_->mark == customary_mark()) return;
  for (const auto& row : table.rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (!is_numeric[k] || row[k].text.find(customary_mark()) == std::string::npos) continue;
      const Readings readings(row[k].text);
      if (!readings.is_ambiguous()) continue;
      doubt_ = {row[k].span,
                fmt::format("`{}` is read as {}, since `{}` in another column has the decimal mark `{}`", row[k].text,
                            readings.with(evidence_->mark).value_or(0), evidence_->cell.text, evidence_->mark)};
      return;
    }
  }
}

std::optional<double> CsvNumbers::number(const CsvCell& cell) const {
  if (cell.kind == CellKind::number) return cell.number;
  const BareAmount amount = bare_amount(cell.text);
  const std::string& text = amount.digits;
  const std::string word = lower_case(text);
  if (without_minus(word) == "infinity" || without_minus(word) == "inf") return text[0] == '-' ? -HUGE_VAL : HUGE_VAL;
  if (word == "true" || word == "yes" || word == "false" || word == "no")
    return word == "true" || word == "yes" ? 1 : 0;
  const Readings readings(amount);
  if (readings.with_point == readings.with_comma) return readings.with_point;
  if (evidence_) {
    if (const auto value = readings.with(evidence_->mark)) return value;
    throw InputError(
        Diagnostic{cell.span,
                   fmt::format("`{}` has another decimal mark than the rest of the file", cell.text),
                   {{fmt::format("here the decimal mark is `{}`", evidence_->mark), evidence_->cell.span}}});
  }
  // Spreadsheets separate with semicolons exactly where the comma is the decimal mark.
  if (text.find(customary_mark()) != std::string::npos && !columns_disagree_) return readings.with(customary_mark());
  fail(cell.span,
       "`{}` is ambiguous: it is {} with a decimal point, and {} with a decimal comma; save the file without thousands "
       "separators, or add a digit",
       cell.text, readings.with_point.value_or(0), readings.with_comma.value_or(0));
}

std::optional<double> CsvNumbers::plain_number(const CsvCell& cell) const {
  if (cell.kind == CellKind::number) return cell.number;
  std::string text = cell.text;
  if (decimal_mark() == ',') std::replace(text.begin(), text.end(), ',', '.');
  const auto value = lexical::to_number(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

bool CsvNumbers::is_code(const CsvCell& cell) const {
  if (cell.kind != CellKind::spelled) return cell.kind != CellKind::number;
  // A decimal comma may need its quotes.
  const bool quotes_make_text =
      (has_bare_numbers_ || !has_needless_quotes_) && cell.text.find(',') == std::string::npos;
  // Beside decimal commas, `1.200` is not 1.2.
  const bool is_grouped = decimal_mark() == ',' && cell.text.ends_with('0') &&
                          cell.text.find('.') != std::string::npos && Readings(cell.text).is_ambiguous();
  return (cell.quoted && quotes_make_text) || is_grouped || is_spelled_as_code(cell.text);
}

bool CsvNumbers::is_missing(const CsvCell& cell, bool takes_text) const {
  return (cell.text.empty() || cell.text == ".") && !(takes_text && cell.quoted && !has_needless_quotes_);
}

bool suggests_decimal_comma(std::string_view text) {
  if (text.find_first_of(".,") == std::string_view::npos) return false;
  const Readings readings(text);
  return readings.shows_mark() && readings.shown_mark() == ',';
}

std::string csv_number(std::string digits, bool beside_decimal_commas) {
  if (is_long_integer(digits)) return fmt::format("{:.16e}", lexical::to_number(digits).value_or(0));
  if (beside_decimal_commas && Readings(digits).is_ambiguous()) digits += '0';
  return digits;
}

}  // namespace conifer
