#include "frontend/resolve/declare.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "frontend/model/rollback.hpp"
#include "frontend/resolve/checks.hpp"
#include "frontend/resolve/problems.hpp"
#include "frontend/resolve/resolver.hpp"

namespace conifer {
namespace {

using syntax::Attribute;
using syntax::Declaration;
using syntax::Expr;
using syntax::Op;
using Phrase = Attribute::Kind;
using Variables = Resolver::Variables;

bool is_equation(const Attribute& attribute) {
  return attribute.kind == Phrase::relation && attribute.relation == Op::equal;
}

class Declarer {
 public:
  Declarer(Model& model, const Declaration& declaration, Entity& entity)
      : model_(model),
        declaration_(declaration),
        entity_(entity),
        resolver_(model, &entity),
        data_mode_(model.after_solve ? Variables::values : Variables::forbidden) {}

  void run() {
    resolve();
    link();
  }

  /// Leaves the other entities unaware of this one.
  void resolve() {
    resolver_.variables = data_mode_;
    entity_.alias = declaration_.alias.text;
    if (declaration_.domain) {
      entity_.kind = Parameter{};
      entity_.domain = resolver_.open(*declaration_.domain);
      if (uses_itself())
        fail(declaration_.domain->span, "the indexing of `{}` is defined in terms of itself", entity_.name);
    }
    switch (declaration_.kind) {
      case Declaration::Kind::set: declare_set(); break;
      case Declaration::Kind::parameter: declare_parameter(); break;
      case Declaration::Kind::variable:
      case Declaration::Kind::arc: declare_variable(); break;
      default: declare_row();
    }
    add_suffix_defaults();
    if (!entity_.domain && uses_itself()) fail(entity_.span, "`{}` is defined in terms of itself", entity_.name);
    entity_.frame_size = resolver_.frame_size;
    entity_.depth = resolver_.depth;
  }

 private:
  [[nodiscard]] bool uses_itself() const {
    return std::find(resolver_.uses.begin(), resolver_.uses.end(), &entity_) != resolver_.uses.end();
  }

  [[noreturn]] void refuse(const Attribute& attribute) const {
    fail(attribute.span, "this does not apply to {}", entity_.noun());
  }

  static void assign_once(std::optional<Formula>& target, Formula formula, const Attribute& attribute,
                          std::string_view what) {
    if (target)
      throw InputError(
          Diagnostic{attribute.span, fmt::format("this is a second {}", what), {{"here is the first", target->span}}});
    target = std::move(formula);
  }

  template <typename T>
  void assign_value(Valued<T>& valued, bool is_default, Formula&& formula, const Attribute& attribute) const {
    if (valued.definition || valued.fallback)
      fail(attribute.span, "`{}` can have one `:=` or `default`, not two", entity_.name);
    (is_default ? valued.fallback : valued.definition) = std::move(formula);
  }

  void add_suffix_defaults() {
    resolver_.variables = data_mode_;
    for (const Attribute& attribute : declaration_.attributes) {
      if (attribute.kind != Phrase::suffix) continue;
      const Expr& name = attribute.operands[0];
      const auto builtin = std::ranges::find(builtin_suffixes(), name.text, &BuiltinSuffix::name);
      if (builtin != builtin_suffixes().end() ? builtin->suffix != Suffix::stored
                                              : !model_.suffixes.contains(name.text))
        fail(name.span, "`.{0}` is no suffix that a declaration can set; `suffix {0};` declares a new one", name.text);
      entity_.suffix_defaults.emplace_back(name.text, resolver_.scalar(attribute.operands[1]));
    }
  }

