#pragma once

#include <optional>
#include <string_view>

#include "frontend/resolve/resolver.hpp"

namespace conifer {

/// `name(arguments)`: an atom, a built-in function or a function of sets, in that order of precedence.
Formula resolve_call(Resolver& resolver, const syntax::Expr& expr);

/// The built-in function or constant at this index of `builtins()`.
Formula resolve_builtin(Resolver& resolver, const syntax::Expr& expr, std::size_t index);

/// The index of the atom that a model calls by this name.
std::optional<std::size_t> find_function(const Model& model, std::string_view name);

/// The error for a call or an iterated operator that does not exist, with a guess at what was meant.
[[noreturn]] void fail_unknown_function(Resolver& resolver, const syntax::Expr& expr);

}  // namespace conifer
