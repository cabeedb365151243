#pragma once

#include <cstddef>

/// Bounds on what a model may ask for. They lie far above real use, and turn a typo into a quick refusal.
namespace conifer::limits {

/// Levels of parentheses, operators and blocks inside each other.
inline constexpr int nesting = 500;
/// Files that include each other.
inline constexpr std::size_t include_depth = 64;
/// Components of a tuple, and subscripts of a name.
inline constexpr int dimension = 20;
/// Members of a stored set or of an indexed declaration, and terms of an expression.
inline constexpr double members = 5e7;
/// Combinations that one indexing expression runs through.
inline constexpr double iterations = 1e10;
/// Steps of a recursive definition that wait for each other, roughly.
inline constexpr double recursion = 1e6;
/// Bytes of a computed string.
inline constexpr std::size_t text_bytes = std::size_t{1} << 20;
inline constexpr std::size_t file_bytes = std::size_t{1} << 30;
/// Errors that one run reports.
inline constexpr std::size_t errors = 20;

}  // namespace conifer::limits
