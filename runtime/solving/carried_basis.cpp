#include "runtime/solving/carried_basis.hpp"

#include <algorithm>

namespace conifer {
namespace {

void carry_families(const std::vector<Family>& old_families, std::span<const BasisStatus> old,
                    const std::vector<Family>& families, std::span<BasisStatus> now) {
  for (const Family& family : families) {
    const auto same =
        std::ranges::find(old_families, family.span.begin, [](const Family& other) { return other.span.begin; });
    if (same == old_families.end() || same->name != family.name) continue;
    const bool has_only_grown = family.members->starts_with(*same->members);
    for (std::size_t k = 0; k < same->members->size(); ++k) {
      const int position = has_only_grown ? static_cast<int>(k) : family.members->find((*same->members)[k]);
      if (position >= 0) now[family.first + position] = old[same->first + k];
    }
  }
}

/// What atoms have added has no names, so it keeps its statuses only if there is as much of it as before.
void carry_added(std::span<const BasisStatus> old, std::span<BasisStatus> now) {
  if (old.size() == now.size()) std::ranges::copy(old, now.begin());
}

}  // namespace

Basis carried_basis(const Answer& earlier, const SolvedModel& model) {
  if (earlier.solution.basis.empty() || !earlier.model) return {};
  const ConicProblem& problem = model.formulation.problem;
  Basis basis(problem.variable_count(), BasisStatus::at_lower);
  basis.resize(basis.size() + problem.rows.size(), BasisStatus::basic);
  const Instance& before = earlier.model->instance;
  const std::span<const BasisStatus> old_columns = earlier.solution.basis;
  const auto old_rows = old_columns.subspan(earlier.model->formulation.problem.variable_count());
  const auto columns = std::span(basis).first(problem.variable_count());
  const auto rows = std::span(basis).subspan(problem.variable_count());
  carry_families(before.variables, old_columns, model.instance.variables, columns);
  carry_families(before.constraints, old_rows, model.instance.constraints, rows);
  carry_added(old_columns.first(old_columns.size() - old_rows.size()).subspan(before.variable_count()),
              columns.subspan(model.instance.variable_count()));
  carry_added(old_rows.subspan(before.rows.size()), rows.subspan(model.instance.rows.size()));
  return basis;
}

}  // namespace conifer
