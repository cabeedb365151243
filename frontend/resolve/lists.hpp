#pragma once

#include <functional>

#include "frontend/resolve/resolver.hpp"

namespace conifer {

/// An item of a command. A list or a tuple becomes a `list` formula, whose single items go through `resolve_single`.
Formula resolve_item(Resolver& resolver, const syntax::Expr& expr,
                     const std::function<Formula(const syntax::Expr&)>& resolve_single);

/// `numberof k in (list)`, which counts the items that equal k.
Formula resolve_number_of(Resolver& resolver, const syntax::Expr& expr);

/// `a >= 0 complements b >= 0` or `l <= a <= u complements b`, as a condition.
Formula resolve_complements(Resolver& resolver, const syntax::Expr& expr);

}  // namespace conifer
