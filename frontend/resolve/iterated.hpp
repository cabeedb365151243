#pragma once

#include "frontend/resolve/resolver.hpp"

namespace conifer {

/// `name{indexing} body`: `sum`, `forall`, `setof` and their like, or an atom over a list or a matrix.
Formula resolve_iterated(Resolver& resolver, const syntax::Expr& expr);

/// `atleast`, `atmost` or `exactly`, as a comparison of a count.
Formula resolve_counted_condition(Resolver& resolver, const syntax::Expr& expr);

}  // namespace conifer
