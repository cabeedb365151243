#pragma once

#include <glpk.h>

#include <cstdint>
#include <stdexcept>

namespace conifer {

/// GLPK met an error that it cannot return from. All its problems on this thread are gone.
class GlpkFault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Owns a GLPK problem, which must stay on the thread that made it. GLPK prints nothing, and where it would abort the
/// process a `GlpkFault` is thrown.
class GlpkProblem {
 public:
  GlpkProblem();
  ~GlpkProblem();
  GlpkProblem(const GlpkProblem&) = delete;
  GlpkProblem& operator=(const GlpkProblem&) = delete;

  [[nodiscard]] glp_prob* get() const { return problem_; }
  /// False after a fault on this thread, even one in another problem.
  [[nodiscard]] bool alive() const;

  /// Runs calls into GLPK. The body must own nothing that needs destruction, since a fault jumps over it.
  template <typename Body>
  static void guard(const Body& body) {
    run_guarded([](const void* p) { (*static_cast<const Body*>(p))(); }, &body);
  }

 private:
  static void run_guarded(void (*body)(const void*), const void* argument);

  glp_prob* problem_ = nullptr;
  std::uint64_t generation_;
};

}  // namespace conifer
