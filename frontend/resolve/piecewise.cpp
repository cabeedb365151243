#include "frontend/resolve/piecewise.hpp"

#include <string_view>
#include <utility>
#include <vector>

#include "frontend/resolve/checks.hpp"
#include "frontend/resolve/indexing.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using syntax::Op;
using Code = Formula::Code;

/// A tuple, in which an item with an indexing stands for many numbers.
Formula number_list(Resolver& resolver, const Expr& list, std::string_view role) {
  std::vector<Formula> items;
  for (const Expr& item : list.operands) {
    if (item.op == Op::iterated && item.text.empty()) {
      Indexing indexing = open_indexing(resolver, item.operands[0]);
      Formula each = resolver.fixed_scalar(item.operands[1], role);
      items.push_back(close_into_formula(resolver, Code::set_of, item.span, std::move(indexing), {std::move(each)}));
    } else {
      items.push_back(resolver.fixed_scalar(item, role));
    }
  }
  return resolver.node(Code::tuple, list.span, std::move(items));
}

}  // namespace

Formula resolve_slopes(Resolver& resolver, const Expr& expr) {
  const auto at = [&](Formula argument) {
    Formula call = resolver.node(Code::atom, expr.span,
                                 {std::move(argument), number_list(resolver, expr.operands[0], "a breakpoint"),
                                  number_list(resolver, expr.operands[1], "a slope")});
    call.index = index_of(Construct::slopes, resolver.model().functions);
    return call;
  };
  const Expr& argument = expr.operands[2];
  if (argument.op != Op::tuple || argument.operands.size() != 2) return at(resolver.scalar(argument));
  // AMPL's `(x, zero)` says where the function is 0.
  Formula shift =
      resolver.node(Code::arithmetic, expr.span,
                    {at(resolver.fixed_scalar(argument.operands[1], "the zero of a piecewise linear function"))});
  shift.op = Op::negate;
  Formula total =
      resolver.node(Code::arithmetic, expr.span, {at(resolver.scalar(argument.operands[0])), std::move(shift)});
  total.op = Op::sum;
  return total;
}

Formula resolve_interpolation(Resolver& resolver, const Expr& expr) {
  const Expr& body = expr.operands[1];
  if (body.op != Op::tuple || body.operands.size() % 2 == 0) {
    fail(body.span,
         "`interp` takes each argument with its coordinate, and then the value, as in `(x, px[i], y, py[j], v[i,j])`");
  }
  Indexing indexing = open_indexing(resolver, expr.operands[0]);
  std::vector<Formula> operands;
  for (const Expr& part : body.operands) operands.push_back(resolver.scalar(part));
  for (std::size_t k = 1; k < operands.size(); k += 2) require_fixed(operands[k], "a coordinate of `interp`");
  require_fixed(operands.back(), "a value of `interp`");
  // The arguments are evaluated once, so they are resolved again without the indices.
  resolver.scope().hide(indexing);
  for (std::size_t k = 0; k + 1 < operands.size(); k += 2) {
    try {
      operands[k] = resolver.scalar(body.operands[k]);
    } catch (const UnknownName& index) {
      fail(body.operands[k].span, "an argument of `interp` is one value for all `{}`, and cannot depend on it",
           index.name);
    }
  }
  Formula formula = close_into_formula(resolver, Code::atom, expr.span, std::move(indexing), std::move(operands));
  formula.index = index_of(Construct::table, resolver.model().functions);
  return formula;
}

}  // namespace conifer
