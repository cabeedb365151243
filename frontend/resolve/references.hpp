#pragma once

#include <vector>

#include "frontend/resolve/resolver.hpp"

namespace conifer {

// Names in expressions. `implied`, unless null, has the subscripts of an entity that is named without any.

/// A dummy, a member of an entity, or a predefined name such as `Reals` or `to_come`, in that order of precedence. The
/// resolver's `variables` says what a variable stands for, and an entity is recorded in its `uses`.
Formula resolve_reference(Resolver& resolver, const syntax::Expr& expr, const std::vector<Formula>* implied);

/// A member of a variable, a constraint or an objective with a suffix, as in `x[i].lb`.
Formula resolve_suffixed(Resolver& resolver, const syntax::Expr& expr, const std::vector<Formula>* implied);

}  // namespace conifer
