#pragma once

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/resolve/resolver.hpp"

namespace conifer {

/// A resolved `let`, `fix`, `unfix`, `drop`, `restore` or `objective`.
struct Assignment {
  struct Target {
    std::optional<Indexing> members;  ///< For a name without its subscripts, all of them.
    Formula reference;
  };
  syntax::Change::Kind kind = syntax::Change::Kind::let;
  std::optional<Indexing> domain;
  std::vector<Target> targets;
  std::optional<Formula> value;
};

Assignment resolve_assignment(Resolver& resolver, const syntax::Change& change);

/// Computes and checks all new values before it stores any, so an error changes nothing.
void assign(Evaluator& evaluator, const Assignment& assignment);

/// An item of `read`, and what gives it the value that was read at `span`.
Formula resolve_read_target(Resolver& resolver, const syntax::Expr& expr);
void assign_one(Evaluator& evaluator, const Formula& target, Value value, Span span);

/// `reset suffix`.
void forget_suffix(Model& model, const std::string& name);

/// `reset data`: forgets the data of a set or a parameter, or the values of a variable.
void forget_data(Model& model, Entity& entity);
/// `update data`: keeps the data, but lets new data replace it.
void reopen_data(Model& model, Entity& entity);

}  // namespace conifer
