#include "runtime/api/state.hpp"

#include "backend/core/bytes.hpp"
#include "dcp/exchange/extended_problems.hpp"
#include "frontend/model/rollback.hpp"
#include "runtime/api/translation.hpp"
#include "runtime/checkpoint/checkpoints.hpp"
#include "runtime/files/problem_files.hpp"
#include "runtime/output/answer_text.hpp"
#include "runtime/output/solution_file.hpp"

namespace conifer {
namespace {

Console console_of(api::Streams streams) {
  const auto or_nothing = [](api::Sink sink) { return sink ? std::move(sink) : [](std::string_view /*text*/) {}; };
  return {or_nothing(std::move(streams.output)), or_nothing(std::move(streams.log)),
          or_nothing(std::move(streams.warnings)), streams.colour};
}

Answer solve_given(const std::shared_ptr<const GivenProblem>& given, const SolveContext& context) {
  if (!given->model) return solve_file({given, &given->file}, context);
  const Stopwatch clock;
  try {
    const Watch watch(look_at_limits(context.options.deadline, context.options.memory_limit, context.means.interrupt));
    return solve_instance(given->model->instance, given->model->start, context);
  } catch (const Stopped& stop) {
    return answer_for(stop, clock.elapsed());
  }
}

}  // namespace

using ModelState = api::Model::State;

api::Progress published(const Progress& progress) {
  return {progress.objective, progress.bound, progress.gap(), progress.nodes, progress.open_nodes, progress.seconds};
}

ModelState::State(Streams streams) : console(console_of(std::move(streams))), session(*sources, console) {}

void ModelState::load_problem(const std::string& path, NlEnvelope& envelope) {
  const auto own = std::make_shared<GivenProblem>();
  GivenProblem& problem = *own;
  problem.path = path;
  if (is_nl_file(path)) {
    NlNotes notes;
    const Rollback in_any_case([&] { envelope = std::move(notes.envelope); });
    problem.model = read_nl_file(path, *sources, notes);
    for (const auto& warning : notes.warnings) console.errors(render(warning, *sources, console.colour));
  } else {
    problem.file = read_problem_file(path);
    for (const FileMessage& warning : problem.file.warnings) console.errors(render(warning, "warning", console.colour));
    if (!problem.file.extensions.empty()) problem.model = model_of(problem.file, path, *sources);
  }
  given = own;
}

void ModelState::require_idle() const {
  if (is_solving_)
    fail({},
         "the model cannot be used while it is being solved; a lazy callback adds constraints through its candidate");
}

Session& ModelState::model_session() {
  require_idle();
  if (unread) throw Stopped(*unread);
  if (given)
    fail({}, "this is a {}problem, which has no {}data or statements", given->model ? "whole " : "conic ",
         given->model ? "" : "names, ");
  return session;
}

RunSetup ModelState::setup_for(const Options& options) const {
  const Overrides& overrides = values_of(options).overrides;
  const auto now = std::chrono::steady_clock::now();
  const std::chrono::duration<double> gone = now - options.started.value_or(now);
  return {.overrides = overrides,
          .deadline = overrides.deadline(gone.count()),
          .means = {host.interrupt, host.ranks},
          .allows_shell = host.allows_shell,
          .read_line = host.read_line};
}

std::vector<OutputOption> ModelState::checked_outputs(std::vector<OutputOption> outputs, const Options& options) const {
  // A checkpoint may replace the one that it goes on from.
  require_no_output_to(options.resume, outputs);
  if (!options.checkpoint.empty()) outputs.push_back({"--checkpoint", options.checkpoint});
  require_distinct(outputs);
  require_no_output_to(options.start, outputs);
  if (given) require_no_output_to(given->path, outputs);
  for (const SourceFile& file : sources->files()) require_no_output_to(file.name, outputs);
  return outputs;
}

std::optional<api::Result> ModelState::run(const Options& options, const Callbacks& callbacks) {
  require_idle();
  is_solving_ = true;
  const Rollback idle([&] { is_solving_ = false; });
  RunSetup setup = setup_for(options);
  std::atomic<bool> own_stop = false;
  std::atomic<bool>& lent_stop = host.interrupt != nullptr ? *host.interrupt : own_stop;
  std::atomic<bool>& stop = callbacks.stop != nullptr ? *callbacks.stop : lent_stop;
  const auto warn = [&](const std::string& message) { session.transcript().warn({}, message); };
  Checkpoints checkpoints({options.checkpoint, options.resume, [&] { return fingerprint(options); }, warn});
  for (const auto& [label, path] : host.result_files) setup.outputs.push_back({label, path});
  setup.outputs = checked_outputs(std::move(setup.outputs), options);
  setup.keeps_outline = host.keeps_outline;
  setup.means = {&stop, host.ranks, &checkpoints, observer_for(callbacks, stop)};
  setup.start = start_values_of(options.start_values);
  if (!options.start.empty()) setup.start.by_name.merge(read_start(*sources, options.start).by_name);
  const Rollback end_run([&] { session.begin_run({}); });
  session.begin_run(setup);

  std::shared_ptr<const Answer> answer;
  if (unread) {
    const std::chrono::duration<double> gone = std::chrono::steady_clock::now() - options.started.value_or(born_);
    answer = std::make_shared<const Answer>(answer_for(Stopped(*unread), gone.count()));
    console.out(status_line(*answer, static_cast<int>(session.options().display_precision)));
  } else if (given) {
    const SolveContext context{session.options(),
                               console,
                               setup.means,
                               setup.start,
                               [&](const Formulation& formulation) { session.transcript().warn_about(formulation); },
                               earlier_answer.get()};
    answer = last_answer = std::make_shared<const Answer>(solve_given(given, context));
    console.out(status_line(*answer, static_cast<int>(context.options.display_precision)));
  } else {
    answer = session.run();
  }
  checkpoints.finish();
  return answer ? std::optional(result_of(std::move(answer), session.outline())) : std::nullopt;
}

api::Result ModelState::result_of(std::shared_ptr<const Answer> answer, Outline outline) const {
  const conifer::Options options = session.options();
  return Result(std::make_shared<const Result::Content>(Result::Content{std::move(answer), sources, given, title,
                                                                        options, options.deadline.remaining(),
                                                                        host.interrupt, std::move(outline)}));
}

Observer ModelState::observer_for(const Callbacks& callbacks, std::atomic<bool>& stop) {
  const auto advising = [this](const std::function<void(Candidate&)>& callback) {
    return [this, &callback](Answer answer) {
      Candidate::State state{*this, result_of(std::make_shared<const Answer>(std::move(answer)))};
      Candidate candidate(state);
      callback(candidate);
      return std::move(state.advice);
    };
  };
  Observer observer;
  if (callbacks.lazy) observer.lazy = advising(callbacks.lazy);
  if (callbacks.cuts) observer.cuts = advising(callbacks.cuts);
  if (callbacks.progress)
    observer.progress = [&](const conifer::Progress& progress) {
      if (!callbacks.progress(published(progress))) stop = true;
    };
  if (callbacks.incumbent)
    observer.incumbent = [&, this](Answer answer) {
      if (!callbacks.incumbent(result_of(std::make_shared<const Answer>(std::move(answer))))) stop = true;
    };
  return observer;
}

/// Of all that decides what the problem means, or 0 if not all of that is text.
std::uint64_t ModelState::fingerprint(const Options& options) const {
  if ((options.checkpoint.empty() && options.resume.empty()) || has_memory_data) return 0;
  Fingerprint print;
  if (given) {
    if (!std::filesystem::is_regular_file(given->path)) return 0;
    print.add(read_bytes(given->path, {}, true));
    return print.value();
  }
  if (session.model().has_read_clock) return 0;
  for (const SourceFile& file : sources->files()) {
    if (file.name != options.start) print.add(file.text);
  }
  print.add(to_bytes(session.options().seed, session.options().strict_margin));
  return print.value();
}

}  // namespace conifer
