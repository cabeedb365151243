#pragma once

#include <functional>
#include <vector>

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {

// Calls of atoms. Evaluation and expansion lay out the arguments alike, and differ in what they make of each.

/// Visits the arguments of an atom in order, with the dummies bound for each, and returns the atom's parameters. A
/// matrix is visited row by row, and its parameters are its shape.
std::vector<double> visit_arguments(Evaluator& evaluator, const Formula& atom,
                                    const std::function<void(const Formula&)>& visit);

/// An atom's value, or an error outside its domain.
double atom_value(const Model& model, const Formula& atom, Numbers arguments, Numbers parameters);

/// An error unless the square matrix of an atom's arguments is symmetric. `same` compares two of them by position.
void require_symmetric(const Model& model, const Formula& atom, Numbers shape,
                       const std::function<bool(std::size_t, std::size_t)>& same);

}  // namespace conifer
