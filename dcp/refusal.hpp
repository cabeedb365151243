#pragma once

#include "dcp/convex_model.hpp"

namespace conifer {

/// Throws an `InputError` that explains each declaration that the rules cannot prove convex.
void require_convex(ConvexModel& model);

}  // namespace conifer
