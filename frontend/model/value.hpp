#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <deque>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>

#include "grammar/limits.hpp"

namespace conifer {

/// A number or an interned string in eight bytes. A string is stored as a NaN that carries its index, so a number is
/// never NaN. Equal values have equal bits.
class Value {
 public:
  Value() = default;
  /// Adding zero turns -0 into +0.
  explicit Value(double number) : bits_(std::bit_cast<std::uint64_t>(number + 0.0)) {}

  static Value from_symbol(std::uint32_t index) {
    Value value;
    value.bits_ = symbol_tag | index;
    return value;
  }

  [[nodiscard]] bool is_number() const { return bits_ < symbol_tag; }
  [[nodiscard]] double number() const { return std::bit_cast<double>(bits_); }
  [[nodiscard]] std::uint32_t symbol() const { return static_cast<std::uint32_t>(bits_); }
  [[nodiscard]] std::uint64_t bits() const { return bits_; }
  bool operator==(const Value&) const = default;

 private:
  static constexpr std::uint64_t symbol_tag = 0xFFFF'0000'0000'0000;
  std::uint64_t bits_;
};

using Tuple = std::span<const Value>;

/// A tuple under construction, on the stack.
class TupleBuffer {
 public:
  // NOLINTNEXTLINE(*-member-init, *-equals-default): clearing the array would double the cost of a subscript.
  TupleBuffer() {}
  void push_back(Value value) { values_[size_++] = value; }
  void append(Tuple tuple) {
    for (const Value value : tuple) push_back(value);
  }
  [[nodiscard]] Tuple tuple() const { return {values_.data(), size_}; }

 private:
  std::array<Value, limits::dimension> values_;
  std::size_t size_ = 0;
};

/// The strings of a model, each stored once.
class Symbols {
 public:
  Value intern(std::string_view text);
  [[nodiscard]] std::optional<Value> find(std::string_view text) const;

  /// A string's own text, or a number with 15 significant digits.
  [[nodiscard]] std::string text(Value value) const;
  /// The text as data would spell it: in quotes if it is not a plain word.
  [[nodiscard]] std::string literal(Value value) const;
  /// `a` or `(a,2)`.
  [[nodiscard]] std::string literal(Tuple tuple) const;
  /// `name[a,2]`, or `name` for no subscripts.
  [[nodiscard]] std::string subscripted(std::string_view name, Tuple subscripts) const;

  /// Numbers come before strings, and strings are ordered by their bytes.
  [[nodiscard]] bool less(Value a, Value b) const;

 private:
  [[nodiscard]] std::string joined(Tuple tuple) const;

  std::deque<std::string> texts_;
  std::unordered_map<std::string_view, std::uint32_t> indices_;
};

/// A number with at most `digits` significant digits.
std::string format_number(double number, int digits = 15);

}  // namespace conifer
