#pragma once

#include <functional>
#include <optional>
#include <string>

#include "backend/core/hooks.hpp"
#include "runtime/checkpoint/checkpoint_file.hpp"

namespace conifer {

/// Saves and resumes the solves of one run. The file is of the latest solve, so a script that resumes runs its earlier
/// ones again, and saves nothing until it has caught up.
class Checkpoints {
 public:
  struct Setup {
    std::string save;  ///< Either path may be empty. If both are the same, the file need not exist yet.
    std::string resume;
    std::function<std::uint64_t()> fingerprint;  ///< For `Provenance::inputs`.
    std::function<void(const std::string&)> warn;
  };

  /// Refuses at once a file that cannot be read or written.
  explicit Checkpoints(Setup setup);

  /// Before each solve, with the number of the user's own variables. If the same inputs were once compiled to another
  /// conic problem, this puts that one in place, since the tree is over it, and returns true.
  bool begin_solve(ConicProblem& problem, std::size_t variables);
  /// Whether the next solve is the one to resume, and its problem is not this.
  [[nodiscard]] bool expects_other_than(const ConicProblem& problem) const;
  /// The problem must outlive the hooks.
  void attach(Hooks& hooks, const ConicProblem& problem);
  /// Warns of a checkpoint whose solve the run never reached.
  void finish() const;

 private:
  void save(const ConicProblem& problem, const SearchState& state, bool is_last);

  Setup setup_;
  Provenance current_{.solve = 0};
  std::optional<Checkpoint> resumed_;
  bool has_warned_ = false;
};

}  // namespace conifer
