#pragma once

#include <map>
#include <string>

#include "dcp/conic/formats/line_reader.hpp"

/// MPS and CPLEX LP files, for problems without cones. GLPK's readers are not used: they know neither `OBJSENSE` nor a
/// constant in the objective, which files from other solvers have.
namespace conifer {

/// Reads free MPS, or fixed MPS if only that makes sense of the file. Throws a `FileError`.
ProblemFile read_mps(const std::string& path);
ProblemFile read_lp(const std::string& path);

/// Free MPS. Solvers disagree on a constant in the objective, so in both formats it is the cost of a variable fixed
/// at 1.
void write_mps(const ConicProblem& problem, const Labels& labels, const TextSink& sink);
void write_lp(const ConicProblem& problem, const Labels& labels, const TextSink& sink);

/// Whether a word, in any case, has a meaning of its own in an LP file.
bool is_lp_keyword(std::string_view word);

/// A problem whose variables arrive by name. Each starts as x >= 0.
class NamedProblem {
 public:
  int variable(std::string_view name);
  /// The index of a variable that has been seen, or -1.
  [[nodiscard]] int find(std::string_view name) const;

  ProblemFile file;

 private:
  std::map<std::string, int, std::less<>> indices_;
};

}  // namespace conifer
