#include "frontend/resolve/calls.hpp"

#include <limits>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "frontend/evaluate/builtins.hpp"
#include "frontend/resolve/checks.hpp"
#include "frontend/resolve/lists.hpp"
#include "frontend/resolve/set_expressions.hpp"
#include "grammar/keywords.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using syntax::Op;
using Code = Formula::Code;
using Shape = Function::Shape;

constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();

Formula alias_of(Resolver& resolver, const Expr& expr) {
  require_arguments(expr, 1, 1);
  const Expr& name = expr.operands[0];
  if (name.op != Op::name) fail(name.span, "`alias` takes a declared name");
  return resolver.literal(resolver.model().symbols->intern(resolver.entity({name.text, name.span}).alias), expr.span);
}

Formula atom_call(Resolver& resolver, const Expr& expr, std::size_t function) {
  const Function& signature = resolver.model().functions[function];
  if (signature.shape == Shape::matrix || signature.shape == Shape::square) {
    fail(expr.span, "`{0}` takes a matrix, as in `{0}{{i in I, j in I}} a[i,j]`", expr.text);
  }
  if (signature.construct == Construct::table)
    fail(expr.span, "`interp` takes a table, as in `interp{{k in K}} (x, px[k], v[k])`");
  const std::size_t tail = signature.arguments + signature.parameters;
  const bool is_list = signature.shape != Shape::scalar && signature.shape != Shape::perspective;
  require_arguments(expr, is_list ? tail + 1 : tail, is_list ? unlimited : tail);
  std::vector<Formula> arguments;
  for (const Expr& argument : expr.operands) {
    const bool may_be_list = is_list && argument.op == Op::listed && arguments.size() + tail < expr.operands.size();
    arguments.push_back(may_be_list
                            ? resolve_item(resolver, argument, [&](const Expr& item) { return resolver.scalar(item); })
                            : resolver.scalar(argument));
  }
  Formula formula = resolver.node(Code::atom, expr.span, std::move(arguments));
  formula.index = function;
  for (const Formula& parameter : std::span(formula.operands).last(signature.parameters)) {
    require_fixed(parameter, fmt::format("the last argument of `{}`", expr.text));
  }
  return formula;
}

}  // namespace

Formula resolve_call(Resolver& resolver, const Expr& expr) {
  if (expr.text == "numberof") return resolve_number_of(resolver, expr);
  if (expr.text == "alias") return alias_of(resolver, expr);
  if (const auto function = find_function(resolver.model(), expr.text)) return atom_call(resolver, expr, *function);
  for (std::size_t index = 0; index < builtins().size(); ++index) {
    if (builtins()[index].name == expr.text) return resolve_builtin(resolver, expr, index);
  }
  if (auto formula = resolve_set_function(resolver, expr)) return std::move(*formula);
  fail_unknown_function(resolver, expr);
}

Formula resolve_builtin(Resolver& resolver, const Expr& expr, std::size_t index) {
  const Builtin& function = builtins()[index];
  require_arguments(expr, function.least_arguments, function.most_arguments);
  Formula formula = resolver.node(Code::builtin, expr.span, resolver.scalars(expr.operands));
  formula.index = index;
  if (function.kind == Builtin::Kind::changing) formula.lowest_slot = -1;
  if (function.kind == Builtin::Kind::state) resolver.reads_values = true;
  return formula;
}

std::optional<std::size_t> find_function(const Model& model, std::string_view name) {
  for (std::size_t index = 0; index < model.functions.size(); ++index) {
    if (model.functions[index].name == name && model.functions[index].shape != Shape::internal) return index;
  }
  return std::nullopt;
}

void fail_unknown_function(Resolver& resolver, const Expr& expr) {
  const Span span{expr.span.begin, expr.span.begin + static_cast<std::uint32_t>(expr.text.size())};
  if (const Entity* named = resolver.scope().find_entity(expr.text)) {
    if (named->dimension() > 0)
      fail(span, "`{}` is {}; its subscripts go in square brackets", expr.text, named->noun());
    fail(span, "`{}` is {}, not a function; a product needs its `*`", expr.text, named->noun());
  }
  if (expr.op == Op::call && (expr.text == "sum" || expr.text == "prod"))
    fail(span, "`{0}` takes an indexing expression, as in `{0}{{i in I}} x[i]`", expr.text);
  std::vector<std::string> candidates(std::begin(keywords::functions), std::end(keywords::functions));
  for (const Function& function : resolver.model().functions) {
    if (function.shape != Shape::internal) candidates.emplace_back(function.name);
  }
  for (const Builtin& function : builtins()) candidates.emplace_back(function.name);
  fail(span, "`{}` is not {}{}", expr.text, expr.op == Op::call ? "a function" : "an iterated operator",
       did_you_mean(expr.text, candidates));
}

}  // namespace conifer