  void declare_set() {
    SetEntity& set = entity_.kind.emplace<SetEntity>();
    for (const Attribute& attribute : declaration_.attributes) {
      if (attribute.kind != Phrase::dimen) continue;
      const Expr& size = attribute.operands[0];
      if (size.op != Op::number || size.number != std::floor(size.number) || size.number < 1 ||
          size.number > limits::dimension) {
        fail(size.span, "`dimen` takes a whole number from 1 to {}", limits::dimension);
      }
      set.dimension = common_dimension(set.dimension, static_cast<std::size_t>(size.number), attribute.span);
    }
    const auto fitting_set = [&](const Attribute& attribute) {
      Formula formula = resolver_.set(attribute.operands[0]);
      set.dimension = common_dimension(set.dimension, formula.dimension, attribute.span);
      return formula;
    };
    for (const Attribute& attribute : declaration_.attributes) {
      if (attribute.kind == Phrase::within || attribute.kind == Phrase::in) {
        set.supersets.push_back(fitting_set(attribute));
      } else if (attribute.kind == Phrase::assign || attribute.kind == Phrase::default_value ||
                 is_equation(attribute)) {
        assign_value(set, attribute.kind == Phrase::default_value, fitting_set(attribute), attribute);
      } else if (attribute.kind == Phrase::ordered || attribute.kind == Phrase::circular) {
        set.dimension = common_dimension(set.dimension, 1, attribute.span);
        set.circular = attribute.kind == Phrase::circular;
        set.reversed = attribute.reversed;
        if (!attribute.operands.empty()) set.order = set.supersets.emplace_back(fitting_set(attribute));
      } else if (attribute.kind != Phrase::dimen) {
        refuse(attribute);
      }
    }
    set.dimension = std::max<std::size_t>(set.dimension, 1);
  }

  Formula value_set(const Attribute& attribute) {
    Formula formula = resolver_.set(attribute.operands[0]);
    common_dimension(1, formula.dimension, attribute.span);
    return formula;
  }

  void declare_parameter() {
    Parameter& parameter = entity_.kind.emplace<Parameter>();
    for (const Attribute& attribute : declaration_.attributes) {
      switch (attribute.kind) {
        case Phrase::integer: parameter.integer = true; break;
        case Phrase::binary: parameter.binary = true; break;
        case Phrase::symbolic: parameter.symbolic = true; break;
        case Phrase::within:
        case Phrase::in: parameter.supersets.push_back(value_set(attribute)); break;
        case Phrase::relation:
          parameter.conditions.push_back({attribute.relation, resolver_.scalar(attribute.operands[0])});
          break;
        case Phrase::assign:
        case Phrase::default_value:
          assign_value(parameter, attribute.kind == Phrase::default_value, resolver_.scalar(attribute.operands[0]),
                       attribute);
          break;
        default: refuse(attribute);
      }
    }
    if (parameter.symbolic && (parameter.integer || parameter.binary))
      fail(entity_.span, "`{}` cannot be both symbolic and an integer", entity_.name);
    // `param p = 3` defines p in AMPL, and tests its data in MathProg. A default with a test does both.
    const auto equation = std::find_if(parameter.conditions.begin(), parameter.conditions.end(),
                                       [](const auto& c) { return c.relation == Op::equal; });
    if (equation != parameter.conditions.end() && !parameter.definition && !parameter.fallback) {
      parameter.fallback = equation->limit;
      equation->is_definition = true;
    }
  }

  /// `var f = expression` names the expression if it has variables, and otherwise fixes `f`.
  bool declare_defined_variable() {
    const auto& attributes = declaration_.attributes;
    const auto equation = std::find_if(attributes.begin(), attributes.end(), is_equation);
    if (equation == attributes.end()) return false;
    DefinedVariable& defined = entity_.kind.emplace<DefinedVariable>();
    resolver_.variables = Variables::unknowns;
    defined.definition = resolver_.scalar(equation->operands[0]);
    resolver_.variables = data_mode_;
    if (defined.definition.varying && attributes.size() > 1) {
      fail(attributes[equation == attributes.begin() ? 1 : 0].span,
           "a defined variable is its expression and nothing more; state this as a constraint");
    }
    return defined.definition.varying;
  }

  void declare_variable() {
    const std::vector<Entity*> domain_uses = resolver_.uses;
    if (declare_defined_variable()) return;
    resolver_.uses.clear();
    Variable& variable = entity_.kind.emplace<Variable>();
    for (const Attribute& attribute : declaration_.attributes) {
      if (attribute.kind < Phrase::suffix) add_attribute(variable, attribute);
    }
    if (uses_itself()) fail(entity_.span, "`{}` is defined in terms of itself", entity_.name);
    bound_uses_ = std::exchange(resolver_.uses, {});
    const bool reads_values = resolver_.reads_values;
    for (const Attribute& attribute : declaration_.attributes) {
      if (attribute.kind >= Phrase::obj) variable.entries.push_back(column_entry(attribute));
    }
    resolver_.reads_values = reads_values;
    column_uses_ = std::exchange(resolver_.uses, domain_uses);
  }

