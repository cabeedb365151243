#pragma once

#include <optional>

#include "frontend/resolve/resolver.hpp"

namespace conifer {

// Tuples, sets and the functions of sets. Each checks that the dimensions of its parts agree.

/// Makes a formula a set of tuples of this dimension, and marks it invariant if it reads none of the dummies in scope.
Formula as_set(Resolver& resolver, Formula formula, std::size_t dimension);

Formula resolve_tuple(Resolver& resolver, const syntax::Expr& expr);
/// What can be a member of a set: a tuple or a single value.
Formula resolve_element(Resolver& resolver, const syntax::Expr& expr);
/// `{a, b, c}`, of which `first` is resolved already.
Formula resolve_listed_set(Resolver& resolver, const syntax::Expr& expr, Formula first);
/// A range, or a binary operator on sets.
Formula resolve_set_operation(Resolver& resolver, const syntax::Expr& expr);
/// `in` or `within`.
Formula resolve_membership(Resolver& resolver, const syntax::Expr& expr);

/// `card`, `interval`, `integer` or a function of an ordered set, or nothing if the call is of none of these.
std::optional<Formula> resolve_set_function(Resolver& resolver, const syntax::Expr& expr);

}  // namespace conifer
