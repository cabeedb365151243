#include "backend/lp/glpk/glpk_problem.hpp"

#include <csetjmp>
#include <string>

#include "backend/lp/engine.hpp"

namespace conifer {
namespace {

/// Mirrors the environment that GLPK itself keeps for each thread.
struct Environment {
  std::uint64_t generation = 0;
  std::string output;

  Environment() = default;
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment() {
    glp_free_env();
    ++generation;
  }
};

Environment& environment() {
  thread_local Environment instance;
  return instance;
}

}  // namespace

const char* glpk_version() { return glp_version(); }

void GlpkProblem::run_guarded(void (*body)(const void*), const void* argument) {
  Environment& state = environment();
  state.output.clear();
  std::jmp_buf escape;
  // NOLINTNEXTLINE(cert-err52-cpp): GLPK's manual prescribes longjmp as the way out of its error hook.
  if (setjmp(escape) != 0) {
    glp_free_env();
    ++state.generation;
    throw GlpkFault(state.output);
  }
  glp_term_hook(
      [](void* output, const char* text) {
        static_cast<std::string*>(output)->append(text);
        return 1;
      },
      &state.output);
  glp_error_hook([](void* target) { std::longjmp(*static_cast<std::jmp_buf*>(target), 1); },
                 &escape);  // NOLINT(cert-err52-cpp)
  body(argument);
  glp_error_hook(nullptr, nullptr);
  glp_term_hook(nullptr, nullptr);
}

GlpkProblem::GlpkProblem() : generation_(environment().generation) {
  guard([&] { problem_ = glp_create_prob(); });
}

GlpkProblem::~GlpkProblem() {
  if (alive()) glp_delete_prob(problem_);
}

bool GlpkProblem::alive() const { return generation_ == environment().generation; }

}  // namespace conifer
