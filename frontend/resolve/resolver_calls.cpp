// Function calls and iterated operators.

#include <algorithm>

#include "frontend/evaluate/builtins.hpp"
#include "frontend/resolve/resolver.hpp"
#include "grammar/keywords.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using syntax::Op;
using Code = Formula::Code;
using Shape = Function::Shape;

constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();

void require_arguments(const Expr& expr, std::size_t least, std::size_t most) {
  const std::size_t count = expr.operands.size();
  if (count >= least && count <= most) return;
  const std::string range = least == most ? "" : count < least ? "at least " : "at most ";
  fail(expr.span, "`{}` takes {}{}, but has {} here", expr.text, range,
       counted(count < least ? least : most, "argument"), count);
}

bool is_circular(const Formula& set) { return set.code == Code::set && set.entity->as<SetEntity>()->circular; }

}  // namespace

std::optional<std::size_t> Resolver::find_function(std::string_view name) const {
  for (std::size_t index = 0; index < model_.functions.size(); ++index) {
    if (model_.functions[index].name == name && model_.functions[index].shape != Shape::internal) return index;
  }
  return std::nullopt;
}

void Resolver::fail_unknown_function(const Expr& expr) const {
  const Span span{expr.span.begin, expr.span.begin + static_cast<std::uint32_t>(expr.text.size())};
  if (const Entity* named = lookup(expr.text)) {
    if (named->dimension() > 0)
      fail(span, "`{}` is {}; its subscripts go in square brackets", expr.text, named->noun());
    fail(span, "`{}` is {}, not a function; a product needs its `*`", expr.text, named->noun());
  }
  if (expr.op == Op::call && (expr.text == "sum" || expr.text == "prod"))
    fail(span, "`{0}` takes an indexing expression, as in `{0}{{i in I}} x[i]`", expr.text);
  std::vector<std::string> candidates(std::begin(keywords::functions), std::end(keywords::functions));
  for (const Function& function : model_.functions) {
    if (function.shape != Shape::internal) candidates.emplace_back(function.name);
  }
  for (const Builtin& function : builtins()) candidates.emplace_back(function.name);
  fail(span, "`{}` is not {}{}", expr.text, expr.op == Op::call ? "a function" : "an iterated operator",
       did_you_mean(expr.text, candidates));
}

Formula Resolver::call(const Expr& expr) {
  if (const auto function = find_function(expr.text)) return atom(expr, *function);
  for (std::size_t index = 0; index < builtins().size(); ++index) {
    if (builtins()[index].name == expr.text) return builtin(expr, index);
  }
  if (auto formula = set_function(expr)) return std::move(*formula);
  fail_unknown_function(expr);
}

Formula Resolver::builtin(const Expr& expr, std::size_t index) {
  const Builtin& function = builtins()[index];
  require_arguments(expr, function.least_arguments, function.most_arguments);
  Formula formula = node(Code::builtin, expr.span, scalars(expr.operands));
  formula.index = index;
  if (function.kind == Builtin::Kind::changing) formula.lowest_slot = -1;
  if (function.kind == Builtin::Kind::state) reads_values = true;
  return formula;
}

Formula Resolver::atom(const Expr& expr, std::size_t function) {
  const Function& signature = model_.functions[function];
  if (signature.shape == Shape::matrix || signature.shape == Shape::square) {
    fail(expr.span, "`{0}` takes a matrix, as in `{0}{{i in I, j in I}} a[i,j]`", expr.text);
  }
  if (signature.construct == Construct::table)
    fail(expr.span, "`interp` takes a table, as in `interp{{k in K}} (x, px[k], v[k])`");
  const std::size_t tail = signature.arguments + signature.parameters;
  const bool is_list = signature.shape != Shape::scalar && signature.shape != Shape::perspective;
  require_arguments(expr, is_list ? tail + 1 : tail, is_list ? unlimited : tail);
  Formula formula = node(Code::atom, expr.span, scalars(expr.operands));
  formula.index = function;
  for (const Formula& parameter : std::span(formula.operands).last(signature.parameters)) {
    require_fixed(parameter, fmt::format("the last argument of `{}`", expr.text));
  }
  return formula;
}

Formula Resolver::iterated(const Expr& expr) {
  const std::string& name = expr.text;
  const Expr& body = expr.operands[1];
  if (name == "count") return count(expr.operands[0], body, expr.span);
  if (name == "interp") return interpolation(expr);
  const auto function = find_function(name);
  constexpr std::array<std::pair<std::string_view, Code>, 7> operators{{{"sum", Code::sum_over},
                                                                        {"prod", Code::product_over},
                                                                        {"forall", Code::for_all},
                                                                        {"exists", Code::exists},
                                                                        {"setof", Code::set_of},
                                                                        {"union", Code::set_operation},
                                                                        {"inter", Code::set_operation}}};
  const auto* known =
      std::find_if(operators.begin(), operators.end(), [&](const auto& entry) { return entry.first == name; });
  if (known == operators.end() && !function) fail_unknown_function(expr);

  Indexing indexing = open(expr.operands[0]);
  if (name == "psd") return semidefinite(iterated_atom(expr, function.value(), std::move(indexing)));
  if (known == operators.end()) return iterated_atom(expr, function.value(), std::move(indexing));
  const Code code = known->second;
  std::vector<Formula> operands;
  operands.push_back(code == Code::set_of ? element(body) : code == Code::set_operation ? set(body) : scalar(body));
  const std::size_t dimension = operands[0].dimension;
  Formula formula = over(code, expr.span, std::move(indexing), std::move(operands));
  formula.op = name == "inter" ? Op::intersection : Op::set_union;
  return code == Code::set_of || code == Code::set_operation ? as_set(std::move(formula), dimension) : formula;
}

