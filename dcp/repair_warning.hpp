#pragma once

#include <optional>

#include "dcp/convex_model.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

/// One warning for all the quadratics that were repaired, if there are any. It describes the worst.
std::optional<Diagnostic> repair_warning(ConvexModel& model);

}  // namespace conifer
