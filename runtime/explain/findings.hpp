#pragma once

#include <functional>
#include <memory>

#include "frontend/model/problem.hpp"
#include "runtime/solving/answer.hpp"

namespace conifer {

/// The duals, the basis, the ranges, the rays and the conflict of a model's answer. `context` is asked for the limits
/// of each further solve that these take. `were_relaxed` says whether the answer ignores the integers.
std::shared_ptr<Results> findings_of(std::shared_ptr<const Answer> answer, bool were_relaxed,
                                     std::function<SolveContext()> context);

/// The answer behind results that came from `findings_of`.
const Answer& answer_of(const Results& results);

}  // namespace conifer
