#include "backend/outer/lifting.hpp"

namespace conifer {
namespace {

/// The expression itself if it is short, and otherwise a new variable that equals it.
Affine shortened(ConicProblem& lifted, Affine member, std::size_t most_terms) {
  if (member.terms.size() <= most_terms) return member;
  Affine alias = Affine::variable(lifted.add_variable());
  lifted.add_row(std::move(member) - alias, 0, 0);
  return alias;
}

void add_separable(ConicProblem& lifted, ConeKind kind, std::vector<Affine> members) {
  // A rotated cone 2 u v >= |y|^2 splits as y_k^2 <= 2 w_k v and sum w_k <= u, where v is the simpler head.
  const bool rotated = kind == ConeKind::rotated;
  if (rotated && members[0].terms.size() < members[1].terms.size()) std::swap(members[0], members[1]);
  const Affine shared = shortened(lifted, members[rotated ? 1 : 0], 1);
  Affine budget = rotated ? members[0] : 0.5 * shared;
  for (std::size_t k = rotated ? 2 : 1; k < members.size(); ++k) {
    const Affine share = Affine::variable(lifted.add_variable(0));
    lifted.add_cone(ConeKind::rotated, {share, shared, shortened(lifted, std::move(members[k]), 2)});
    budget.add(share, -1);
  }
  lifted.add_row(std::move(budget), 0, infinity);
}

}  // namespace

Lifting lift(const ConicProblem& problem) {
  Lifting lifting{problem, {}};
  ConicProblem& lifted = lifting.problem;
  for (auto& [cone, members] : lifted.take_cones()) {
    if (cone.kind == ConeKind::semidefinite) {
      lifted.add_cone(cone.kind, std::move(members));
    } else if (cone.size > 3) {
      add_separable(lifted, cone.kind, std::move(members));
    } else {
      for (Affine& member : members) member = shortened(lifted, std::move(member), 4);
      if (cone.kind == ConeKind::rotated && members[0].terms.empty()) std::swap(members[0], members[1]);
      lifted.add_cone(cone.kind, std::move(members), cone.weights);
    }
    lifting.siblings.resize(lifted.cones.size(), static_cast<int>(lifted.cones.size() - lifting.siblings.size()));
  }
  return lifting;
}

}  // namespace conifer
