#pragma once

#include "frontend/model/model.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

/// Adds a declaration to a model. Nothing is evaluated, and an error leaves the model as it was.
Entity& declare(Model& model, const syntax::Declaration& declaration, Span statement);

/// A constraint that does not join the model, and serves only while that stays as it is.
Entity passing_constraint(Model& model, const syntax::Declaration& declaration, Span statement);

/// A suffix that is built in may be declared too, which changes nothing.
void declare_suffix(Model& model, const syntax::SuffixDeclaration& declaration, Span statement);

/// `delete`, in the order given, or with `with_users` `purge`. An error leaves the model as it was.
void undeclare(Model& model, std::span<const syntax::Name> names, bool with_users = false);

}  // namespace conifer
