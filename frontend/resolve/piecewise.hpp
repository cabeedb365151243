#pragma once

#include "frontend/resolve/resolver.hpp"

namespace conifer {

// Piecewise linear functions, as calls of the atoms that `Construct::slopes` and `Construct::table` describe.

/// `<<breakpoints; slopes>> x`.
Formula resolve_slopes(Resolver& resolver, const syntax::Expr& expr);

/// `interp{k in K} (x, px[k], v[k])`, in any number of arguments.
Formula resolve_interpolation(Resolver& resolver, const syntax::Expr& expr);

}  // namespace conifer
