#pragma once

#include "dcp/exchange/nl_envelope.hpp"
#include "dcp/exchange/nl_input.hpp"

namespace conifer {

/// The ten lines with which an `.nl` file begins.
struct NlHead {
  NlEnvelope envelope;
  int variables = 0;
  int rows = 0;
  int logical_rows = 0;
  int objectives = 0;
  int defined_variables = 0;
  int row_nonzeros = 0;
  int objective_nonzeros = 0;
  std::vector<std::pair<int, int>> integers;  ///< Half-open ranges of variables.
  std::pair<int, int> binaries;
};

/// Leaves the input before its first segment.
NlHead read_nl_head(NlInput& in);

}  // namespace conifer
