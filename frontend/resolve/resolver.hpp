#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "frontend/model/formula.hpp"
#include "frontend/model/model.hpp"
#include "frontend/resolve/scope.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

/// Turns the expressions of one statement into formulas: finds what each name means, checks types and dimensions, and
/// gives each dummy index a slot in the statement's frame.
///
/// It checks the type that a place asks for, and hands each kind of expression to the part of this folder that knows
/// it. Those come back here for the expressions inside theirs.
class Resolver {
 public:
  /// What a variable stands for in an expression.
  enum class Variables {
    values,     ///< Its current value, as in commands.
    unknowns,   ///< Itself, as in constraints.
    forbidden,  ///< Nothing: sets, parameters and bounds are fixed before solving.
  };

  /// `self` is an entity under declaration, which its own formulas may name.
  explicit Resolver(Model& model, Entity* self = nullptr) : model_(model), scope_(model, self) {}

  [[nodiscard]] Model& model() const { return model_; }
  Scope& scope() { return scope_; }

  Formula any(const syntax::Expr& expr);
  Formula scalar(const syntax::Expr& expr);
  std::vector<Formula> scalars(const std::vector<syntax::Expr>& exprs);
  Formula set(const syntax::Expr& expr);
  /// A scalar that must not vary; `role` names it in the error.
  Formula fixed_scalar(const syntax::Expr& expr, std::string_view role);
  /// One member of a variable, a constraint or an objective.
  Formula member(const syntax::Expr& expr);

  /// Resolves an indexing expression and brings its dummies into scope, until `close`.
  Indexing open(const syntax::Expr& braces);
  /// The same for the members of a set, under unnamed dummies.
  Indexing open_over(Formula set, Span span);
  void close(const Indexing& indexing) { scope_.close(indexing); }
  /// Names a dummy of `open_over`.
  void name_dummy(std::size_t slot, const std::string& name) { scope_.name_dummy(slot, name); }

  /// The indexed entity that `expr` names without subscripts, as in `display x.dual`, or null.
  [[nodiscard]] Entity* whole_entity(const syntax::Expr& expr) const;
  /// The set of an entity's subscripts.
  Formula members_of(Entity& entity, Span span);
  /// Resolves a whole entity, or any other expression, at the dummies of an open indexing.
  Formula at(const syntax::Expr& expr, const Indexing& indexing);

  [[nodiscard]] bool knows(std::string_view name) const;
  /// The entity of this name, or an error with a suggestion.
  [[nodiscard]] Entity& entity(const syntax::Name& name) const { return scope_.entity(name); }

  /// A formula with a site of its own in the model. It varies if an operand does, and reads the slots that they read.
  Formula node(Formula::Code code, Span span, std::vector<Formula> operands = {});
  /// The same, with the operator and the span of `expr`.
  Formula operation(Formula::Code code, const syntax::Expr& expr, std::vector<Formula> operands);
  Formula literal(double number, Span span) { return literal(Value(number), span); }
  Formula literal(Value value, Span span);
  Formula dummy(std::size_t slot, Span span);

  Variables variables = Variables::values;
  bool to_come_allowed = false;

  // What the formulas so far have needed.
  std::size_t frame_size = 0;
  int depth = 1;
  std::vector<Entity*> uses;
  bool reads_values = false;
  bool used_to_come = false;

 private:
  Formula dispatch(const syntax::Expr& expr);
  Formula conditional(const syntax::Expr& expr);

  Model& model_;
  Scope scope_;
};

}  // namespace conifer
