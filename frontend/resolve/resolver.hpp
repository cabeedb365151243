#pragma once

#include <string>
#include <vector>

#include "frontend/model/formula.hpp"
#include "frontend/model/model.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

/// A name that is not declared. It is told apart so that a failed declaration does not cause more errors.
class UnknownName : public InputError {
 public:
  UnknownName(const syntax::Name& unknown, std::string message)
      : InputError(Diagnostic{unknown.span, std::move(message)}), name(unknown.text) {}
  std::string name;
};

/// Turns the expressions of one statement into formulas: finds what each name means, checks types and dimensions, and
/// gives each dummy index a slot in the statement's frame.
class Resolver {
 public:
  /// What a variable stands for in an expression.
  enum class Variables {
    values,     ///< Its current value, as in commands.
    unknowns,   ///< Itself, as in constraints.
    forbidden,  ///< Nothing: sets, parameters and bounds are fixed before solving.
  };

  /// `self` is an entity under declaration, which its own formulas may name.
  explicit Resolver(Model& model, Entity* self = nullptr) : model_(model), self_(self) {}

  Formula any(const syntax::Expr& expr);
  Formula scalar(const syntax::Expr& expr);
  Formula set(const syntax::Expr& expr);
  /// A scalar that must not vary; `role` names it in the error.
  Formula fixed_scalar(const syntax::Expr& expr, std::string_view role);
  /// One member of a variable, a constraint or an objective.
  Formula member(const syntax::Expr& expr);

  /// Resolves an indexing expression and brings its dummies into scope, until `close`.
  Indexing open(const syntax::Expr& braces);
  /// The same for the members of a set, under unnamed dummies.
  Indexing open_over(Formula set, Span span);
  void close(const Indexing& indexing) { scope_.resize(indexing.first_slot); }
  /// Names a dummy of `open_over`.
  void name_dummy(std::size_t slot, const std::string& name) { scope_[slot].name = name; }

  /// The indexed entity that `expr` names without subscripts, as in `display x.dual`, or null.
  [[nodiscard]] Entity* whole_entity(const syntax::Expr& expr) const;
  /// The set of an entity's subscripts.
  Formula members_of(Entity& entity, Span span);
  /// Resolves a whole entity, or any other expression, at the dummies of an open indexing.
  Formula at(const syntax::Expr& expr, const Indexing& indexing);

  [[nodiscard]] bool knows(std::string_view name) const;
  /// The entity of this name, or an error with a suggestion.
  [[nodiscard]] Entity& entity(const syntax::Name& name) const;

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
  struct Dummy {
    std::string name;
    std::optional<Formula> set;  ///< For `ord` and `next`, if the dummy runs over a whole one-dimensional set.
  };

  // resolver.cpp
  Formula node(Formula::Code code, Span span, std::vector<Formula> operands = {});
  std::vector<Formula> scalars(const std::vector<syntax::Expr>& exprs);
  Formula dispatch(const syntax::Expr& expr);
  Formula operation(Formula::Code code, const syntax::Expr& expr, std::vector<Formula> operands);
  Formula conditional(const syntax::Expr& expr);
  Formula reference(const syntax::Expr& expr, const std::vector<Formula>* implied);
  Formula entity_reference(Entity& entity, const syntax::Expr& expr, std::vector<Formula> subscripts);
  std::optional<Formula> predefined(const syntax::Expr& expr);
  Formula suffixed(const syntax::Expr& expr, const std::vector<Formula>* implied);

  Formula reading(Formula formula);
  [[nodiscard]] std::optional<std::size_t> slot_of(std::string_view name) const;
  [[nodiscard]] Entity* lookup(std::string_view name) const;

  // resolver_sets.cpp
  Formula element(const syntax::Expr& expr);
  Formula tuple(const syntax::Expr& expr);
  Formula membership(const syntax::Expr& expr);
  Formula set_operation(const syntax::Expr& expr);
  Formula braces(const syntax::Expr& expr);
  Formula listed(const syntax::Expr& expr, Formula first);
  void complete(Indexing& indexing, const syntax::Expr& braces);
  [[nodiscard]] Formula as_set(Formula formula, std::size_t dimension) const;
  Formula over(Formula::Code code, Span span, Indexing indexing, std::vector<Formula> operands);
  void add_entry(Indexing& indexing, const syntax::Expr* pattern, Formula set);
  [[nodiscard]] bool is_new_dummy(const syntax::Expr& expr) const;

  // resolver_calls.cpp
  Formula call(const syntax::Expr& expr);
  Formula iterated(const syntax::Expr& expr);
  Formula iterated_atom(const syntax::Expr& expr, std::size_t function, Indexing indexing);
  Formula semidefinite(Formula least_eigenvalue);
  Formula atom(const syntax::Expr& expr, std::size_t function);
  Formula builtin(const syntax::Expr& expr, std::size_t index);
  std::optional<Formula> set_function(const syntax::Expr& expr);
  Formula ordering_set(const syntax::Expr& expr);
  [[nodiscard]] std::optional<std::size_t> find_function(std::string_view name) const;
  [[noreturn]] void fail_unknown_function(const syntax::Expr& expr) const;

  // resolver_discrete.cpp
  Formula count(const syntax::Expr& braces, const syntax::Expr& condition, Span span);
  Formula counted_condition(const syntax::Expr& expr);
  Formula slopes(const syntax::Expr& expr);
  Formula number_list(const syntax::Expr& list, std::string_view role);
  Formula interpolation(const syntax::Expr& expr);

  Model& model_;
  Entity* self_;
  std::vector<Dummy> scope_;
};

/// An error at a variable in the formula, if it has one. `role` names the formula.
void require_fixed(const Formula& formula, std::string_view role);

/// The dimension that two sets share; an error at `span` if they differ.
std::size_t common_dimension(std::size_t a, std::size_t b, Span span);

}  // namespace conifer
