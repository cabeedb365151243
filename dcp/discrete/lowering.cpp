// The descent through an expression, with the curvature that each place needs.

#include "dcp/discrete/lowering.hpp"

#include "dcp/spellings/quadratics.hpp"

namespace conifer {

Lowering::Lowering(const Instance& instance, Algebra& algebra, const DiscreteSettings& settings)
    : instance_(instance),
      algebra_(algebra),
      graph_(algebra.graph),
      scaffold_(instance, settings,
                [this](int j) {
                  return ExpressionText(instance_, graph_, atom_functions(), 3, &meanings_).of(Ref::to_variable(j));
                }),
      ranges_(graph_, scaffold_.own_ranges()),
      conditions_(algebra, ranges_, scaffold_.problem, settings.strict_margin) {
  for (std::size_t k = 0; k < graph_.size(); ++k) {
    if (conditions_.kind(Ref::to_node(k)) == Construct::all_different) {
      const auto members = graph_.operands(Ref::to_node(k));
      for (const Term& member : members) {
        const Sum sum(graph_, member);
        if (sum.terms.size() == 1 && sum.terms[0].ref.is_variable())
          equations_[static_cast<int>(sum.terms[0].ref.index())] += static_cast<int>(members.size());
      }
    }
    if (conditions_.kind(Ref::to_node(k)) != Construct::comparison) continue;
    const Row row = conditions_.row_of(Ref::to_node(k));
    if (row.body.is_variable() && row.lower == row.upper) ++equations_[static_cast<int>(row.body.index())];
  }
}

void Lowering::lower(Part& part) {
  row_ = part.row;
  const Ref written = part.form.body;
  if (!part.row || !(lower_logical_row(part) || lower_chance_row(part))) {
    part.form.body = algebra_.operand_of(fit({part.form.body, part.site}, part.needed())).ref;
    if (part.row && part.form.body != written) respell(algebra_, part);
  }
  if (part.form.body != written) part.origin = Part::Origin::lowered;
}

void Lowering::prove(Part& part) {
  respell(algebra_, part);
  part.form.body = algebra_.operand_of(fit({part.form.body, part.site}, part.needed())).ref;
  respell(algebra_, part);
  if (!part.is_proven(algebra_.analysis)) unproven_.push_back(part);
}

std::optional<std::string> Lowering::obstacle(Ref ref) const {
  const auto found = obstacles_.find(ref.key());
  return found == obstacles_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<int> Lowering::column_of(Ref ref) const {
  const auto& exact = fitted_[static_cast<std::size_t>(Curvature::affine)];
  const auto found = exact.find(ref.key());
  if (found == exact.end() || !found->second.ref.is_variable()) return std::nullopt;
  return static_cast<int>(found->second.ref.index());
}

Term Lowering::fit(Term term, Curvature needed) {
  if (term.coefficient < 0) needed = opposite(needed);
  if (fits(algebra_.analysis.curvature(term.ref), needed)) return term;
  // All uses of a function with jumps must agree on its value there.
  if (algebra_.is_call(term.ref, atom::interp) &&
      Grid::of_table(graph_.operands(term.ref).size(), graph_.parameters(term.ref)).has_jumps())
    needed = Curvature::affine;
  for (const Curvature known : {Curvature::affine, needed}) {
    const auto& fitted = fitted_[static_cast<std::size_t>(known)];
    const auto found = fitted.find(term.ref.key());
    if (found != fitted.end() && (known == needed || graph_.is_affine(found->second.ref)))
      return {found->second.ref, term.site, term.coefficient * found->second.coefficient};
  }
  const Term result = fit_node({term.ref, term.site}, needed);
  fitted_[static_cast<std::size_t>(needed)].emplace(term.ref.key(), result);
  return term.coefficient * result;
}

Term Lowering::fit_node(Term node, Curvature needed) {
  if (graph_.is(node.ref, Graph::Op::sum)) return fit_sum(node, needed);
  if (graph_.is(node.ref, Graph::Op::product)) return fit_product(node, needed);
  if (graph_.is(node.ref, Graph::Op::quotient)) return fit_quotient(node, needed);
  if (!graph_.is(node.ref, Graph::Op::call)) return node;
  switch (conditions_.kind(node.ref)) {
    case Construct::none: return fit_call(node, needed);
    case Construct::slopes: return fit_slopes(node, needed);
    case Construct::table: return fit_table(node, needed);
    case Construct::choice: return fit_choice(node, needed);
    default: break;
  }
  const auto entry = charge(node);
  const Term value = term_of(truth(node, needed), node.site);
  if (value.ref.is_variable() && value.ref.index() >= instance_.variable_count())
    meanings_.emplace(value.ref.index(), node.ref);
  return value;
}

Term Lowering::fit_sum(Term node, Curvature needed) {
  Sum sum;
  sum.offset = graph_.offset(node.ref);
  for (const Term& term : merge_switched(algebra_.operands(node.ref))) sum.add(graph_, fit(term, needed));
  const Term plain = algebra_.store(sum, node.site);
  // What is left of a quadratic may be semidefinite now.
  if (plain.ref == node.ref || algebra_.has_curvature(plain)) return plain;
  return algebra_.store(gather_squares(algebra_, algebra_.spread(plain)), node.site);
}

Term Lowering::fit_call(Term node, Curvature needed) {
  const Analysis::Call call = algebra_.analysis.call(node.ref);
  const Curvature own = call.curvature();
  if (!fits(own, needed)) {
    if (&call.atom == &atom::square) return fit_square(node);
    return &call.atom == &atom::abs || &call.atom == &atom::max || &call.atom == &atom::min ? fit_extreme(node, needed)
                                                                                            : node;
  }
  std::vector<Term> arguments = algebra_.operands(node.ref);
  for (std::size_t k = 0; k < arguments.size(); ++k)
    arguments[k] = fit(arguments[k], required_curvature(own, call.monotonicity(k)));
  return algebra_.call(call.atom, std::move(arguments), node.site, call.parameters);
}

std::optional<Affine> Lowering::fit_affine(Term term) {
  const Term fitted = fit(term, Curvature::affine);
  return graph_.is_affine(fitted.ref) ? std::optional(affine(fitted)) : std::nullopt;
}

Affine Lowering::affine(Term term) const {
  const Sum sum = algebra_.spread(term);
  Affine form = Affine::number(sum.offset);
  for (const Term& part : sum.terms) form.terms.push_back({static_cast<int>(part.ref.index()), part.coefficient});
  return form;
}

Term Lowering::term_of(const Affine& form, Site site) {
  for (Analysis* analysis : {&algebra_.analysis, &ranges_}) {
    for (int j = analysis->variable_count(); j < scaffold_.problem.variable_count(); ++j)
      analysis->add_variable(scaffold_.range(j));
  }
  Sum sum;
  sum.offset = form.constant;
  for (const Entry& entry : form.terms) sum.terms.push_back({Ref::to_variable(entry.index), site, entry.value});
  return algebra_.store(std::move(sum), site);
}

/// A new variable for a node's value. Its range is never wider than what the rules of composition saw of the node.
Term Lowering::stand_in(Term node, Interval range) {
  const Interval seen = algebra_.analysis.range(node.ref);
  const Term variable = term_of(scaffold_.variable({std::clamp(range.lower, seen.lower, seen.upper),
                                                    std::clamp(range.upper, seen.lower, seen.upper)}),
                                node.site);
  meanings_.emplace(variable.ref.index(), node.ref);
  return variable;
}

Term Lowering::stand_in(Term node, Interval range, const Affine& value) {
  const Term variable = stand_in(node, range);
  scaffold_.equal(affine(variable), value);
  return variable;
}

/// Takes an argument that was fitted, and notes what the node lacks if it is affine but not bounded.
bool Lowering::is_bounded(Term node, Term argument) {
  const Interval range = argument.coefficient * ranges_.range(argument.ref);
  if (std::isfinite(range.upper - range.lower)) return true;
  if (graph_.is_affine(argument.ref))
    obstacles_.emplace(node.ref.key(), scaffold_.missing_bound(affine(argument), std::isinf(range.upper)));
  return false;
}

}  // namespace conifer
