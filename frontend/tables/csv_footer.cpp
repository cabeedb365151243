#include "frontend/tables/csv_footer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "grammar/diagnostic.hpp"
#include "grammar/keywords.hpp"

namespace conifer {
namespace {

/// What spreadsheets and their users write, in the languages of Windows-1252.
constexpr std::string_view totals_words[]{"total",  "totals",      "subtotal",       "totale",   "totaal", "totalt",
                                          "totaux", "summe",       "gesamtergebnis", "gesamt",   "somme",  "suma",
                                          "summa",  "gesamtsumme", "zwischensumme",  "insgesamt"};
/// These are likelier to be names, so they count only alone, and in the last row.
constexpr std::string_view summary_words[]{"sum", "average", "avg", "mean", "overall", "all"};

/// What people write for a value that they do not have.
constexpr std::string_view words_for_unknown[]{"n/a", "na", "n.a.",    "nan",     "null", "none",
                                               "tbd", "?",  "unknown", "missing", "x"};

/// Two rows add up to a third by chance too often.
constexpr int fewest_addends = 3;
/// A total is computed before its terms are rounded for show.
constexpr double sum_tolerance = 1e-4;
/// A remark has at least this many words, and a name seldom does.
constexpr std::ptrdiff_t words_of_remark = 4;

/// In lower case, without the marks that set a label off.
std::string plain_label(std::string_view text) {
  constexpr std::string_view marks = " :*-=()";
  text = text.substr(0, text.find_last_not_of(marks) + 1);
  return lower_case(text.substr(std::min(text.find_first_not_of(marks), text.size())));
}

/// Within the data only `Total` and `North total` count, and in the last row also `Total cost` and `Sum`.
bool names_totals(const CsvCell& cell, bool is_last) {
  const std::string label = plain_label(cell.text);
  if (keywords::is_among(totals_words, label.substr(label.rfind(' ') + 1))) return true;
  return is_last && (keywords::is_among(summary_words, label) ||
                     keywords::is_among(totals_words, label.substr(0, label.find_first_of(" :"))));
}

bool has_colon(const CsvCell& cell) { return cell.text.find(": ") != std::string::npos || cell.text.ends_with(':'); }

bool reads_as_remark(const CsvCell& cell) {
  return has_colon(cell) || cell.text.starts_with('*') || cell.text.starts_with('#') || cell.text.starts_with('(') ||
         std::ranges::count(cell.text, ' ') + 1 >= words_of_remark;
}

bool is_alone(const CsvRecord& record) {
  return std::all_of(record.cells.begin() + 1, record.cells.end(), [](const CsvCell& c) { return c.text.empty(); });
}

bool could_be_footer(const CsvRecord& record, std::size_t columns) {
  const CsvCell& first = record.cells[0];
  if (!is_alone(record)) return has_colon(first);
  return reads_as_remark(first) || (columns > 1 && (!record.has_separator || record.follows_empty_row));
}

}  // namespace

std::optional<CsvCell> find_totals_label(const CsvTable& table) {
  if (table.rows.size() < 2) return std::nullopt;
  std::optional<CsvCell> found;
  std::size_t row = 0;
  table.for_each_record([&](const CsvRecord& record) {
    const bool is_last = ++row == table.rows.size();
    // A label is the first text of its row.
    const auto label = std::ranges::find_if(record.cells, [](const CsvCell& cell) { return !cell.text.empty(); });
    if (!found && names_totals(*label, is_last)) found = *label;
  });
  return found;
}

bool last_row_is_sum(const CsvTable& table, const std::vector<bool>& is_numeric, const CsvNumbers& numbers) {
  if (table.rows.empty()) return false;
  const std::vector<CsvCell>& last = table.rows.back();
  bool has_sum = false;
  for (std::size_t k = 0; k < last.size(); ++k) {
    if (!is_numeric[k] || numbers.is_missing(last[k], false)) continue;
    double sum = 0;
    int addends = 0;
    for (const auto& row : std::span(table.rows).first(table.rows.size() - 1)) {
      const double value = numbers.number(row[k]).value_or(0);
      sum += value;
      addends += value != 0 ? 1 : 0;
    }
    const double total = numbers.number(last[k]).value_or(0);
    if (!std::isfinite(total) || !(std::abs(total - sum) <= sum_tolerance * std::abs(total))) return false;
    has_sum = has_sum || (addends >= fewest_addends && total != 0);
  }
  return has_sum;
}

std::optional<CsvCell> find_footer(const CsvTable& table) {
  // The footer is the run of such rows at the end. Where the data has them too, they are data.
  std::optional<CsvCell> footer;
  std::size_t data_rows = 0;
  std::size_t like_rows_in_data = 0;
  std::size_t run = 0;
  table.for_each_record([&](const CsvRecord& record) {
    if (could_be_footer(record, table.header.size()) || (footer && is_alone(record) && table.header.size() > 1)) {
      if (run++ == 0) footer = record.cells[0];
      return;
    }
    ++data_rows;
    like_rows_in_data += std::exchange(run, 0);
    footer.reset();
  });
  return data_rows > 0 && like_rows_in_data == 0 ? footer : std::nullopt;
}

bool looks_like_unit(const CsvCell& cell) {
  constexpr std::size_t longest_unit = 24;
  const std::string label = lower_case(cell.text);
  if (cell.kind != CellKind::spelled && cell.kind != CellKind::text) return false;
  if (label.size() > longest_unit || label.starts_with('#') || keywords::is_among(words_for_unknown, label))
    return false;
  // A digit belongs to a unit only as a power, or as thousands: m3, 1000 t, $/100km.
  const std::size_t digit = label.find_first_of("0123456789");
  return digit == std::string::npos || label.find("000 ") != std::string::npos ||
         label.find("000s") != std::string::npos ||
         (digit > 0 && (label[digit - 1] == '/' || label[digit - 1] == '^' || label[digit - 1] == 'm'));
}

}  // namespace conifer
