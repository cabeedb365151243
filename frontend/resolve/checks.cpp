#include "frontend/resolve/checks.hpp"

#include <algorithm>
#include <string>

#include "frontend/model/set.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using Code = Formula::Code;

}  // namespace

void require_fixed(const Formula& formula, std::string_view role) {
  if (!formula.varying) return;
  const Formula* culprit = &formula;
  while (culprit->code != Code::variable && culprit->code != Code::to_come) {
    culprit =
        &*std::find_if(culprit->operands.begin(), culprit->operands.end(), [](const Formula& f) { return f.varying; });
  }
  fail(culprit->span, "{} cannot depend on a variable", role);
}

void require_arguments(const Expr& expr, std::size_t least, std::size_t most) {
  const std::size_t count = expr.operands.size();
  if (count >= least && count <= most) return;
  const std::string range = least == most ? "" : count < least ? "at least " : "at most ";
  fail(expr.span, "`{}` takes {}{}, but has {} here", expr.text, range,
       counted(count < least ? least : most, "argument"), count);
}

std::size_t common_dimension(std::size_t a, std::size_t b, Span span) {
  if (a != b && a != 0 && b != 0) fail(span, "the dimensions do not match: {} and {}", a, b);
  return std::max(a, b);
}

void limit_dimension(std::size_t dimension, Span span) {
  if (dimension > limits::dimension)
    fail(span, "this has {} components; the limit is {}", dimension, limits::dimension);
}

}  // namespace conifer
