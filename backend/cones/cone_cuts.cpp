#include "backend/cones/cone_cuts.hpp"

namespace conifer {

const ConeCuts& cuts_for(ConeKind kind) {
  switch (kind) {
    case ConeKind::second_order: return second_order_cuts();
    case ConeKind::rotated: return rotated_cuts();
    case ConeKind::exponential: return exponential_cuts();
    case ConeKind::power: return power_cuts();
    default: return semidefinite_cuts();
  }
}

}  // namespace conifer
