#pragma once

#include <string>

#include "conifer/model.hpp"

namespace conifer::api {

/// A request in AMPL's solver protocol, which Pyomo and JuMP speak too.
struct AmplRequest {
  std::string stub;  ///< The problem is in STUB.nl, and the answer goes to STUB.sol. It may end in `.nl` itself.
  Options options = {};
  /// Whether a problem with integers gets the duals of that with its integers fixed, which takes one more solve.
  bool wants_duals = true;
};

/// Solves, and returns the message of the `.sol` file. A model that is refused is answered too, as a failure with its
/// reasons. A file that cannot be read or written throws an `Error`.
CONIFER_API std::string answer_ampl(const AmplRequest& request, Streams streams = {}, Host host = {});

}  // namespace conifer::api
