#pragma once

#include <optional>

#include "frontend/tables/csv.hpp"

namespace conifer {

/// Reads the numbers of one file, whichever of `1,234.5` and `1.234,5` is its way. The way is taken from the cells that
/// leave no doubt: first those that are read as numbers, then the file's other columns of numbers. Where there is none,
/// a cell like `1,234` is an error, not a guess.
class CsvNumbers {
 public:
  /// `is_numeric` marks the wanted columns that must hold numbers.
  CsvNumbers(const CsvTable& table, const std::vector<bool>& is_numeric);

  /// Nothing if the cell is not a number. Throws an `InputError` if it could be two.
  [[nodiscard]] std::optional<double> number(const CsvCell& cell) const;
  /// For a cell that may be text: the number that it plainly spells, whatever its quotes.
  [[nodiscard]] std::optional<double> plain_number(const CsvCell& cell) const;
  /// Whether such a cell is text all the same: by its quotes, or as a code that its number would not give back, such as
  /// `00501`, `12E3`, `+4930123` or one of 16 digits and more.
  [[nodiscard]] bool is_code(const CsvCell& cell) const;
  /// Whether a cell stands for no value, where `takes_text` says if it could be the empty string or a dot instead.
  [[nodiscard]] bool is_missing(const CsvCell& cell, bool takes_text) const;

  /// The first cell that another column has given a value which the separator alone would not, and a warning about it.
  [[nodiscard]] const std::optional<std::pair<Span, std::string>>& doubt() const { return doubt_; }

 private:
  /// A cell that is a number under only one decimal mark.
  struct Evidence {
    char mark = '.';
    CsvCell cell;
  };

  void weigh_other_columns(const CsvTable& table);
  void find_doubt(const CsvTable& table, const std::vector<bool>& is_numeric);
  void survey_quotes(const CsvTable& table);
  [[nodiscard]] char customary_mark() const { return separator_ == ';' ? ',' : '.'; }
  [[nodiscard]] char decimal_mark() const { return evidence_ ? evidence_->mark : customary_mark(); }

  char separator_;
  std::optional<Evidence> evidence_;
  bool columns_disagree_ = false;
  bool has_bare_numbers_ = false;
  bool has_needless_quotes_ = false;
  std::optional<std::pair<Span, std::string>> doubt_;
};

/// Whether text would make a reader take the comma for the decimal mark, as `1,5` does.
bool suggests_decimal_comma(std::string_view text);

/// A number, given with the digits that it needs, in a spelling that is read back as that number. If the file has text
/// that `suggests_decimal_comma`, 1.234 gets one more digit.
std::string csv_number(std::string digits, bool beside_decimal_commas);

}  // namespace conifer
