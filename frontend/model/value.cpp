#include "frontend/model/value.hpp"

#include <fmt/core.h>

#include <cmath>

#include "grammar/lexical.hpp"

namespace conifer {

std::optional<Value> Symbols::find(std::string_view text) const {
  const auto found = indices_.find(text);
  return found != indices_.end() ? std::optional(Value::from_symbol(found->second)) : std::nullopt;
}

Value Symbols::intern(std::string_view text) {
  if (const std::optional<Value> known = find(text)) return *known;
  const auto index = static_cast<std::uint32_t>(texts_.size());
  indices_.emplace(texts_.emplace_back(text), index);
  return Value::from_symbol(index);
}

std::string Symbols::text(Value value) const {
  return value.is_number() ? format_number(value.number()) : texts_[value.symbol()];
}

std::string Symbols::literal(Value value) const {
  if (value.is_number()) {
    // Distinct members need distinct names, which 15 digits do not always give.
    const std::string digits = format_number(value.number());
    return std::isinf(value.number()) || lexical::to_number(digits) == value.number()
               ? digits
               : fmt::format("{}", value.number());
  }
  const std::string& plain = texts_[value.symbol()];
  if (lexical::scan_name(plain) > 0 && lexical::scan_data_word(plain) == plain.size()) return plain;
  std::string quoted = "'";
  for (const char c : plain) quoted.append(c == '\'' ? 2 : 1, c);
  return quoted + "'";
}

std::string Symbols::joined(Tuple tuple) const {
  std::string list;
  for (const Value value : tuple) list += (list.empty() ? "" : ",") + literal(value);
  return list;
}

std::string Symbols::literal(Tuple tuple) const {
  return tuple.size() == 1 ? joined(tuple) : "(" + joined(tuple) + ")";
}

std::string Symbols::subscripted(std::string_view name, Tuple subscripts) const {
  return subscripts.empty() ? std::string(name) : fmt::format("{}[{}]", name, joined(subscripts));
}

bool Symbols::less(Value a, Value b) const {
  if (a.is_number() != b.is_number()) return a.is_number();
  return a.is_number() ? a.number() < b.number() : texts_[a.symbol()] < texts_[b.symbol()];
}

std::string format_number(double number, int digits) {
  if (std::isinf(number)) return number > 0 ? "Infinity" : "-Infinity";
  return fmt::format("{:.{}g}", number + 0.0, digits);
}

}  // namespace conifer
