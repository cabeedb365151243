#include "backend/methods/policy.hpp"

namespace conifer {

Method choose_method(const ConicProblem& problem, Method asked) {
  if (asked != Method::automatic) return asked;
  if (problem.cones.empty()) return Method::separation;
  // An LP needs several cuts for each member of a cone. With few integers, the nodes are too few to pay for them.
  // The entries of a matrix count more, since its cuts are dense and close in slowly.
  constexpr int members_per_integer = 30;
  constexpr int matrix_weight = 6;
  int members = 0;
  for (const Cone& cone : problem.cones)
    members += cone.size * (cone.kind == ConeKind::semidefinite ? matrix_weight : 1);
  return members > members_per_integer * problem.integer_count() ? Method::conic : Method::branch_cut;
}

Policy policy_of(Method method, Lift lift) {
  using enum Policy::ConicNodes;
  switch (method) {
    case Method::separation: return {.subproblems = false, .certificates = false, .conic_nodes = never, .lift = lift};
    case Method::iterative: return {.iterative = true, .lift = lift};
    case Method::lifted_branch:
      return {.certificates = false,
              .fractional_cuts = false,
              .polyhedron = true,
              .conic_nodes = integral_points,
              .lift = Lift::none};
    case Method::lifted_cut: return {.certificates = false, .fractional_cuts = false, .polyhedron = true, .lift = lift};
    case Method::conic: return {.conic_nodes = always, .lift = lift};
    default: return {.lift = lift};
  }
}

}  // namespace conifer
