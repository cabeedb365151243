#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "conifer/candidate.hpp"
#include "conifer/host.hpp"
#include "conifer/options.hpp"
#include "conifer/result.hpp"

namespace conifer::api {

/// Where a model's text goes. What has no stream is dropped.
struct Streams {
  Sink output = {};    ///< What the model prints, and a line on each solve.
  Sink log = {};       ///< The solver's progress.
  Sink warnings = {};  ///< And what the model prints to standard error.
  bool colour = false;
};

/// No two calls overlap, but they may come from any thread. To use the model in one is a `ModelError`. To stop the
/// solve with the status `interrupted`, return false. An exception ends the solve, and comes out of it.
struct Callbacks {
  /// Called often during a search.
  std::function<bool(const Progress&)> progress = {};
  /// Called with each better point, as the result that the solve would have if it stopped there.
  std::function<bool(const Result&)> incumbent = {};
  /// Any thread, or a signal handler, may set this to stop the solve. A callback that stops it sets it too.
  std::atomic<bool>* stop = nullptr;
  /// Called with each point that is feasible so far. It becomes an incumbent only if it meets what this adds.
  std::function<void(Candidate&)> lazy = {};
  /// Called with fractional points of the relaxation. What this adds must hold at every solution.
  std::function<void(Candidate&)> cuts = {};
};

struct ConicProblem;

/// A model with its data, or a whole problem from a file or from matrices. Bad input throws an `Error`, after which the
/// model can be mended and used again.
///
/// Loading runs nothing. The commands of a model run in its first `solve`, so they see data that is set before that.
class CONIFER_API Model {
 public:
  /// A `.mod` file with any `.dat` files; or one `.nl`, `.mps`, `.qps`, `.lp`, `.cbf` or `.dat-s` file, also as `.gz`.
  static Model from_files(const std::vector<std::string>& paths, Streams streams = {});
  /// The same for a host, within the limits of the options. If the reading meets one, each solve reports that limit.
  static Model from_files_within(const std::vector<std::string>& paths, Streams streams, Host host,
                                 const Options& options);
  static Model from_text(std::string model, std::string data = {}, Streams streams = {});
  static Model from_matrices(const ConicProblem& problem, Streams streams = {});

  Model(Model&& other) noexcept;
  Model& operator=(Model&& other) noexcept;
  ~Model();

  /// Each replaces all data that the set, or member of an indexed set, or parameter had. Domains and conditions are
  /// checked when the data is first used, so the order of the calls is free.
  void set_members(const std::string& set, const std::vector<Key>& members, const Key& subscripts = {});
  void set_value(const std::string& parameter, const Scalar& value) { set_values(parameter, {{Key(), value}}); }
  void set_values(const std::string& parameter, const std::vector<std::pair<Key, Scalar>>& values);
  /// The same, and the members that are left out get `otherwise`.
  void set_values(const std::string& parameter, const std::vector<std::pair<Key, Scalar>>& values,
                  const Scalar& otherwise);
  /// For a model from matrices: new data. The next solve starts from the basis and the point of the last one.
  void replace(const ConicProblem& problem);
  /// Runs statements as the REPL does, such as `fix x[1] := 0;` or one more constraint.
  void execute(std::string statements);

  /// Holds for all later calls.
  void set_host(Host host);

  /// The first call also runs the model's own commands, and returns its last solve.
  Result solve(const Options& options = {}, const Callbacks& callbacks = {});
  /// The same, but a script that quits before any solve is left at that.
  std::optional<Result> run(const Options& options = {}, const Callbacks& callbacks = {});
  /// Whether the model has printed anything since its last solve.
  [[nodiscard]] bool has_reported() const;

  /// These run the model's commands up to its first solve, without their output.
  ///
  /// Proves the model convex, and sends `output` what `conifer check` prints.
  void check(const Sink& output = {}, const Options& options = {}, bool explain = false);
  /// Writes a file in any of those formats that can hold the problem.
  void write(const std::string& path, const Options& options = {});
  void write_cbf(const Sink& sink, const Options& options = {});

  class State;

 private:
  explicit Model(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

/// "0.1.0".
CONIFER_API std::string version();
/// Names and versions of the libraries that Conifer runs on.
CONIFER_API std::vector<std::string> library_versions();

}  // namespace conifer::api
