#pragma once

#include <map>
#include <set>

#include "frontend/model/model.hpp"
#include "frontend/tables/csv_numbers.hpp"

namespace conifer {

/// Turns the cells of one column of keys or of symbolic values into values. Where one key has several spellings, it
/// takes the one that the model has already.
class KeyColumn {
 public:
  /// `model_text` is that of the file that will use the keys.
  KeyColumn(Model& model, const CsvNumbers& numbers, const std::vector<const CsvCell*>& cells,
            std::string_view model_text);

  /// The number that a cell spells, if it is no code. With `takes_codes`, `007` is one too.
  [[nodiscard]] std::optional<double> number(const CsvCell& cell, bool takes_codes) const;
  /// The cell as a string.
  Value string(const CsvCell& cell);

 private:
  [[nodiscard]] bool is_known(const std::string& text) const;
  [[nodiscard]] std::string spelling_of(const CsvCell& cell) const;
  [[nodiscard]] std::optional<std::string> date_of(const CsvCell& cell) const;

  Model& model_;
  const CsvNumbers& numbers_;
  std::string_view model_text_;
  std::set<std::string_view> rival_spellings_;
  bool has_days_first_ = false;  ///< Some date can be read only so.
  bool has_months_first_ = false;
  std::map<std::string, Value, std::less<>> respelt_;
};

/// An error at a cell that holds an error, or a formula without its value.
void require_value(const CsvCell& cell);

}  // namespace conifer
