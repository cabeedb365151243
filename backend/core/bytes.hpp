#pragma once

#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <ranges>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <variant>

/// Values as bytes that are the same on every machine. A whole number, truth value or enumerator is a zigzag varint,
/// and a double its 8 bytes, lowest first. A sequence or an optional value is its length and then its items, and a
/// variant its index and then its value. A struct is what `fields(it)` lists, unless it has `encode` and `decode`.
namespace conifer {

template <typename T, typename Plain>
concept Like = std::same_as<std::remove_const_t<T>, Plain>;

/// The bytes are not what an `Encoder` writes.
class Garbled : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Encoder {
 public:
  template <typename... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

  void put_fixed(std::uint64_t value, int count) {
    for (int k = 0; k < count; ++k, value >>= 8U) bytes.push_back(static_cast<char>(value));
  }

  std::string bytes;

 private:
  template <typename T>
  void put(const T& value) {
    if constexpr (std::same_as<T, double>) {
      put_fixed(std::bit_cast<std::uint64_t>(value), 8);
    } else if constexpr (std::integral<T> || std::is_enum_v<T>) {
      const auto whole = static_cast<std::int64_t>(value);
      std::uint64_t rest = (static_cast<std::uint64_t>(whole) << 1U) ^ (whole < 0 ? ~std::uint64_t{0} : 0);
      for (; rest >= 0x80; rest >>= 7U) bytes.push_back(static_cast<char>(rest | 0x80U));
      bytes.push_back(static_cast<char>(rest));
    } else if constexpr (std::same_as<T, std::string>) {
      put(value.size());
      bytes += value;
    } else if constexpr (requires { encode(*this, value); }) {
      encode(*this, value);
    } else if constexpr (std::ranges::sized_range<const T>) {
      put(std::ranges::size(value));
      for (const auto& item : value) put(item);
    } else if constexpr (requires { value.has_value(); }) {
      put(value.has_value());
      if (value) put(*value);
    } else if constexpr (requires { value.index(); }) {
      put(value.index());
      std::visit(*this, value);
    } else if constexpr (!std::is_empty_v<T>) {
      std::apply(*this, fields(value));
    }
  }
};

/// Throws `Garbled`. It checks only the form of the bytes, and not what they mean.
class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : rest_(bytes) {}

  template <typename... Values>
  void operator()(Values&... values) {
    (get(values), ...);
  }

  template <typename T>
  T next() {
    T value{};
    get(value);
    return value;
  }

  /// Each item takes at least a byte.
  std::size_t next_length() {
    const auto length = next<std::size_t>();
    if (length > rest_.size()) throw Garbled("a list is longer than the data");
    return length;
  }

  std::uint64_t next_fixed(int count) {
    const std::string_view bytes = take(count);
    std::uint64_t value = 0;
    for (int k = count - 1; k >= 0; --k) value = value << 8U | static_cast<unsigned char>(bytes[k]);
    return value;
  }

  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] bool saw_nan() const { return saw_nan_; }

 private:
  std::string_view take(std::size_t count) {
    if (count > rest_.size()) throw Garbled("the data ends early");
    return std::exchange(rest_, rest_.substr(count)).substr(0, count);
  }

  std::int64_t next_whole() {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
      const std::uint64_t byte = next_fixed(1);
      value |= (byte & 0x7FU) << shift;
      if (byte < 0x80) return static_cast<std::int64_t>((value >> 1U) ^ (0 - (value & 1U)));
    }
    throw Garbled("a number is too long");
  }

  template <typename... Kinds>
  void get(std::variant<Kinds...>& value) {
    auto index = next<std::size_t>();
    if (!((index-- == 0 && (get(value.template emplace<Kinds>()), true)) || ...)) throw Garbled("a kind is unknown");
  }

  template <typename T>
  void get(T& value) {
    if constexpr (std::same_as<T, double>) {
      value = std::bit_cast<double>(next_fixed(8));
      saw_nan_ = saw_nan_ || std::isnan(value);
    } else if constexpr (std::integral<T> || std::is_enum_v<T>) {
      const std::int64_t whole = next_whole();
      value = static_cast<T>(whole);
      if (static_cast<std::int64_t>(value) != whole) throw Garbled("a number is out of range");
    } else if constexpr (std::same_as<T, std::string>) {
      value = take(next_length());
    } else if constexpr (requires { decode(*this, value); }) {
      decode(*this, value);
    } else if constexpr (std::ranges::range<T>) {
      for (std::size_t count = next_length(); count > 0; --count) value.push_back(next<typename T::value_type>());
    } else if constexpr (requires { value.has_value(); }) {
      if (next<bool>()) value = next<typename T::value_type>();
    } else if constexpr (!std::is_empty_v<T>) {
      std::apply(*this, fields(value));
    }
  }

  std::string_view rest_;
  bool saw_nan_ = false;
};

template <typename... Values>
std::string to_bytes(const Values&... values) {
  Encoder encoder;
  encoder(values...);
  return std::move(encoder.bytes);
}

}  // namespace conifer
