#include "dcp/atom_writer.hpp"

#include "grammar/diagnostic.hpp"

namespace conifer {

Affine AtomWriter::affine(const Graph& graph, Term expression) {
  if (!graph.is(expression.ref, Graph::Op::sum)) return Affine::variable(column(expression.ref));
  Affine result = graph.offset(expression.ref) * scale_.one;
  result.terms.reserve(graph.operands(expression.ref).size());
  bool finite = std::isfinite(graph.offset(expression.ref));
  for (const Term& term : graph.operands(expression.ref)) {
    result.terms.push_back({column(term.ref), term.coefficient});
    finite = finite && std::isfinite(term.coefficient);
  }
  if (!finite) fail(sites_[expression.site], "the numbers of this expression overflow");
  return result;
}

int AtomWriter::column(Ref ref) {
  const auto index = static_cast<int>(ref.index());
  if (ref.is_variable()) return scale_.copies != nullptr ? scale_.copies->at(index) : index;
  const auto [known, is_new] = columns_.try_emplace(ref.index(), problem_.variable_count());
  if (is_new) {
    problem_.add_variable();
    pending_.push_back(ref);
  }
  return known->second;
}

std::vector<AtomForm> AtomWriter::finish() {
  std::vector<AtomForm> forms;
  for (; !pending_.empty(); pending_.pop_front()) {
    const Ref ref = pending_.front();
    const Analysis::Call call = analysis_.call(ref);
    ConicForm form{problem_, Affine::variable(column(ref)), {}, call.arguments(), scale_.one};
    for (const Term& argument : analysis_.graph().operands(ref)) form.x.push_back(affine(argument));
    const int first_row = problem_.rows.size();
    const auto first_cone = static_cast<int>(problem_.cones.size());
    call.atom.formulate(form);
    forms.push_back(
        {column(ref), first_row, problem_.rows.size(), first_cone, static_cast<int>(problem_.cones.size())});
  }
  return forms;
}

}  // namespace conifer
