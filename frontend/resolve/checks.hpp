#pragma once

#include <string_view>

#include "frontend/model/formula.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

// The demands that many kinds of expression make of their parts.

/// An error at a variable in the formula, if it has one. `role` names the formula.
void require_fixed(const Formula& formula, std::string_view role);

/// An error unless a call has from `least` to `most` arguments.
void require_arguments(const syntax::Expr& expr, std::size_t least, std::size_t most);

/// The dimension that two sets share; an error at `span` if they differ.
std::size_t common_dimension(std::size_t a, std::size_t b, Span span);

/// An error at `span` if a tuple would have too many components.
void limit_dimension(std::size_t dimension, Span span);

}  // namespace conifer
