#include "dcp/refusal.hpp"

#include "grammar/diagnostic.hpp"

namespace conifer {
namespace {

/// Descends to the smallest part of an expression that lacks the curvature that it needs.
Diagnostic explain(ConvexModel& model, Term term, Curvature needed) {
  Analysis& analysis = model.analysis();
  const Graph& graph = model.graph();
  const Span span = model.instance().sites[term.site];
  if (graph.is(term.ref, Graph::Op::sum)) {
    for (const Term& part : graph.operands(term.ref)) {
      const Curvature wanted = part.coefficient > 0 ? needed : opposite(needed);
      if (!fits(analysis.curvature(part.ref), wanted)) return explain(model, part, wanted);
    }
  }
  if (!graph.is(term.ref, Graph::Op::call)) return {span, "no rule proves this convex or concave"};
  const Analysis::Call call = analysis.call(term.ref);
  if (call.curvature() == needed) {
    for (std::size_t k = 0; k < call.ranges.size(); ++k) {
      const Term& argument = graph.operands(term.ref)[k];
      const Curvature wanted = required_curvature(needed, call.monotonicity(k));
      if (!fits(analysis.curvature(argument.ref), wanted)) return explain(model, argument, wanted);
    }
  }
  return {span, fmt::format("`{}` is {}, but this must be {} for the model to be convex", call.atom.function.name,
                            name_of(call.curvature()), name_of(needed))};
}

}  // namespace

void require_convex(ConvexModel& model) {
  for (const ConvexModel::Part& part : model.parts()) {
    if (fits(model.analysis().curvature(part.form.body), part.needed)) continue;
    Diagnostic diagnostic = explain(model, {part.form.body, part.site}, part.needed);
    diagnostic.notes.push_back(
        {"in " + (part.row ? model.instance().row_name(*part.row) : model.instance().objective_name)});
    throw InputError(std::move(diagnostic));
  }
}

}  // namespace conifer
