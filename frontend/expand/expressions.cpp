#include "frontend/expand/expressions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <vector>

#include "frontend/evaluate/atom_calls.hpp"
#include "frontend/evaluate/builtins.hpp"
#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/growth.hpp"
#include "frontend/evaluate/iteration.hpp"
#include "frontend/evaluate/operators.hpp"
#include "frontend/expand/conditions.hpp"
#include "frontend/expand/logic.hpp"
#include "frontend/model/rollback.hpp"
#include "grammar/watch.hpp"

namespace conifer {
namespace {

using syntax::Op;
using Code = Formula::Code;

/// Whether two nodes are one, or are sums that differ only by rounding.
bool is_same_expression(const Graph& graph, Ref a, Ref b) {
  if (a == b || !graph.is(a, Graph::Op::sum) || !graph.is(b, Graph::Op::sum)) return a == b;
  const auto left = graph.operands(a);
  const auto right = graph.operands(b);
  return nearly_equal(graph.offset(a), graph.offset(b)) &&
         std::equal(left.begin(), left.end(), right.begin(), right.end(), [](const Term& x, const Term& y) {
           return x.ref == y.ref && nearly_equal(x.coefficient, y.coefficient);
         });
}

}  // namespace

ExpressionExpander::ExpressionExpander(Evaluator& evaluator)
    : evaluator_(evaluator), model_(evaluator.model()), graph_(*model_.expansion.graph) {}

void ExpressionExpander::add(const Formula& formula, double scale, Sum& sum) {
  if (!formula.varying) {
    sum.offset += scale * evaluator_.number(formula);
    return;
  }
  const std::vector<Formula>& parts = formula.operands;
  switch (formula.code) {
    case Code::variable: add_variable(formula, scale, sum); break;
    case Code::arithmetic: add_arithmetic(formula, scale, sum); break;
    case Code::atom: add_atom(formula, scale, sum); break;
    case Code::conditional: add_choice(formula, scale, sum); break;
    case Code::sum_over: add_sum(formula, scale, sum); break;
    case Code::product_over: {
      Term product{graph_.constant(1), formula.site, scale};
      for_each_tuple(evaluator_, *formula.indexing,
                     [&] { product = multiply(product, factor(parts[0]), formula.site); });
      sum.add(graph_, product);
      break;
    }
    case Code::to_come:
      if (to_come_ == nullptr) break;
      for (const Term& term : *to_come_)
        sum.terms.push_back({term.ref, term.site, scale * formula.value.number() * term.coefficient});
      break;
    case Code::builtin:
      fail(formula.span, "`{}` of a variable is neither convex nor concave, so it can take only data",
           builtins()[formula.index].name);
    default: sum.add(graph_, {expand_condition(*this, formula).ref, formula.site, scale});
  }
}

void ExpressionExpander::add_sum(const Formula& formula, double scale, Sum& sum) {
  const Indexing& indexing = *formula.indexing;
  const auto add_term = [&] {
    add(formula.operands[0], scale, sum);
    if (static_cast<double>(sum.terms.size()) > limits::members)
      fail(formula.span, "this sum has more than {:g} terms, which is the limit", limits::members);
  };
  const bool is_outermost =
      keeper_ != nullptr && indexing.first_slot == kept_subscripts_.size() && outlined_ == nullptr && !divisor_;
  const SetHandle tuples = is_outermost ? plain_tuples(evaluator_, indexing) : nullptr;
  if (!tuples) {
    for_each_tuple(evaluator_, indexing, add_term);
    return;
  }
  // Until this has succeeded, nothing is kept.
  Constraint::KeptSum kept = std::exchange(keeper_->kept_sums[formula.site][kept_subscripts_], {});
  const std::size_t settled =
      kept.scale == scale ? settled_count(evaluator_, indexing, *tuples, formula.operands[0], kept.coverage) : 0;
  if (settled == 0) kept = {};
  for (const auto& [variable, position, site, coefficient] : kept.parts)
    sum.terms.push_back({Ref::to_variable(variable->as<Variable>()->first_column + position), site, coefficient});
  const std::size_t first_new = sum.terms.size();
  const double outer_offset = std::exchange(sum.offset, kept.offset);
  for_each_from(evaluator_, indexing, *tuples, settled, add_term);
  kept.offset = sum.offset;
  sum.offset += outer_offset;
  for (const Term& term : std::span(sum.terms).subspan(first_new)) {
    if (!term.ref.is_variable()) return;
    if (term.coefficient == 0) continue;
    const Member member = member_at_column(model_, term.ref.index());
    kept.parts.push_back({member.entity, static_cast<std::uint32_t>(member.position), term.site, term.coefficient});
  }
  kept.coverage = cover(model_, indexing, tuples, formula.operands[0]);
  kept.scale = scale;
  keeper_->kept_sums[formula.site][kept_subscripts_] = std::move(kept);
}

void ExpressionExpander::add_variable(const Formula& formula, double scale, Sum& sum) {
  const Member member = locate_member(evaluator_, formula);
  if (const auto* variable = member.entity->as<Variable>()) {
    Ref ref = Ref::to_variable(variable->first_column + member.position);
    if (divisor_) ref = graph_.binary(Graph::Op::quotient, {ref, formula.site}, *divisor_);
    sum.terms.push_back({ref, formula.site, scale});
  } else if (divisor_) {
    evaluator_.frames().require_room(formula.span);
    const Evaluator::Frame frame(evaluator_, *member.entity, (*member.entity->members)[member.position]);
    add(member.entity->as<DefinedVariable>()->definition, scale, sum);
  } else {
    constexpr std::size_t most_terms_to_copy = 64;
    const std::size_t used = outline(member, formula.span);
    const std::optional<Ref> whole = model_.expansion.definitions[used].whole;
    const bool is_short =
        whole && (!graph_.is(*whole, Graph::Op::sum) || graph_.operands(*whole).size() <= most_terms_to_copy);
    if (outlined_ != nullptr && &sum == &outlined_->own && !is_short) {
      outlined_->uses.emplace_back(used, scale);
    } else {
      sum.add(graph_, {add_up(used), formula.site, scale});
    }
  }
}

void ExpressionExpander::add_arithmetic(const Formula& formula, double scale, Sum& sum) {
  const std::vector<Formula>& parts = formula.operands;
  if (formula.op == Op::sum || formula.op == Op::negate) {
    for (const Formula& part : parts) add(part, formula.op == Op::sum ? scale : -scale, sum);
  } else if (formula.op == Op::multiply && !(parts[0].varying && parts[1].varying)) {
    add(parts[parts[0].varying ? 0 : 1], scale * evaluator_.number(parts[parts[0].varying ? 1 : 0]), sum);
  } else if (formula.op == Op::divide && !parts[1].varying) {
    add(parts[0], checked_arithmetic(Op::divide, scale, evaluator_.number(parts[1]), formula.span), sum);
  } else if (formula.op == Op::multiply || formula.op == Op::divide || formula.op == Op::power) {
    add_nonlinear(formula, scale, sum);
  } else if (formula.op == Op::positive_difference) {
    fail(formula.span, "`less` takes only data; with variables, write `max(a - b, 0)`");
  } else {
    fail(formula.span, "this operator takes only data, not variables");
  }
}

void ExpressionExpander::add_nonlinear(const Formula& formula, double scale, Sum& sum) {
  const bool is_power = formula.op == Op::power;
  const Term left = is_power ? operand(formula.operands[0]) : factor(formula.operands[0]);
  const Term right = formula.op == Op::multiply ? factor(formula.operands[1]) : operand(formula.operands[1]);
  const bool constant_right = graph_.is_constant(right.ref);
  const double constant = constant_right ? graph_.offset(right.ref) : 0;
  Term result{left.ref, formula.site, left.coefficient};
  if (formula.op == Op::multiply) {
    result = multiply(left, right, formula.site);
  } else if (!is_power && constant_right) {
    result.coefficient = checked_arithmetic(Op::divide, left.coefficient, constant, formula.span);
  } else if (is_power && constant_right && (constant == 0 || graph_.is_constant(left.ref))) {
    result.ref = graph_.constant(
        constant == 0 ? 1 : checked_arithmetic(Op::power, graph_.offset(left.ref), constant, formula.span));
  } else if (!is_power || constant != 1) {
    result.ref = graph_.binary(is_power ? Graph::Op::power : Graph::Op::quotient, {left.ref, left.site}, right);
  }
  result.coefficient *= scale;
  sum.add(graph_, result);
}

void ExpressionExpander::add_atom(const Formula& formula, double scale, Sum& sum) {
  const Function::Shape shape = model_.functions[formula.index].shape;
  if (shape == Function::Shape::perspective) return add_perspective(formula, scale, sum);
  std::vector<Term> arguments;
  const std::vector<double> parameters =
      visit_arguments(evaluator_, formula, [&](const Formula& argument) { arguments.push_back(operand(argument)); });
  if (std::any_of(arguments.begin(), arguments.end(),
                  [&](const Term& term) { return !graph_.is_constant(term.ref); })) {
    if (shape == Function::Shape::square) {
      require_symmetric(model_, formula, parameters, [&](std::size_t a, std::size_t b) {
        return is_same_expression(graph_, arguments[a].ref, arguments[b].ref);
      });
    }
    sum.terms.push_back({graph_.call(formula.index, arguments, parameters), formula.site, scale});
    return;
  }
  std::vector<double> values;
  values.reserve(arguments.size());
  for (const Term& argument : arguments) values.push_back(graph_.offset(argument.ref));
  sum.offset += scale * atom_value(model_, formula, values, parameters);
}

void ExpressionExpander::add_perspective(const Formula& formula, double scale, Sum& sum) {
  if (divisor_) fail(formula.span, "a perspective cannot stand inside another");
  const Term by = operand(formula.operands[1]);
  divisor_ = by;
  const Rollback done([&] { divisor_.reset(); });
  sum.terms.push_back(
      {graph_.call(formula.index, std::array{operand(formula.operands[0]), by}, {}), formula.site, scale});
}

void ExpressionExpander::add_choice(const Formula& formula, double scale, Sum& sum) {
  const std::vector<Formula>& parts = formula.operands;
  if (!parts[0].varying) return add(parts[evaluator_.truth(parts[0]) ? 1 : 2], scale, sum);
  ConditionBuilder conditions(graph_, model_.functions);
  const Term test = expand_condition(*this, parts[0]);
  if (const auto value = conditions.known(test)) return add(parts[*value ? 1 : 2], scale, sum);
  const Term choice =
      conditions.construct(Construct::choice, std::array{test, operand(parts[1]), operand(parts[2])}, formula.site);
  sum.terms.push_back({choice.ref, formula.site, scale});
}

Term ExpressionExpander::operand(const Formula& formula) {
  const Sum& sum = expand(formula);
  return {graph_.sum(sum.terms, sum.offset), formula.site};
}

Term ExpressionExpander::factor(const Formula& formula) {
  const Sum& sum = expand(formula);
  if (sum.terms.empty()) return {graph_.constant(1), formula.site, sum.offset};
  if (sum.terms.size() == 1 && sum.offset == 0) return sum.terms[0];
  return {graph_.sum(sum.terms, sum.offset), formula.site};
}

Term ExpressionExpander::multiply(Term left, Term right, Site site) {
  const double coefficient = left.coefficient * right.coefficient;
  if (graph_.is_constant(left.ref)) return {right.ref, right.site, coefficient};
  if (graph_.is_constant(right.ref)) return {left.ref, left.site, coefficient};
  return {graph_.binary(Graph::Op::product, {left.ref, left.site}, {right.ref, right.site}), site, coefficient};
}

Sum& ExpressionExpander::expand(const Formula& formula) {
  if (level_ == scratch_.size()) scratch_.emplace_back();
  Sum& sum = scratch_[level_++];
  const Rollback leave([&] { --level_; });
  sum.clear();
  add(formula, 1, sum);
  sum.normalize();
  require_finite_terms(sum, model_);
  if (!std::isfinite(sum.offset)) fail(formula.span, "this is not finite");
  return sum;
}

std::size_t ExpressionExpander::outline(Member member, Span use) {
  number_variables(evaluator_);
  Entity& entity = *member.entity;
  DefinedVariable& defined = *entity.as<DefinedVariable>();
  const Tuple subscripts = (*entity.members)[member.position];
  const std::size_t position = defined.expanded.insert(subscripts);
  if (const auto known = defined.expanded.item(position).value) return *known;
  if (defined.expanded.item(position).in_progress)
    fail(use, "{} is defined in terms of itself", evaluator_.name_of(entity, subscripts));
  defined.expanded.item(position).in_progress = true;
  const Rollback done([&] { defined.expanded.item(position).in_progress = false; });
  evaluator_.frames().require_room(use);
  try {
    const Evaluator::Frame frame(evaluator_, entity, subscripts);
    Model::Expansion::Definition made;
    const Rollback leave([this, outer = std::exchange(outlined_, &made)] { outlined_ = outer; });
    add(defined.definition, 1, made.own);
    made.own.normalize();
    require_finite_terms(made.own, model_);
    if (!std::isfinite(made.own.offset)) fail(defined.definition.span, "this is not finite");
    if (made.uses.empty()) {
      made.whole = graph_.sum(made.own.terms, made.own.offset);
      made.own = {};
    }
    const std::size_t result = model_.expansion.definitions.size();
    model_.expansion.definitions.push_back(std::move(made));
    defined.expanded.item(position).value = result;
    return result;
  } catch (InputError& error) {
    error.add_note("in the definition of " + evaluator_.name_of(entity, subscripts));
    throw;
  }
}

Ref ExpressionExpander::add_up(std::size_t definition) {
  auto& definitions = model_.expansion.definitions;
  if (const std::optional<Ref> known = definitions[definition].whole) return *known;
  // From the last to the first, each has its whole coefficient when its turn comes.
  std::map<std::size_t, double, std::greater<>> pending{{definition, 1}};
  Sum sum;
  while (!pending.empty()) {
    const auto [position, scale] = *pending.begin();
    pending.erase(pending.begin());
    const Model::Expansion::Definition& part = definitions[position];
    if (part.whole) {
      sum.add(graph_, {*part.whole, 0, scale});
      continue;
    }
    Watch::step(1 + part.own.terms.size());
    sum.offset += scale * part.own.offset;
    for (const Term& term : part.own.terms) sum.terms.push_back({term.ref, term.site, scale * term.coefficient});
    for (const auto& [used, coefficient] : part.uses) pending[used] += scale * coefficient;
  }
  sum.normalize();
  require_finite_terms(sum, model_);
  const Ref whole = graph_.sum(sum.terms, sum.offset);
  definitions[definition] = {{}, {}, whole};
  return whole;
}

void require_finite_terms(const Sum& sum, const Model& model) {
  for (const Term& term : sum.terms) {
    if (!std::isfinite(term.coefficient)) fail(model.sites[term.site], "the coefficient of this term is not finite");
  }
}

}  // namespace conifer
