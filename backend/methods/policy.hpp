#pragma once

#include "backend/core/settings.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// What a method does with the one tree, LP and conic solver that all share.
struct Policy {
  enum class ConicNodes {
    never,
    last_resort,      ///< Where cuts cannot settle a node.
    integral_points,  ///< Where the LP's point is integral, in place of cuts.
    always,
  };

  bool subproblems = true;      ///< Solve the conic problem with the integers fixed, at each new integral point.
  bool certificates = true;     ///< Cut with the duals of the root relaxation and of the subproblems.
  bool fractional_cuts = true;  ///< Separate at fractional points too.
  bool polyhedron = false;      ///< Start from the fixed polyhedron of each second-order cone.
  bool iterative = false;       ///< Solve a master to optimality between rounds of cuts, which then stay for good.
  ConicNodes conic_nodes = ConicNodes::last_resort;
  Lift lift = Lift::separable;
  Pieces pieces = {};
  LpEngine lp = LpEngine::automatic;
  double polyhedron_accuracy = Settings().polyhedron_accuracy;
};

/// Resolves `automatic` from the structure of a presolved problem.
Method choose_method(const ConicProblem& problem, Method asked);
Policy policy_of(Method method, Lift lift);

}  // namespace conifer
