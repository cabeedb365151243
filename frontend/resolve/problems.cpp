#include "frontend/resolve/problems.hpp"

#include "frontend/resolve/lists.hpp"
#include "frontend/resolve/references.hpp"

namespace conifer {
namespace {

Formula resolve_problem_item(Resolver& resolver, Problem& problem, const syntax::Expr& expr) {
  const bool is_bare = expr.op == syntax::Op::name && expr.operands.empty();
  Formula reference = is_bare ? resolver.node(Formula::Code::list, expr.span) : resolver.any(expr);
  Entity* entity = is_bare ? &resolver.entity({expr.text, expr.span}) : reference.entity;
  if (entity == nullptr || entity->as<Parameter>() != nullptr || entity->as<SetEntity>() != nullptr ||
      reference.suffix != Suffix::plain)
    fail(expr.span,
         "a problem lists variables, constraints and objectives; all problems share the sets and parameters");
  // A defined variable is part of whatever uses it.
  if (entity->as<DefinedVariable>() != nullptr) return resolver.node(Formula::Code::list, expr.span);
  if (is_bare) problem.whole.push_back(entity);
  return reference;
}

}  // namespace

bool declares_problem(const Model& model, const syntax::Problem& statement) {
  if (!statement.name) return false;
  return statement.replaces || statement.has_list || statement.domain || statement.environment ||
         (statement.name->operands.empty() && !is_problem_name(model, statement.name->text));
}

const Problem& declare_problem(Model& model, const syntax::Problem& statement, Span span) {
  const syntax::Expr& name = statement.name.value();
  if (!name.operands.empty())
    fail(name.span, "a new problem has a plain name; for several, write `problem {} {{i in I}}: ...`", name.text);
  if (model.find(name.text) != nullptr || name.text == initial_problem)
    fail(name.span, "`{}` is already declared", name.text);
  if (model.problems.declared.contains(name.text) && !statement.replaces)
    fail(name.span, "`{}` is already a problem; `redeclare problem` gives it a new list", name.text);
  auto problem = std::make_shared<Problem>();
  Entity& heading = problem->heading;
  heading.name = name.text;
  heading.span = name.span;
  heading.declaration = span;
  Resolver resolver(model);
  if (statement.domain) heading.domain = resolver.open(*statement.domain);
  if (statement.environment) problem->environment = resolve_part_name(resolver, *statement.environment);
  for (const syntax::Expr& item : statement.items)
    problem->items.push_back(resolve_item(
        resolver, item, [&](const syntax::Expr& single) { return resolve_problem_item(resolver, *problem, single); }));
  heading.frame_size = resolver.frame_size;
  heading.depth = resolver.depth;
  for (Entity* used : resolver.uses) used->in_command = true;
  forget_problem(model, name.text);
  model.problems.declared[name.text] = problem;
  if (!statement.domain) make_current(model, name.text, {});
  return *problem;
}

void make_current(Model& model, const std::string& name, std::vector<Value> subscripts) {
  model.problems.current = name;
  model.problems.subscripts = std::move(subscripts);
  model.values_changed();
}

void forget_problem(Model& model, const std::string& name) {
  const auto is_own = [&](const auto& entry) { return entry.first == name || entry.first.starts_with(name + "["); };
  std::erase_if(model.problems.changes, is_own);
  std::erase_if(model.problems.outcomes, is_own);
  std::erase_if(model.problems.results, is_own);
  if (model.problems.current == name) make_current(model, std::string(initial_problem), {});
}

}  // namespace conifer
