#pragma once
#include <istream>
#include "conifer/result.hpp"

namespace conifer {

/// Speaks the Language Server Protocol until the client says `exit`, or its input ends. Returns whether the client
/// had asked for a shutdown before.
bool serve_language(std::istream& input, const api::Sink& output);

}  // namespace conifer