  void add_attribute(Variable& variable, const Attribute& attribute) {
    switch (attribute.kind) {
      case Phrase::integer: variable.integer = true; break;
      case Phrase::binary: variable.integer = variable.binary = true; break;
      case Phrase::symmetric:
        if (entity_.dimension() != 2)
          fail(attribute.span, "a symmetric variable has two subscripts, as in `X{{I, I}}`");
        variable.symmetric = true;
        break;
      case Phrase::assign:
      case Phrase::default_value:
        assign_once(variable.start, resolver_.scalar(attribute.operands[0]), attribute, "starting value");
        break;
      case Phrase::in: {
        const Formula set = value_set(attribute);
        if (set.code != Formula::Code::interval) return assign_once(variable.values, set, attribute, "set of values");
        assign_once(variable.lower, set.operands[0], attribute, "lower bound");
        assign_once(variable.upper, set.operands[1], attribute, "upper bound");
        variable.integer = variable.integer || set.index == 1;
        break;
      }
      case Phrase::relation: {
        const Op relation = attribute.relation;
        if (relation == Op::less || relation == Op::greater || relation == Op::not_equal)
          fail(attribute.span, "a bound is written with `>=`, `<=` or `=`; strict ones have no optimum");
        const Formula bound = resolver_.scalar(attribute.operands[0]);
        if (relation != Op::less_equal) assign_once(variable.lower, bound, attribute, "lower bound");
        if (relation != Op::greater_equal) assign_once(variable.upper, bound, attribute, "upper bound");
        break;
      }
      default: refuse(attribute);
    }
  }

  Variable::ColumnEntry column_entry(const Attribute& attribute) {
    Variable::ColumnEntry entry;
    if (attribute.domain) entry.domain = resolver_.open(*attribute.domain);
    entry.row = resolver_.member(attribute.operands[0]);
    const Entity* row = entry.row.entity;
    if (row == nullptr || row->as<Constraint>() == nullptr || row->is_objective() != (attribute.kind == Phrase::obj)) {
      fail(entry.row.span, "{} is needed here",
           attribute.kind == Phrase::obj ? "an objective" : "a constraint or a node");
    }
    entry.coefficient =
        attribute.operands.size() > 1 ? resolver_.scalar(attribute.operands[1]) : resolver_.literal(1, attribute.span);
    entry.sign = attribute.kind == Phrase::from ? -1 : 1;
    if (entry.domain) resolver_.close(*entry.domain);
    return entry;
  }

  void declare_row() {
    Constraint& row = entity_.kind.emplace<Constraint>();
    if (declaration_.kind == Declaration::Kind::minimize) row.role = Constraint::Role::minimize;
    if (declaration_.kind == Declaration::Kind::maximize) row.role = Constraint::Role::maximize;
    resolver_.variables = Variables::unknowns;
    resolver_.to_come_allowed = true;
    if (!declaration_.body) {
      if (!entity_.is_objective()) row.lower = row.upper = resolver_.literal(0, entity_.span);
      return;
    }
    Formula body = resolver_.scalar(*declaration_.body);
    row.has_to_come = resolver_.used_to_come;
    if (!entity_.is_objective()) {
      split_comparison(row, std::move(body));
    } else if (body.code == Formula::Code::logic) {
      fail(body.span, "an objective is an expression, not a comparison; state this as a constraint");
    } else {
      row.left = std::move(body);
    }
  }

  [[nodiscard]] bool is_logical(const Formula& formula) const {
    using enum Formula::Code;
    if (formula.code == conditional) return is_logical(formula.operands[1]) && is_logical(formula.operands[2]);
    if (formula.code == atom) return is_condition(model_.functions[formula.index].construct);
    return formula.code == logic || formula.code == for_all || formula.code == exists;
  }

  /// A logical constraint is the row that asks its value to be 1.
  void split_comparison(Constraint& row, Formula body) {
    if (!is_logical(body)) fail(body.span, "a constraint needs `<=`, `>=` or `=`");
    const Op relation = body.op;
    if (relation == Op::less || relation == Op::greater) {
      fail(body.span, "a strict inequality has no optimum on its boundary; write `{}=`",
           relation == Op::less ? '<' : '>');
    }
    if (!syntax::is_comparison(relation) || relation == Op::not_equal) {
      row.lower = resolver_.literal(1, body.span);
      row.left = std::move(body);
      return;
    }
    std::vector<Formula>& sides = body.operands;
    if (sides.size() == 3) {
      if (relation == Op::equal) fail(body.span, "write a chain of equations as two constraints");
      require_fixed(sides[0], "the outer part of a double inequality");
      require_fixed(sides[2], "the outer part of a double inequality");
      row.left = std::move(sides[1]);
      row.lower = std::move(sides[relation == Op::less_equal ? 0 : 2]);
      row.upper = std::move(sides[relation == Op::less_equal ? 2 : 0]);
      return;
    }
    // As in AMPL, `5 <= x` is the row `x >= 5`.
    const bool flipped = !sides[0].varying && sides[1].varying;
    row.left = std::move(sides[flipped ? 1 : 0]);
    row.right = std::move(sides[flipped ? 0 : 1]);
    if (relation != (flipped ? Op::greater_equal : Op::less_equal)) row.lower = resolver_.literal(0, body.span);
    if (relation != (flipped ? Op::less_equal : Op::greater_equal)) row.upper = resolver_.literal(0, body.span);
  }

