#include "frontend/resolve/iterated.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "frontend/resolve/calls.hpp"
#include "frontend/resolve/checks.hpp"
#include "frontend/resolve/indexing.hpp"
#include "frontend/resolve/piecewise.hpp"
#include "frontend/resolve/set_expressions.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using syntax::Op;
using Code = Formula::Code;
using Shape = Function::Shape;

Formula count_of_true(Resolver& resolver, const Expr& braces, const Expr& condition, Span span) {
  Indexing indexing = open_indexing(resolver, braces);
  Formula truth = resolver.node(Code::logic, condition.span, {resolver.scalar(condition)});
  truth.op = Op::logical_and;
  return close_into_formula(resolver, Code::sum_over, span, std::move(indexing), {std::move(truth)});
}

/// As a constraint, `psd` is its own value, the least eigenvalue, at 0 or above. A test on numbers allows for rounding.
Formula semidefinite_test(Resolver& resolver, Formula least_eigenvalue) {
  const Span span = least_eigenvalue.span;
  Formula limit = resolver.literal(least_eigenvalue.varying ? 0 : -1e-6, span);
  Formula test = resolver.node(Code::logic, span, {std::move(least_eigenvalue), std::move(limit)});
  test.op = Op::greater_equal;
  return test;
}

Formula iterated_atom(Resolver& resolver, const Expr& expr, std::size_t function, Indexing indexing) {
  const Function& signature = resolver.model().functions[function];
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
                           ? resolver.fixed_scalar(part, fmt::format("the last argument of `{}`", expr.text))
                           : resolver.scalar(part));
    if (operands.size() == 1 || weights) continue;
    // What follows the list is evaluated once, so it is resolved again without the indices.
    operands.pop_back();
    resolver.scope().hide(indexing);
    try {
      operands.push_back(resolver.scalar(part));
    } catch (const UnknownName& index) {
      fail(part.span, "the last argument of `{}` is one value for all `{}`, and cannot depend on it", expr.text,
           index.name);
    }
  }
  Formula formula = close_into_formula(resolver, Code::atom, expr.span, std::move(indexing), std::move(operands));
  formula.index = function;
  return formula;
}

}  // namespace

Formula resolve_iterated(Resolver& resolver, const Expr& expr) {
  const std::string& name = expr.text;
  const Expr& body = expr.operands[1];
  if (name == "count") return count_of_true(resolver, expr.operands[0], body, expr.span);
  if (name == "interp") return resolve_interpolation(resolver, expr);
  const auto function = find_function(resolver.model(), name);
  constexpr std::array<std::pair<std::string_view, Code>, 7> operators{{{"sum", Code::sum_over},
                                                                        {"prod", Code::product_over},
                                                                        {"forall", Code::for_all},
                                                                        {"exists", Code::exists},
                                                                        {"setof", Code::set_of},
                                                                        {"union", Code::set_operation},
                                                                        {"inter", Code::set_operation}}};
  const auto* known =
      std::find_if(operators.begin(), operators.end(), [&](const auto& entry) { return entry.first == name; });
  if (known == operators.end() && !function) fail_unknown_function(resolver, expr);

  Indexing indexing = open_indexing(resolver, expr.operands[0]);
  if (name == "psd")
    return semidefinite_test(resolver, iterated_atom(resolver, expr, function.value(), std::move(indexing)));
  if (known == operators.end()) return iterated_atom(resolver, expr, function.value(), std::move(indexing));
  const Code code = known->second;
  std::vector<Formula> operands;
  operands.push_back(code == Code::set_of          ? resolve_element(resolver, body)
                     : code == Code::set_operation ? resolver.set(body)
                                                   : resolver.scalar(body));
  const std::size_t dimension = operands[0].dimension;
  Formula formula = close_into_formula(resolver, code, expr.span, std::move(indexing), std::move(operands));
  formula.op = name == "inter" ? Op::intersection : Op::set_union;
  return code == Code::set_of || code == Code::set_operation ? as_set(resolver, std::move(formula), dimension)
                                                             : formula;
}

Formula resolve_counted_condition(Resolver& resolver, const Expr& expr) {
  using enum syntax::Op;
  Formula wanted = resolver.scalar(expr.operands[0]);
  Formula test =
      resolver.node(Code::logic, expr.span,
                    {count_of_true(resolver, expr.operands[1], expr.operands[2], expr.span), std::move(wanted)});
  test.op = expr.text == "atleast" ? greater_equal : expr.text == "atmost" ? less_equal : equal;
  return test;
}

}  // namespace conifer
