#include "backend/cones/cone_cuts.hpp"

namespace conifer {

const ConeCuts& cuts_for(ConeKind kind) {
  return kind == ConeKind::second_order ? second_order_cuts() : rotated_cuts();
}

}  // namespace conifer
