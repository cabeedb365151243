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

/// 0 for `_var` and `_varname`, 1 for `_con` and `_conname`, and 2 for `_obj` and `_objname`.
std::optional<std::size_t> generic_list(std::string_view name);

bool is_problem_name(const Model& model, std::string_view name);
/// The name of an environment, which needs no declaration, and that of a problem, which does.
NamedPart resolve_part_name(Resolver& resolver, const syntax::Expr& expr);
NamedPart resolve_problem_name(Resolver& resolver, const syntax::Expr& expr);

}  // namespace conifer
