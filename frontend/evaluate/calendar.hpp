#pragma once

#include <string>
#include <string_view>

#include "grammar/source.hpp"

namespace conifer {

/// MathProg's `str2time`: seconds since 1970 in UTC. Errors are reported at `span`.
double parse_time(std::string_view text, std::string_view format, Span span);

/// MathProg's `time2str`, for the years 1 to 4000.
std::string format_time(double seconds, std::string_view format, Span span);

}  // namespace conifer
