#include "frontend/tables/spellings.hpp"

#include <fmt/format.h>

#include <utf8proc.h>
#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <memory>

#include <utility>
#include "grammar/diagnostic.hpp"
#include "grammar/encoding.hpp"

namespace conifer {
namespace {

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
}

std::string normal_form(std::string_view text, utf8proc_option_t form) {
  utf8proc_uint8_t* result = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &result, form);
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner(result, std::free);
  return size < 0 ? std::string(text) : std::string(reinterpret_cast<const char*>(result), size);
}

/// From 1, or 0 if the word starts no month's name.
int month_named(const std::string& word) {
  constexpr std::array<std::string_view, 12> names{"january",   "february", "march",    "april",
                                                   "may",       "june",     "july",     "august",
                                                   "september", "october",  "november", "december"};
  const auto* found =
      std::ranges::find_if(names, [&](std::string_view name) { return word.size() >= 3 && name.starts_with(word); });
  return found == names.end() ? 0 : static_cast<int>(found - names.begin()) + 1;
}

std::optional<std::string> iso_date(int year, int month, int day) {
  const bool exists = month > 0 && month <= 12 && day > 0 && day <= 31 && (std::chrono::year(year) / month / day).ok();
  return exists ? std::optional(fmt::format("{:04}-{:02}-{:02}", year, month, day)) : std::nullopt;
}

bool cut_affix(std::string& text, std::string_view affix) {
  const bool leads = text.starts_with(affix);
  if (!leads && !text.ends_with(affix)) return false;
  text.erase(leads ? 0 : text.size() - affix.size(), affix.size());
  text.erase(text.find_last_not_of(' ') + 1).erase(0, text.find_first_not_of(' '));
  return true;
}

/// With a plain minus sign, plain spaces, and no full-width forms. A currency's sign is `$` if its amounts have a
/// decimal point, and else `EUR`.
std::string amount_in_ascii(std::string_view text) {
  std::string ascii;
  while (!text.empty()) {
    const auto [code, bytes] = first_character(text).value_or(Character{});
    if (is_space(code)) {
      ascii += ascii.empty() ? "" : " ";
    } else if (code < 0x80) {
      ascii += text[0];
    } else if (code >= U'！' && code <= U'～') {
      ascii += static_cast<char>(code - U'！' + '!');
    } else {
      const bool is_currency = utf8proc_category(static_cast<utf8proc_int32_t>(code)) == UTF8PROC_CATEGORY_SC;
      ascii += code == U'−' ? "-" : code == U'’' ? "'" : code == U'£' || code == U'¥' ? "$" : is_currency ? "EUR" : "?";
    }
    text.remove_prefix(bytes);
  }
  return ascii.erase(ascii.find_last_not_of(' ') + 1);
}

}  // namespace

std::string plainly_spelled(std::string_view text) {
  if (is_ascii(text)) return std::string(text);
  std::string plain = normal_form(text, UTF8PROC_COMPOSE);
  for (const std::string_view space : {"\u00A0", "\u202F", "\u2007"}) {
    for (std::size_t at = plain.find(space); at != std::string::npos; at = plain.find(space, at))
      plain.replace(at, space.size(), " ");
  }
  return plain;
}

std::string decomposed(std::string_view text) {
  return is_ascii(text) ? std::string(text) : normal_form(text, UTF8PROC_DECOMPOSE);
}

DateReadings date_readings(std::string_view text) {
  constexpr std::size_t shortest = 8;
  constexpr std::size_t longest = 30;
  if (text.size() < shortest || text.size() > longest) return {};
  for (const std::string_view midnight : {" 00:00:00", "T00:00:00", " 00:00", " 0:00"})
    text.remove_suffix(text.ends_with(midnight) ? midnight.size() : 0);
  std::vector<std::string> words;
  for (std::size_t at = 0; at < text.size(); at = text.find_first_not_of("-/., ", at + words.back().size()))
    words.push_back(lower_case(text.substr(at, text.find_first_of("-/., ", at) - at)));
  if (words.size() != 3) return {};
  const auto number = [&](int k) {
    return !words[k].empty() && words[k].size() <= 4 && words[k].find_first_not_of("0123456789") == std::string::npos
               ? std::stoi(words[k])
               : 0;
  };
  const auto alike = [](const std::optional<std::string>& date) { return DateReadings{date, date}; };
  if (words[0].size() == 4 && number(0) > 0) return alike(iso_date(number(0), number(1), number(2)));
  if (words[2].size() != 4 || number(2) == 0) return {};
  if (const int month = month_named(words[0])) return alike(iso_date(number(2), month, number(1)));
  if (const int month = month_named(words[1])) return alike(iso_date(number(2), month, number(0)));
  // No country puts the month first between points.
  if (text.find('.') != std::string_view::npos) return alike(iso_date(number(2), number(1), number(0)));
  return {iso_date(number(2), number(1), number(0)), iso_date(number(2), number(0), number(1))};
}

BareAmount bare_amount(std::string_view text) {
  BareAmount amount{amount_in_ascii(text)};
  std::string& digits = amount.digits;
  if (digits.find_first_not_of("0123456789.,eE' ", 1) == std::string::npos && digits.find_first_of("$%") != 0)
    return amount;
  int negations = 0;
  bool has_currency = false;
  for (std::size_t size = 0; std::exchange(size, digits.size()) != digits.size();) {
    if (digits.starts_with('(') && digits.ends_with(')'))
      negations += static_cast<int>(cut_affix(digits, "(") && cut_affix(digits, ")"));
    if (digits.size() > 1) negations += static_cast<int>(cut_affix(digits, "-"));
    amount.is_percent = amount.is_percent || cut_affix(digits, "%");
    for (const std::string_view sign : {"US$", "R$", "$", "USD", "GBP", "JPY", "EUR", "CHF", "kr"}) {
      if (has_currency || !cut_affix(digits, sign)) continue;
      has_currency = true;
      amount.has_point_currency = sign != "R$" && sign != "EUR" && sign != "kr";
    }
  }
  // Accountants write a dash for 0.
  if (has_currency && digits == "-") digits = "0";
  digits.insert(0, negations, '-');
  return amount;
}

}  // namespace conifer
