#pragma once

#include <initializer_list>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

namespace conifer::api {

/// A number or a string.
struct Scalar : std::variant<double, std::string> {
  template <typename Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
  Scalar(Number number) : variant(static_cast<double>(number)) {}
  Scalar(std::string text) : variant(std::move(text)) {}
  Scalar(const char* text) : variant(std::string(text)) {}
};

/// The subscripts of a member, or a tuple of a set: `{}`, `"Bank"`, `3` or `{"Oslo", 2}`.
struct Key : std::vector<Scalar> {
  Key() = default;
  Key(std::initializer_list<Scalar> parts) : vector(parts) {}
  template <typename Part, std::enable_if_t<std::is_convertible_v<Part, Scalar>, int> = 0>
  Key(Part part) : vector(1, Scalar(std::move(part))) {}
};

/// A number for one member of a variable: its value in a start, or its coefficient in a row.
struct VariableTerm {
  std::string variable;
  Key key;
  double number = 0;
};

/// Values for some or all variables, which need not be feasible. The search fixes the integers among them, and looks
/// briefly for the rest.
struct StartPoint {
  std::vector<VariableTerm> values = {};
  std::vector<double> x = {};    ///< Empty, or in the order of `Result::x`, with NaN where there is no value.
  bool may_name_others = false;  ///< Or a variable that the problem lacks is a `ModelError`.
};

}  // namespace conifer::api
