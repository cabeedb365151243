#pragma once

#include "frontend/model/model.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

/// Adds a declaration to a model. Nothing is evaluated, and an error leaves the model as it was.
Entity& declare(Model& model, const syntax::Declaration& declaration, Span statement);

/// `delete`, in the order given. An error leaves the model as it was.
void undeclare(Model& model, std::span<const syntax::Name> names);

}  // namespace conifer
