#pragma once
#include <nlohmann/json_fwd.hpp>
#include "runtime/output/outline.hpp"

namespace conifer {

/// The variables of an answer as the report draws them, with no more of them than a page can hold.
///
/// A view has `rows` of a label and its values. With `columns` it is a grid, and otherwise it is bars.
nlohmann::json value_views(const Answer& answer, const Outline& outline);

}  // namespace conifer
