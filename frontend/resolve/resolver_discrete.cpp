// Counts of conditions, and piecewise linear functions.

#include "frontend/resolve/resolver.hpp"

namespace conifer {

Formula Resolver::count(const syntax::Expr& braces, const syntax::Expr& condition, Span span) {
  Indexing indexing = open(braces);
  Formula truth = node(Formula::Code::logic, condition.span, {scalar(condition)});
  truth.op = syntax::Op::logical_and;
  return over(Formula::Code::sum_over, span, std::move(indexing), {std::move(truth)});
}

Formula Resolver::counted_condition(const syntax::Expr& expr) {
  using enum syntax::Op;
  Formula wanted = scalar(expr.operands[0]);
  Formula test =
      node(Formula::Code::logic, expr.span, {count(expr.operands[1], expr.operands[2], expr.span), std::move(wanted)});
  test.op = expr.text == "atleast" ? greater_equal : expr.text == "atmost" ? less_equal : equal;
  return test;
}

/// A tuple, in which an item with an indexing stands for many numbers.
Formula Resolver::number_list(const syntax::Expr& list, std::string_view role) {
  std::vector<Formula> items;
  for (const syntax::Expr& item : list.operands) {
    if (item.op == syntax::Op::iterated && item.text.empty()) {
      Indexing indexing = open(item.operands[0]);
      Formula each = fixed_scalar(item.operands[1], role);
      items.push_back(over(Formula::Code::set_of, item.span, std::move(indexing), {std::move(each)}));
    } else {
      items.push_back(fixed_scalar(item, role));
    }
  }
  return node(Formula::Code::tuple, list.span, std::move(items));
}

Formula Resolver::slopes(const syntax::Expr& expr) {
  const auto at = [&](Formula argument) {
    Formula call = node(
        Formula::Code::atom, expr.span,
        {std::move(argument), number_list(expr.operands[0], "a breakpoint"), number_list(expr.operands[1], "a slope")});
    call.index = index_of(Construct::slopes, model_.functions);
    return call;
  };
  const syntax::Expr& argument = expr.operands[2];
  if (argument.op != syntax::Op::tuple || argument.operands.size() != 2) return at(scalar(argument));
  // AMPL's `(x, zero)` says where the function is 0.
  Formula shift = node(Formula::Code::arithmetic, expr.span,
                       {at(fixed_scalar(argument.operands[1], "the zero of a piecewise linear function"))});
  shift.op = syntax::Op::negate;
  Formula total = node(Formula::Code::arithmetic, expr.span, {at(scalar(argument.operands[0])), std::move(shift)});
  total.op = syntax::Op::sum;
  return total;
}

Formula Resolver::interpolation(const syntax::Expr& expr) {
  const syntax::Expr& body = expr.operands[1];
  if (body.op != syntax::Op::tuple || body.operands.size() % 2 == 0) {
    fail(body.span,
         "`interp` takes each argument with its coordinate, and then the value, as in `(x, px[i], y, py[j], v[i,j])`");
  }
  Indexing indexing = open(expr.operands[0]);
  std::vector<Formula> operands;
  for (const syntax::Expr& part : body.operands) operands.push_back(scalar(part));
  for (std::size_t k = 1; k < operands.size(); k += 2) require_fixed(operands[k], "a coordinate of `interp`");
  require_fixed(operands.back(), "a value of `interp`");
  // The arguments are evaluated once, so they are resolved again without the indices.
  for (std::size_t k = 0; k < indexing.dimension(); ++k) name_dummy(indexing.first_slot + k, "");
  for (std::size_t k = 0; k + 1 < operands.size(); k += 2) {
    try {
      operands[k] = scalar(body.operands[k]);
    } catch (const UnknownName& index) {
      fail(body.operands[k].span, "an argument of `interp` is one value for all `{}`, and cannot depend on it",
           index.name);
    }
  }
  Formula formula = over(Formula::Code::atom, expr.span, std::move(indexing), std::move(operands));
  formula.index = index_of(Construct::table, model_.functions);
  return formula;
}

}  // namespace conifer
