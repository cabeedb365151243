#pragma once

#include <vector>

#include "frontend/resolve/resolver.hpp"

namespace conifer {

// Indexing expressions. Opening one brings its dummies into the resolver's scope, each from the entry after its own.

Indexing open_indexing(Resolver& resolver, const syntax::Expr& braces);
/// An indexing over the members of a set, with unnamed dummies.
Indexing open_indexing_over(Resolver& resolver, Formula set, Span span);

/// Closes an open indexing, and gives the formula that runs its operands over it.
Formula close_into_formula(Resolver& resolver, Formula::Code code, Span span, Indexing indexing,
                           std::vector<Formula> operands);

/// Braces as a set: a list of members, or the tuples of an indexing. The scope is left as it was.
Formula resolve_braces(Resolver& resolver, const syntax::Expr& expr);

}  // namespace conifer
