#include "dcp/formulation.hpp"

#include <algorithm>

#include "dcp/convex_model.hpp"
#include "dcp/refusal.hpp"
#include "dcp/repair_warning.hpp"
#include "dcp/sizes.hpp"

namespace conifer {
namespace {

void write_parts(ConvexModel& model, AtomWriter& writer, Formulation& result) {
  const Instance& instance = model.instance();
  ConicProblem& problem = result.problem;
  auto part = model.parts().begin();
  for (std::size_t i = 0; i < instance.rows.size(); ++i) {
    const Row& row = instance.rows[i];
    if (part != model.parts().end() && part->row == i) {
      problem.add_row(writer.affine({part->form.body, part->site}), part->form.lower, part->form.upper);
      if (part->slope) result.slopes.emplace_back(i, writer.affine(*part->slope));
      ++part;
    } else {
      problem.add_row(instance.graph->is_affine(row.body) ? writer.affine(*instance.graph, {row.body}) : Affine{},
                      row.lower, row.upper);
    }
  }
  const Affine objective = part != model.parts().end() ? writer.affine({part->form.body, part->site})
                                                       : writer.affine(*instance.graph, {instance.objective});
  for (const Entry& entry : objective.terms) problem.cost[entry.index] += entry.value;
  problem.offset = objective.constant;
}

void write_constructs(const ConvexModel& model, const Lowering& lowering, Formulation& result) {
  const ConicProblem& added = lowering.scaffold().problem;
  ConicProblem& problem = result.problem;
  for (int i = 0; i < added.rows.size(); ++i) problem.add_row(added.rows[i], added.row_lower[i], added.row_upper[i]);
  problem.members = added.members;
  problem.member_constant = added.member_constant;
  problem.cones = added.cones;
  problem.sets = added.sets;
  result.constructs = lowering.scaffold().accounts();
  for (const auto& [source, image] : model.tables()) {
    if (const auto column = lowering.column_of(image)) result.table_columns.emplace(source.index(), *column);
  }
}

}  // namespace

std::vector<const AtomForm*> Formulation::atoms_under(std::span<const int> rows) const {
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

namespace {

Formulation formulate_if_convex(const Instance& instance, const DiscreteSettings& settings) {
  const std::unique_ptr<ConvexModel> owned = ConvexModel::with_repairs(instance, settings);
  ConvexModel& model = *owned;
  require_convex(model);
  const Lowering* lowering = model.lowering();
  Formulation result;
  result.settings = settings;
  result.warning = repair_warning(model);
  ConicProblem& problem = result.problem;
  problem.maximize = instance.maximize;
  problem.lower = lowering != nullptr ? lowering->scaffold().problem.lower : instance.lower;
  problem.upper = lowering != nullptr ? lowering->scaffold().problem.upper : instance.upper;
  problem.integer = lowering != nullptr ? lowering->scaffold().problem.integer : instance.integer;
  problem.cost.assign(problem.lower.size(), 0);
  AtomWriter writer(problem, model.analysis(), instance.sites, {});
  write_parts(model, writer, result);
  if (lowering != nullptr) write_constructs(model, *lowering, result);
  result.atoms = writer.finish();
  if (!model.parts().empty()) {
    result.typical_variables = variable_sizes(instance);
    std::ranges::replace(result.typical_variables, 0.0, 1.0);
    result.typical_nodes = instance.graph->values(result.typical_variables, atom_functions());
  }
  return result;
}

}  // namespace

Formulation formulate(const Instance& instance, const DiscreteSettings& settings) {
  return about(Subject::convexity, [&] { return formulate_if_convex(instance, settings); });
}

}  // namespace conifer
