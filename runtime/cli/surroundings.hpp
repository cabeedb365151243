#pragma once

#include <functional>

#include "conifer/host.hpp"

namespace conifer {

/// The streams of the program.
struct Terminal {
  api::Sink out;
  api::Sink log;
  api::Sink errors;
  bool colour = false;  ///< Whether `errors` may use colour.
};

/// What the process lends to the program. Each may be left out.
struct Surroundings {
  api::Host host = {};
  /// Called before a run that saves checkpoints: from now on, a request to terminate should set `host.interrupt`.
  std::function<void()> catch_termination = {};
  std::string ampl_options = {};  ///< The environment variable `conifer_options`.
};

}  // namespace conifer