/// As a constraint, `psd` is its own value, the least eigenvalue, at 0 or above. A test on numbers allows for rounding.
Formula Resolver::semidefinite(Formula least_eigenvalue) {
  const Span span = least_eigenvalue.span;
  Formula limit = literal(least_eigenvalue.varying ? 0 : -1e-6, span);
  Formula test = node(Code::logic, span, {std::move(least_eigenvalue), std::move(limit)});
  test.op = Op::greater_equal;
  return test;
}

Formula Resolver::iterated_atom(const Expr& expr, std::size_t function, Indexing indexing) {
  const Function& signature = model_.functions[function];
  const Expr& body = expr.operands[1];
  if (signature.shape == Shape::scalar || signature.shape == Shape::perspective)
    fail(expr.span, "`{0}` takes its arguments in parentheses; did you mean `sum{{...}} {0}(...)`?", expr.text);
  if ((signature.shape == Shape::matrix || signature.shape == Shape::square) && indexing.dimension() != 2) {
    fail(indexing.span, "`{}` takes a matrix, so it needs two indices, as in `{{i in I, j in I}}`", expr.text);
  }
  const auto parts = body.op == Op::tuple ? std::span(body.operands) : std::span(&body, 1);
  const std::size_t wanted = 1 + signature.arguments + signature.parameters;
  const bool weights = signature.shape == Shape::weighted && parts.size() == 2;
  if (parts.size() != wanted && !weights) {
    fail(body.span, "`{}` takes {} here", expr.text,
         wanted == 1 ? "one expression" : "a pair, as in `{i in I} (x[i], 2)`");
  }
  std::vector<Formula> operands;
  for (const Expr& part : parts) {
    operands.push_back(operands.size() > signature.arguments
                           ? fixed_scalar(part, fmt::format("the last argument of `{}`", expr.text))
                           : scalar(part));
    if (operands.size() == 1 || weights) continue;
    // What follows the list is evaluated once, so it is resolved again without the indices.
    operands.pop_back();
    for (std::size_t k = 0; k < indexing.dimension(); ++k) name_dummy(indexing.first_slot + k, "");
    try {
      operands.push_back(scalar(part));
    } catch (const UnknownName& index) {
      fail(part.span, "the last argument of `{}` is one value for all `{}`, and cannot depend on it", expr.text,
           index.name);
    }
  }
  Formula formula = over(Code::atom, expr.span, std::move(indexing), std::move(operands));
  formula.index = function;
  return formula;
}

Formula Resolver::ordering_set(const Expr& expr) {
  if (expr.operands.size() > 1) return set(expr.operands[1]);
  const Expr& first = expr.operands[0];
  const auto slot = first.op == Op::name ? slot_of(first.text) : std::nullopt;
  if (!slot || !scope_[*slot].set) fail(expr.span, "say which set is meant, as in `{}(x, S)`", expr.text);
  return scope_[*slot].set.value();
}

std::optional<Formula> Resolver::set_function(const Expr& expr) {
  const std::string& name = expr.text;
  const auto build = [&](Code code, std::vector<Formula> operands, bool flag) {
    if (code != Code::cardinality && operands[1].dimension > 1)
      fail(operands[1].span, "`{}` needs a set of single values", name);
    Formula formula = node(code, expr.span, std::move(operands));
    require_fixed(formula, fmt::format("the argument of `{}`", name));
    formula.index = flag ? 1 : 0;
    return formula;
  };
  if (name == "card") {
    require_arguments(expr, 1, 1);
    return build(Code::cardinality, {set(expr.operands[0])}, false);
  }
  if (name == "interval" || name == "integer") {
    require_arguments(expr, 2, 2);
    return as_set(build(Code::interval, scalars(expr.operands), name == "integer"), 1);
  }
  if (name == "first" || name == "last") {
    require_arguments(expr, 1, 1);
    return build(Code::member, {literal(1, expr.span), set(expr.operands[0])}, name == "last");
  }
  if (name == "member") {
    require_arguments(expr, 2, 2);
    return build(Code::member, {scalar(expr.operands[0]), set(expr.operands[1])}, false);
  }
  if (name == "ord" || name == "ord0") {
    require_arguments(expr, 1, 2);
    return build(Code::position, {scalar(expr.operands[0]), ordering_set(expr)}, name == "ord0");
  }
  if (name == "next" || name == "nextw" || name == "prev" || name == "prevw") {
    require_arguments(expr, 1, 3);
    Formula within = ordering_set(expr);
    const bool wraps = name.ends_with('w') || is_circular(within);
    Formula steps = expr.operands.size() > 2 ? scalar(expr.operands[2]) : literal(1, expr.span);
    Formula formula = build(Code::neighbour, {scalar(expr.operands[0]), std::move(within), std::move(steps)}, wraps);
    formula.value = Value(name.starts_with("next") ? 1 : -1);
    return formula;
  }
  return std::nullopt;
}

}  // namespace conifer
