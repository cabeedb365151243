#include "frontend/csv_numbers.hpp"

#include <algorithm>
#include <cmath>

#include "grammar/diagnostic.hpp"
#include "grammar/encoding.hpp"
#include "grammar/lexical.hpp"

namespace conifer {
namespace {

/// With a plain minus sign, and plain spaces that stand only inside.
std::string in_ascii(std::string_view text) {
  std::string ascii;
  while (!text.empty()) {
    const Character c = first_character(text).value_or(Character{});
    if (!is_space(c.code)) {
      ascii += c.code == U'−' ? '-' : c.code < 0x80 ? text[0] : '?';
    } else if (!ascii.empty()) {
      ascii += ' ';
    }
    text.remove_prefix(c.bytes);
  }
  ascii.erase(ascii.find_last_not_of(' ') + 1);
  return ascii;
}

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

}  // namespace

CsvNumbers::CsvNumbers(const CsvTable& table, const std::vector<bool>& is_numeric) : separator_(table.separator) {
  for (const auto& row : table.rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      has_bare_numbers_ = has_bare_numbers_ || (!row[k].quoted && lexical::to_number(row[k].text));
      if (!is_numeric[k] || decimal_mark_ || row[k].text.find_first_of(".,") == std::string::npos) continue;
      const bool with_point = read_with(in_ascii(row[k].text), '.').has_value();
      if (with_point == read_with(in_ascii(row[k].text), ',').has_value()) continue;
      decimal_mark_ = with_point ? '.' : ',';
      evidence_ = row[k].span;
    }
  }
}

std::optional<double> CsvNumbers::number(const CsvCell& cell) const {
  const std::string text = in_ascii(cell.text);
  if (text == "Infinity" || text == "-Infinity") return text[0] == '-' ? -HUGE_VAL : HUGE_VAL;
  const auto with_point = read_with(text, '.');
  const auto with_comma = read_with(text, ',');
  if (with_point == with_comma) return with_point;
  if (decimal_mark_) {
    if (const auto value = *decimal_mark_ == '.' ? with_point : with_comma) return value;
    throw InputError(Diagnostic{cell.span,
                                fmt::format("`{}` has another decimal mark than the rest of the file", cell.text),
                                {{fmt::format("here the decimal mark is `{}`", *decimal_mark_), evidence_}}});
  }
  // Spreadsheets separate with semicolons exactly where the comma is the decimal mark.
  const bool has_comma = text.find(',') != std::string::npos;
  if (has_comma == (separator_ == ';')) return has_comma ? with_comma : with_point;
  fail(cell.span,
       "`{}` is ambiguous: it is {} with a decimal point, and {} with a decimal comma; save the file without thousands "
       "separators, or add a digit",
       cell.text, with_point.value_or(0), with_comma.value_or(0));
}

std::optional<double> CsvNumbers::plain_number(const CsvCell& cell) const {
  const bool decimal_comma = decimal_mark_ ? *decimal_mark_ == ',' : separator_ == ';';
  std::string text = cell.text;
  if (decimal_comma) std::replace(text.begin(), text.end(), ',', '.');
  const auto value = cell.quoted && has_bare_numbers_ && text == cell.text ? std::nullopt : lexical::to_number(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

}  // namespace conifer
