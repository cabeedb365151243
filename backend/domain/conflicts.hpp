#pragma once

#include <vector>

#include "backend/domain/domain.hpp"

namespace conifer {

/// `entries · x <= side`, which every wanted point has, and no point of some node.
struct Proof {
  std::vector<Entry> entries;
  double side = 0;
};

/// With the reduced costs d, and for each variable the bound b at the node that the sign of d selects, the proof that
/// closed a node says that every wanted point has
///
///     sum d_j (x_j - b_j) <= -excess.
///
/// No point of the node has that, since there each term is at least 0. A continuous variable is left out, since the
/// relaxation has its global bounds, unless a special ordered set has put it to 0.
Proof proof_row(Point reduced_costs, double excess, const ConicProblem& problem, const Domain& node);

/// Keeps a proof as a row, if it can be made short (Witzig, Berthold and Heinz, "Experiments with conflict analysis in
/// mixed integer programming").
///
/// Anywhere a term is at least d_j g_j, for the global bound g. So it can be dropped at the loss of d_j (b_j - g_j)
/// from the excess, and the row still rules out the node while some excess is left. The terms that lose the least go
/// first.
void learn_conflict(Proof proof, std::size_t integer_count, const Domain& global, Domain& node);

}  // namespace conifer
