#include "conifer/model.hpp"

#include <algorithm>

#include "backend/driver/solve.hpp"
#include "dcp/explanation.hpp"
#include "frontend/model/rollback.hpp"
#include "runtime/api/state.hpp"
#include "runtime/api/translation.hpp"
#include "runtime/explain/construct_text.hpp"
#include "runtime/files/problem_files.hpp"

namespace conifer {
namespace {

void load_files(api::Model::State& state, const std::vector<std::string>& paths) {
  if (!paths.empty()) state.title = paths.front();
  const auto whole = std::ranges::find_if(paths, is_problem_file);
  if (whole == paths.end()) return state.session.open(read_script(*state.sources, paths));
  if (paths.size() > 1) fail({}, "{} is a whole problem, so it cannot be combined with other files", *whole);
  NlEnvelope unused;
  state.load_problem(*whole, unused);
}

/// Calls `use` with the instance, or with null for a problem that needs no compiling.
void with_instance(api::Model::State& state, const api::Options& options, const std::vector<OutputOption>& outputs,
                   const std::function<void(const Instance*)>& use) {
  translating(*state.sources, [&] {
    state.require_idle();
    if (state.unread) throw Stopped(*state.unread);
    RunSetup setup = state.setup_for(options);
    setup.translate_only = true;
    setup.outputs = state.checked_outputs(outputs, {});
    const Rollback end_run([&] { state.session.begin_run({}); });
    state.session.begin_run(std::move(setup));
    const conifer::Options limits = state.session.options();
    const Watch watch(look_at_limits(limits.deadline, limits.memory_limit, state.host.interrupt));
    if (state.given) return use(state.given->model ? &state.given->model->instance : nullptr);
    state.session.run();
    const Instance instance = state.session.instance();
    use(&instance);
  });
}

void write_as(api::Model::State& state, const std::string& path, const api::Sink& sink, const api::Options& options) {
  std::vector<OutputOption> outputs;
  if (is_problem_file(path)) outputs.push_back({"writing", path});
  with_instance(state, options, outputs, [&](const Instance* instance) {
    // From file to file, extensions stay what they are.
    const bool stays = state.given && !state.given->file.extensions.empty() && holds_extensions(path);
    if (instance == nullptr || stays)
      return write_problem_file(state.given->file, labels_of(state.given->file), path, sink);
    write_problem_file(state.session.problem_for_a_file(*instance, path), labels_of(*instance), path, sink);
  });
}

void describe(const ConicProblem& problem, Settings settings, const api::Sink& output) {
  output(fmt::format("The model is convex: {}.\n", summary(problem)));
  constexpr double most_seconds = 10;
  settings.deadline = settings.deadline.or_after(most_seconds);
  if (const std::string account = describe_strengthening(problem, settings); !account.empty()) output(account + ".\n");
}

}  // namespace

namespace api {

Model::Model(std::unique_ptr<State> state) : state_(std::move(state)) {}
Model::Model(Model&& other) noexcept = default;
Model& Model::operator=(Model&& other) noexcept = default;
Model::~Model() = default;

void Model::set_host(Host host) {
  translating(*state_->sources, [&] { state_->require_idle(); });
  state_->host = std::move(host);
}

Model Model::from_files(const std::vector<std::string>& paths, Streams streams) {
  auto state = std::make_unique<State>(std::move(streams));
  translating(*state->sources, [&] { load_files(*state, paths); });
  return Model(std::move(state));
}

Model Model::from_files_within(const std::vector<std::string>& paths, Streams streams, Host host,
                               const Options& options) {
  auto state = std::make_unique<State>(std::move(streams));
  state->host = std::move(host);
  const RunSetup setup = state->setup_for(options);
  translating(*state->sources, [&] {
    try {
      const Watch watch(look_at_limits(setup.deadline.value_or(Deadline()), setup.overrides.over({}).memory_limit,
                                       state->host.interrupt));
      load_files(*state, paths);
    } catch (const Stopped& stop) {
      state->unread = stop.status;
    }
  });
  return Model(std::move(state));
}

Model Model::from_text(std::string model, std::string data, Streams streams) {
  auto state = std::make_unique<State>(std::move(streams));
  state->title = "model";
  translating(*state->sources, [&] {
    Script script;
    append_model(script, state->sources->add("<model>", std::move(model)));
    if (!data.empty()) append_data(script, state->sources->add("<data>", std::move(data)));
    state->session.open(std::move(script));
  });
  return Model(std::move(state));
}

void Model::execute(std::string statements) {
  translating(*state_->sources, [&] {
    Session& session = state_->model_session();
    syntax::Block block = parse(state_->sources->add("<statements>", std::move(statements)), Mode::model);
    session.run_declarations();
    for (syntax::Statement& statement : block) {
      if (!session.enter(std::move(statement))) break;
    }
  });
}

std::optional<Result> Model::run(const Options& options, const Callbacks& callbacks) {
  return translating(*state_->sources, [&] { return state_->run(options, callbacks); });
}

Result Model::solve(const Options& options, const Callbacks& callbacks) {
  if (std::optional<Result> result = run(options, callbacks)) return std::move(*result);
  // The script is over now, so this is a plain solve.
  return run(options, callbacks).value();
}

bool Model::has_reported() const { return state_->session.transcript().has_reported(); }

void Model::check(const Sink& output, const Options& options, bool explain) {
  with_instance(*state_, options, {}, [&](const Instance* instance) {
    const conifer::Options settings = state_->session.options();
    if (instance == nullptr) return output ? describe(state_->given->file.problem, settings, output) : void();
    if (explain && output) output(conifer::explain(*instance, settings));
    const Formulation formulation = formulate(*instance, settings);
    state_->session.transcript().warn_about(formulation);
    if (!output) return;
    describe(formulation.problem, settings, output);
    output(construct_listing(formulation.constructs, *state_->sources));
  });
}

void Model::write(const std::string& path, const Options& options) {
  write_as(*state_, path, state_->console.out, options);
}

void Model::write_cbf(const Sink& sink, const Options& options) { write_as(*state_, "-", sink, options); }

}  // namespace api
}  // namespace conifer
