#pragma once

#include <functional>
#include <string_view>

namespace conifer {

/// Where a session's text goes.
struct Console {
  using Stream = std::function<void(std::string_view)>;
  Stream out;           ///< Results, and what a model prints.
  Stream log;           ///< The solver's progress.
  Stream errors;        ///< Errors and warnings.
  bool colour = false;  ///< Whether `errors` may use colour.
};

}  // namespace conifer
