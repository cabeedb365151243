#pragma once

#include "backend/relaxation/on_off/active_set.hpp"

/// What the last solve of an active-set solver says about the columns of the conic problem.
namespace conifer {

/// Writes the value of each column that is in a group. Returns whether the integers are whole.
bool write_point(const OnOffProblem& problem, const ActiveSet& solver, std::span<double> x);

/// For each binary, by how much more the bound rises at 1 than at 0. Other entries are 0.
void write_reduced_costs(const OnOffProblem& problem, const ActiveSet& solver, std::span<double> costs);

}  // namespace conifer
