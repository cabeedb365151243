#pragma once

#include <span>
#include <string>
#include <string_view>

#include "frontend/model/model.hpp"
#include "frontend/model/value.hpp"
#include "grammar/source.hpp"

namespace conifer {

/// The arguments of a call, converted on demand.
struct BuiltinCall {
  Model& model;
  Tuple arguments;
  Span span;

  [[nodiscard]] double number(std::size_t k) const;
  [[nodiscard]] double integer(std::size_t k) const;
  [[nodiscard]] std::string text(std::size_t k) const;
  [[nodiscard]] Value string(std::string_view result) const;
  /// Refuses NaN, and an infinity that did not come from an argument.
  [[nodiscard]] Value result(double number) const;
};

/// A function or a constant of the language that cannot take variables.
struct Builtin {
  enum class Kind {
    function,
    changing,  ///< Each call may give another result.
    constant,  ///< Written without parentheses.
    state,     ///< A constant that solves and declarations change.
  };
  std::string_view name;
  std::size_t least_arguments;
  std::size_t most_arguments;
  Value (*evaluate)(const BuiltinCall&);
  Kind kind = Kind::function;
};

std::span<const Builtin> builtins();

/// A value as a number. A string must spell one.
double to_number(Value value, const Symbols& symbols, Span span);

/// The time since the model began, and the processor time of this process.
Model::Times::Taken time_taken(const Model& model);

}  // namespace conifer
