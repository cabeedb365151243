#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace conifer {

// The ways in which people write one key or one amount.

/// With composed accents, and plain spaces for those that do not break.
std::string plainly_spelled(std::string_view text);
/// With each accent as a character of its own, as some systems save names.
std::string decomposed(std::string_view text);

/// A date as `2024-01-31`, under each order of its day and its month in which it is one.
struct DateReadings {
  std::optional<std::string> day_first;
  std::optional<std::string> month_first;
};
/// Of `31/1/2024`, `31.01.2024`, `2024/1/31`, `31 Jan 2024`, `Jan 31, 2024`, and each of them at midnight.
DateReadings date_readings(std::string_view text);

/// An amount without what stands around its digits.
struct BareAmount {
  std::string digits;  ///< In ASCII, with a leading minus where brackets or a trailing one meant that.
  bool is_percent = false;
  bool has_point_currency = false;  ///< Its sign is that of countries that write a decimal point.
};
BareAmount bare_amount(std::string_view text);

}  // namespace conifer
