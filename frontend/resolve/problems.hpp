#pragma once

#include "frontend/model/model.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

/// Whether a `problem` statement declares one. Otherwise it makes one current, or shows which is.
bool declares_problem(const Model& model, const syntax::Problem& statement);

/// Unless it is indexed, the problem becomes the current one. An error leaves the model as it was.
const Problem& declare_problem(Model& model, const syntax::Problem& statement, Span span);

void make_current(Model& model, const std::string& name, std::vector<Value> subscripts);

/// Forgets the changes and the results of a problem and of all its members. `Initial` takes its place if it is current.
void forget_problem(Model& model, const std::string& name);

}  // namespace conifer
