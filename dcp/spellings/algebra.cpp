#include "dcp/spellings/algebra.hpp"

#include <algorithm>

namespace conifer {

Term Algebra::unwrap(Term term) const {
  if (!graph.is(term.ref, Graph::Op::sum) || graph.operands(term.ref).size() != 1 || graph.offset(term.ref) != 0)
    return term;
  return term.coefficient * operand(term.ref, 0);
}

std::optional<double> Algebra::ratio(Term a, Term b, bool ignore_constants) const {
  const Sum left = spread(a);
  const Sum right = spread(b);
  if (left.terms.empty() || right.terms.empty()) return std::nullopt;
  const double k = left.terms[0].coefficient / right.terms[0].coefficient;
  const auto agree = [&](const Term& x, const Term& y) {
    return x.ref == y.ref && nearly_equal(x.coefficient, k * y.coefficient);
  };
  const bool same = std::equal(left.terms.begin(), left.terms.end(), right.terms.begin(), right.terms.end(), agree);
  return same && (ignore_constants || nearly_equal(left.offset, k * right.offset)) ? std::optional(k) : std::nullopt;
}

int Algebra::sign(Term term) {
  const Interval range = term.coefficient * analysis.range(term.ref);
  return range.nonnegative() ? 1 : range.nonpositive() ? -1 : 0;
}

Term Algebra::call(const Atom& atom, std::vector<Term> arguments, Site site, Numbers parameters) {
  for (Term& argument : arguments) argument = operand_of(argument);
  // At a jump, the value of a table depends on where it stands.
  if (&atom != &atom::interp &&
      std::ranges::all_of(arguments, [&](const Term& term) { return graph.is_constant(term.ref); })) {
    std::vector<double> values;
    for (const Term& argument : arguments) values.push_back(graph.offset(argument.ref));
    // Outside the domain the call stays, and its cone makes the model infeasible.
    if (const double value = atom.function.value(values, parameters); std::isfinite(value))
      return constant(value, site);
  }
  return {graph.call(index_of(atom), arguments, parameters), site};
}

}  // namespace conifer
