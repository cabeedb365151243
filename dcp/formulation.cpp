#include "dcp/formulation.hpp"

#include <algorithm>
#include <deque>

#include "dcp/convex_model.hpp"
#include "dcp/refusal.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {
namespace {

class Formulator {
 public:
  explicit Formulator(ConvexModel& model)
      : model_(model), instance_(model.instance()), columns_(model.graph().size(), -1) {}

  Formulation run() {
    problem_.maximize = instance_.maximize;
    problem_.cost.assign(instance_.variable_count(), 0);
    problem_.lower = instance_.lower;
    problem_.upper = instance_.upper;
    problem_.integer = instance_.integer;
    auto part = model_.parts().begin();
    for (std::size_t i = 0; i < instance_.rows.size(); ++i) {
      const Row& row = instance_.rows[i];
      if (part != model_.parts().end() && part->row == i) {
        problem_.add_row(affine(model_.graph(), {part->form.body, part->site}), part->form.lower, part->form.upper);
        if (part->slope) slopes_.emplace_back(i, affine(model_.graph(), *part->slope));
        ++part;
      } else {
        problem_.add_row(instance_.graph->is_affine(row.body) ? affine(*instance_.graph, {row.body}) : Affine{},
                         row.lower, row.upper);
      }
    }
    const Affine objective = part != model_.parts().end() ? affine(model_.graph(), {part->form.body, part->site})
                                                          : affine(*instance_.graph, {instance_.objective});
    for (const Entry& entry : objective.terms) problem_.cost[entry.index] += entry.value;
    problem_.offset = objective.constant;
    for (; !pending_.empty(); pending_.pop_front()) write_atom(pending_.front());
    return {std::move(problem_), std::move(slopes_), std::move(atoms_)};
  }

 private:
  /// The expression with a variable in place of each call.
  Affine affine(const Graph& graph, Term expression) {
    if (!graph.is(expression.ref, Graph::Op::sum)) return Affine::variable(column(expression.ref));
    Affine result = Affine::number(graph.offset(expression.ref));
    result.terms.reserve(graph.operands(expression.ref).size());
    bool finite = std::isfinite(result.constant);
    for (const Term& term : graph.operands(expression.ref)) {
      result.terms.push_back({column(term.ref), term.coefficient});
      finite = finite && std::isfinite(term.coefficient);
    }
    if (!finite) fail(instance_.sites[expression.site], "the numbers of this expression overflow");
    return result;
  }

  int column(Ref ref) {
    if (ref.is_variable()) return static_cast<int>(ref.index());
    int& known = columns_[ref.index()];
    if (known < 0) {
      known = problem_.add_variable();
      pending_.push_back(ref);
    }
    return known;
  }

  void write_atom(Ref ref) {
    const Analysis::Call call = model_.analysis().call(ref);
    ConicForm form{problem_, Affine::variable(column(ref)), {}, call.arguments(), Affine::number(1)};
    for (const Term& argument : model_.graph().operands(ref)) form.x.push_back(affine(model_.graph(), argument));
    const int first_row = problem_.rows.size();
    const auto first_cone = static_cast<int>(problem_.cones.size());
    call.atom.formulate(form);
    atoms_.push_back(
        {column(ref), first_row, problem_.rows.size(), first_cone, static_cast<int>(problem_.cones.size())});
  }

  ConvexModel& model_;
  const Instance& instance_;
  ConicProblem problem_;
  std::vector<std::pair<std::size_t, Affine>> slopes_;
  std::vector<Formulation::AtomForm> atoms_;
  std::vector<int> columns_;
  std::deque<Ref> pending_;  ///< Calls that have their variable, but not yet their cones.
};

}  // namespace

std::vector<const Formulation::AtomForm*> Formulation::atoms_under(std::span<const int> rows) const {
  std::vector<const AtomForm*> found;
  std::vector<bool> seen(atoms.size());
  const auto visit = [&](int column) {
    const auto at =
        std::lower_bound(atoms.begin(), atoms.end(), column, [](const AtomForm& a, int j) { return a.column < j; });
    if (at == atoms.end() || at->column != column || seen[at - atoms.begin()]) return;
    seen[at - atoms.begin()] = true;
    found.push_back(&*at);
  };
  const auto visit_all = [&](Entries entries) {
    for (const Entry& entry : entries) visit(entry.index);
  };
  for (const int row : rows) {
    if (row != objective_row) visit_all(problem.rows[row]);
    for (int j = 0; row == objective_row && j < problem.variable_count(); ++j) {
      if (problem.cost[j] != 0) visit(j);
    }
  }
  for (std::size_t next = 0; next < found.size();) {
    const AtomForm& form = *found[next++];
    for (int i = form.first_row; i < form.end_row; ++i) visit_all(problem.rows[i]);
    for (int c = form.first_cone; c < form.end_cone; ++c) {
      for (int k = 0; k < problem.cones[c].size; ++k) visit_all(problem.members[problem.cones[c].first + k]);
    }
  }
  return found;
}

void Formulation::restore_duals(Point x, std::vector<double>& row_duals) const {
  for (const auto& [row, slope] : slopes) {
    if (row < row_duals.size()) row_duals[row] = slope.at(x) != 0 ? row_duals[row] / slope.at(x) : 0;
  }
}

Formulation formulate(const Instance& instance) {
  ConvexModel model(instance);
  require_convex(model);
  return Formulator(model).run();
}

Appraisal appraise(const Instance& instance, const ConicProblem& problem, Point x) {
  const Graph& graph = *instance.graph;
  const std::vector<double> nodes = graph.values(x, atom_functions());
  Appraisal result{value_of(instance.objective, x, nodes)};
  if (!std::isfinite(result.objective)) result.objective = problem.objective(x);
  for (const Row& row : instance.rows) {
    const double value = value_of(row.body, x, nodes);
    if (!std::isfinite(value) || (value >= row.lower && value <= row.upper)) continue;
    double scale = 1;
    for (const Term& term : graph.operands(row.body)) {
      scale = std::max(scale, std::abs(term.coefficient * value_of(term.ref, x, nodes)));
      // The terms of a semidefinite constraint are its entries.
      if (!graph.is(term.ref, Graph::Op::call) || atoms()[graph.function(term.ref)] != &atom::psd) continue;
      for (const Term& entry : graph.operands(term.ref))
        scale = std::max(scale, std::abs(value_of(entry.ref, x, nodes)));
    }
    result.violation = std::max(result.violation, std::max(row.lower - value, value - row.upper) / scale);
  }
  return result;
}

}  // namespace conifer
