#pragma once

#include "dcp/exchange/file_model.hpp"
#include "dcp/exchange/nl_envelope.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

/// An `.nl` file, with the `.col` and `.row` files beside it. Those two are empty if they are not there.
struct NlFiles {
  std::string path;
  std::string bytes;
  std::string column_names = {};
  std::string row_names = {};
};

/// What reading finds besides the model. It is there even if the model is refused.
struct NlNotes {
  NlEnvelope envelope;
  std::vector<Diagnostic> warnings;
};

/// Reads the text or the binary form, and adds the file to `sources`. Variables and algebraic constraints keep their
/// order. Throws an `InputError` at the first fault.
///
/// AMPL's own library is not used, since it reports a fault by printing and ending the process.
FileModel read_nl(NlFiles files, Sources& sources, NlNotes& notes);

}  // namespace conifer