  /// Records what must be computed again when another entity changes. Nothing after this can fail.
  void link() {
    for (Entity* used : resolver_.uses) used->dependents.push_back(&entity_);
    for (Entity* used : bound_uses_) used->bounded.push_back(&entity_);
    if (resolver_.reads_values) model_.readers.push_back(&entity_);
    const auto* variable = entity_.as<Variable>();
    if (variable == nullptr) return;
    for (const Variable::ColumnEntry& entry : variable->entries) {
      Entity* row = entry.row.entity;
      Constraint& constraint = *row->as<Constraint>();
      if (!constraint.contributors.empty() && constraint.contributors.back() == &entity_) continue;
      constraint.contributors.push_back(&entity_);
      model_.forget_rows(constraint);
      entity_.dependents.push_back(row);
      for (Entity* used : column_uses_) used->dependents.push_back(row);
    }
  }

  Model& model_;
  const Declaration& declaration_;
  Entity& entity_;
  Resolver resolver_;
  Variables data_mode_;
  std::vector<Entity*> bound_uses_;
  std::vector<Entity*> column_uses_;
};

/// Something other than itself whose declaration needs the entity.
std::optional<std::string> user_of(const Entity& entity) {
  if (entity.in_command) return "a table, a problem or a check";
  if (const auto* row = entity.as<Constraint>(); row != nullptr && !row->contributors.empty())
    return "`" + row->contributors[0]->name + "`";
  for (const auto* users : {&entity.dependents, &entity.bounded}) {
    for (const Entity* user : *users) {
      if (user != &entity) return "`" + user->name + "`";
    }
  }
  return std::nullopt;
}

/// An entity and all that need it, with the later declarations first.
std::vector<Entity*> with_all_users(const Model& model, Entity& entity) {
  std::vector<Entity*> leaving;
  for (const auto& other : model.entities()) {
    const auto is_used_by_other = [&](const Entity* used) {
      const auto* row = used->as<Constraint>();
      return std::ranges::count(used->dependents, other.get()) + std::ranges::count(used->bounded, other.get()) > 0 ||
             (row != nullptr && std::ranges::count(row->contributors, other.get()) > 0);
    };
    if (other.get() == &entity || std::ranges::any_of(leaving, is_used_by_other)) leaving.push_back(other.get());
  }
  std::ranges::reverse(leaving);
  return leaving;
}

/// Formulas elsewhere were resolved for the old declaration, and stay right only if this part is the same.
auto shape_of(const Entity& entity) {
  const auto* set = entity.as<SetEntity>();
  return std::tuple(entity.kind.index(), entity.dimension(), set != nullptr ? set->dimension : 0,
                    entity.is_objective());
}

template <typename Kind>
void keep_data(Entity& from, Entity& to) {
  Kind* kind = to.as<Kind>();
  if (kind == nullptr || kind->definition) return;
  kind->given = std::move(from.as<Kind>()->given);
  if (!kind->fallback) kind->given_default = from.as<Kind>()->given_default;
}

Entity& redeclare(Model& model, const Declaration& declaration, Span statement) {
  Entity& entity = Resolver(model).entity(declaration.name);
  Rollback undo(
      [&model, saved = std::make_shared<Model::Snapshot>(model.snapshot())] { model.restore(std::move(*saved)); });
  const auto user = user_of(entity);
  model.unlink(entity);
  Entity old = std::exchange(entity, Entity{});
  entity.name = old.name;
  entity.span = declaration.name.span;
  entity.declaration = statement;
  entity.dependents = old.dependents;
  entity.bounded = old.bounded;
  entity.in_command = old.in_command;
  entity.is_in_initial = old.is_in_initial;
  entity.last_rewrite = old.last_rewrite;
  Declarer(model, declaration, entity).run();
  if (shape_of(entity) == shape_of(old)) {
    keep_data<SetEntity>(old, entity);
    keep_data<Parameter>(old, entity);
    if (auto* variable = entity.as<Variable>()) variable->states = std::move(old.as<Variable>()->states);
    if (auto* row = entity.as<Constraint>()) row->contributors = old.as<Constraint>()->contributors;
    for (Entity* column :
         entity.as<Constraint>() != nullptr ? entity.as<Constraint>()->contributors : std::vector<Entity*>{})
      column->dependents.push_back(&entity);
  } else if (user) {
    fail(entity.span, "{} uses `{}`, so it must stay {} of the same dimension", *user, entity.name, old.noun());
  }
  undo.dismiss();
  return entity;
}

}  // namespace

Entity& declare(Model& model, const Declaration& declaration, Span statement) {
  if (declaration.replaces) return redeclare(model, declaration, statement);
  const syntax::Name& name = declaration.name;
  if (const Entity* earlier = model.find(name.text)) {
    Diagnostic diagnostic{
        name.span, fmt::format("`{}` is already declared", name.text), {{"here is its declaration", earlier->span}}};
    if (declaration.kind == Declaration::Kind::set || declaration.kind == Declaration::Kind::parameter) {
      diagnostic.notes.push_back({"if this is its data, write `data;` before it"});
    }
    throw InputError(std::move(diagnostic));
  }
  if (const auto problem = model.problems.declared.find(name.text); problem != model.problems.declared.end())
    throw InputError(Diagnostic{name.span,
                                fmt::format("`{}` is already declared", name.text),
                                {{"here is its declaration", problem->second->heading.span}}});
  auto entity = std::make_unique<Entity>();
  entity->name = name.text;
  entity->span = name.span;
  entity->declaration = statement;
  Declarer(model, declaration, *entity).run();
  Entity& added = model.add(std::move(entity));
  const bool is_chosen = added.as<Variable>() != nullptr || added.as<Constraint>() != nullptr;
  if (is_chosen && model.problems.current != initial_problem) {
    added.is_in_initial = false;
    model.problems.changes[model.problem_name()].entities[&added].holds_all = false;
  }
  model.selection.reset();
  return added;
}

Entity passing_constraint(Model& model, const Declaration& declaration, Span statement) {
  Entity entity;
  entity.name = declaration.name.text;
  entity.span = entity.declaration = statement;
  Declarer(model, declaration, entity).resolve();
  return entity;
}

void declare_suffix(Model& model, const syntax::SuffixDeclaration& declaration, Span statement) {
  for (const syntax::Name& name : declaration.names) {
    if (std::ranges::count(builtin_suffixes(), name.text, &BuiltinSuffix::name) > 0) continue;
    Declaration conditions{.kind = Declaration::Kind::parameter,
                           .name = name,
                           .alias = {},
                           .domain = {},
                           .attributes = declaration.attributes,
                           .body = {}};
    for (const Attribute& attribute : conditions.attributes) {
      const auto is_number = [](const Expr& e) { return (e.op == Op::negate ? e.operands[0] : e).op == Op::number; };
      if (!std::ranges::all_of(attribute.operands, is_number) || attribute.kind > Phrase::relation)
        fail(attribute.span, "a suffix takes `integer`, `binary`, `symbolic`, and bounds that are numbers");
    }
    auto entity = std::make_shared<Entity>();
    entity->name = "." + name.text;
    entity->span = name.span;
    entity->declaration = statement;
    Declarer(model, conditions, *entity).run();
    model.suffixes[name.text] = std::move(entity);
  }
}

void undeclare(Model& model, std::span<const syntax::Name> names, bool with_users) {
  Rollback undo(
      [&model, saved = std::make_shared<Model::Snapshot>(model.snapshot())] { model.restore(std::move(*saved)); });
  for (const syntax::Name& name : names) {
    if (model.problems.declared.contains(name.text)) {
      forget_problem(model, name.text);
      model.problems.declared.erase(name.text);
      continue;
    }
    Entity& entity = Resolver(model).entity(name);
    for (Entity* leaving : with_users ? with_all_users(model, entity) : std::vector{&entity}) {
      if (const auto user = user_of(*leaving))
        fail(name.span, "{} uses `{}`; delete that first, or use `redeclare`", *user, leaving->name);
      model.remove(*leaving);
    }
  }
  undo.dismiss();
}

}  // namespace conifer
