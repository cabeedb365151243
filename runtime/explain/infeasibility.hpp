#pragma once

#include <string>

#include "runtime/solving/answer.hpp"

namespace conifer {

/// "  (plan.mod:7)", or nothing for a span that is not known.
std::string place_of(const Sources& sources, Span span);

/// A conflict in the model's names, by how much it fails, and the least change that mends the model. A large one is
/// told by declarations.
std::string why_infeasible(const SolvedModel& model, const Sources& sources, const SolveContext& context);

/// A sparse ray with its sizes.
std::string why_unbounded(const SolvedModel& model, const Sources& sources, const SolveContext& context);

}  // namespace conifer
