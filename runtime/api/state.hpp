#pragma once

#include "conifer/model.hpp"
#include "dcp/exchange/nl_reader.hpp"
#include "runtime/session/session.hpp"

/// What stands behind the public classes.
namespace conifer {

/// A problem that did not come in the language.
struct GivenProblem {
  ProblemFile file;                     ///< Empty for an `.nl` file.
  std::string path = {};                ///< Empty if it came as matrices.
  std::optional<FileModel> model = {};  ///< Unless it is conic as it stands.
};

struct api::Options::Values {
  Overrides overrides;
};

struct api::Result::Content {
  std::shared_ptr<const Answer> answer;
  std::shared_ptr<const Sources> sources;
  std::shared_ptr<const GivenProblem> given;  ///< Null for a model.
  std::string title;
  conifer::Options options;
  /// What the solve has left of the time. A result may be asked about much later, so each such call gets this anew.
  double seconds_left = infinity;
  /// The host's, for the solves that explain this one.
  const std::atomic<bool>* interrupt = nullptr;
  Outline outline = {};
  mutable std::vector<double> row_duals = {};
};

class api::Model::State {
 public:
  explicit State(Streams streams);

  /// For an `.nl` file, `envelope` is set even if the model is refused.
  void load_problem(const std::string& path, NlEnvelope& envelope);
  /// Throws during a solve, when only a callback can be the caller.
  void require_idle() const;
  /// Throws unless this is a model, and not a problem.
  Session& model_session();
  /// For a run that begins now. This is where its deadline is made.
  [[nodiscard]] RunSetup setup_for(const Options& options) const;
  /// Refuses outputs that name each other, or an input that is known now. Returns them with the checkpoint.
  [[nodiscard]] std::vector<OutputOption> checked_outputs(std::vector<OutputOption> outputs,
                                                          const Options& options) const;
  std::optional<Result> run(const Options& options, const Callbacks& callbacks);

  const std::shared_ptr<Sources> sources = std::make_shared<Sources>();
  const Console console;
  Session session;
  std::shared_ptr<const GivenProblem> given;
  std::string title;
  std::optional<conifer::Status> unread;  ///< The limit that ended the reading of its files.
  bool has_memory_data = false;
  Host host;
  std::shared_ptr<const Answer> last_answer;     ///< Of a given problem.
  std::shared_ptr<const Answer> earlier_answer;  ///< To the problem that the given one has replaced.

 private:
  [[nodiscard]] Result result_of(std::shared_ptr<const Answer> answer, Outline outline = {}) const;
  [[nodiscard]] std::uint64_t fingerprint(const Options& options) const;
  [[nodiscard]] Observer observer_for(const Callbacks& callbacks, std::atomic<bool>& stop);

  bool is_solving_ = false;
  const std::chrono::steady_clock::time_point born_ = std::chrono::steady_clock::now();
};

struct api::Candidate::State {
  Model::State& model;
  Result point;
  Advice advice = {};
};

StartValues start_values_of(const api::StartPoint& start);
api::Progress published(const Progress& progress);

}  // namespace conifer
