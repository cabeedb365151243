#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "backend/search/state.hpp"

/// The file that holds a search. docs/scaling.md gives its format.
namespace conifer {

/// Which solve a checkpoint is of.
struct Provenance {
  std::uint64_t inputs = 0;  ///< A fingerprint of all that a run had read by its first solve, or 0 if there is none.
  std::int64_t solve = 1;    ///< Counts the solves of a script.
};

struct Checkpoint {
  Provenance provenance;
  ConicProblem problem;  ///< As the solver was given it.
  SearchState state;
};

std::string checkpoint_bytes(const Provenance& provenance, const ConicProblem& problem, const SearchState& state);

/// Throws an `InputError` with the name and the cause, unless all of it is whole and fits together.
Checkpoint parse_checkpoint(std::string_view bytes, const std::string& name);

/// These put the envelope around the data, and take it off again.
std::string seal_checkpoint(std::string data);
std::string_view unseal_checkpoint(std::string_view bytes);

/// Whether the bytes begin as a checkpoint of any version does.
bool begins_like_checkpoint(std::string_view bytes);

/// FNV-1a, of several texts in turn.
class Fingerprint {
 public:
  void add(std::string_view text);
  [[nodiscard]] std::uint64_t value() const { return value_; }

 private:
  std::uint64_t value_ = 0xcbf29ce484222325;
};

}  // namespace conifer
