#pragma once

#include <string>

#include "frontend/model/model.hpp"
#include "frontend/model/value.hpp"
#include "grammar/source.hpp"

namespace conifer {

/// Formats like C's `printf`, with the format as the first of `items`. `%d` rounds to the nearest integer, `%s` takes
/// numbers too, and `%q` quotes a string as data would. Errors are reported at `span`.
std::string format_like_printf(Tuple items, Model& model, Span span);

}  // namespace conifer
