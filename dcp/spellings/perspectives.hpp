#pragma once

#include <optional>

#include "dcp/spellings/algebra.hpp"

namespace conifer {

/// t * f for an affine t, as entropies where f has log(t), and otherwise as the perspective of f's atoms, whose
/// arguments must then be over t. That needs the sign of t, unless `imposes_sign` says that t >= 0 is part of the
/// domain.
std::optional<Term> spell_perspective(Algebra& algebra, Term t, Term f, Site site, bool imposes_sign = false);

}  // namespace conifer
