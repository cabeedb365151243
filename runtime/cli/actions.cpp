#include "runtime/cli/actions.hpp"

#include <algorithm>

#include "conifer/model.hpp"
#include "runtime/api/state.hpp"
#include "runtime/api/translation.hpp"
#include "runtime/cli/repl.hpp"
#include "runtime/files/output_file.hpp"
#include "runtime/files/problem_files.hpp"

namespace conifer {
namespace {

/// When standard output carries JSON or CBF, text for people goes to standard error.
api::Streams streams_for(const Request& request, const Console& console) {
  const bool is_taken =
      request.json == "-" || request.output == "-" || request.solution == "-" || request.report == "-";
  return {is_taken ? console.errors : console.out, console.log, console.errors, console.colour};
}

void save(const std::string& path, const Console& console, const api::Result& result,
          void (api::Result::*write)(const api::Sink&) const) {
  if (path.empty()) return;
  if (path == "-") return (result.*write)(console.out);
  OutputFile file(path);
  (result.*write)([&](std::string_view text) { file.write(text); });
  file.commit();
}

std::vector<OutputOption> result_files(const Request& request) {
  std::vector<OutputOption> files{
      {"--json", request.json}, {"--solution", request.solution}, {"--report", request.report}};
  std::erase_if(files, [](const OutputOption& file) { return file.path.empty() || file.path == "-"; });
  return files;
}

void solve_and_report(const Request& request, const Console& console, const Host& host) {
  // An unwritable result is reported before the solve, not after it.
  for (const OutputOption& file : result_files(request)) const OutputFile trial(file.path);
  if (request.why && std::ranges::any_of(request.files, is_problem_file))
    fail({}, "--why speaks in a model's names, so it needs a .mod file");
  if (!request.options.checkpoint.empty() && host.catch_termination) host.catch_termination();
  const api::Streams streams = streams_for(request, console);
  api::Model model = api::Model::from_files(request.files, streams);
  state_of(model).host = host;
  state_of(model).result_files = result_files(request);
  const std::optional<api::Result> result = model.run(request.options, {.stop = host.interrupt});
  if (!result && !request.json.empty()) fail({}, "the script quit before any solve, so there is no result for --json");
  if (!result) return;
  if (!model.has_reported() && request.json != "-") streams.output(result->listing());
  save(request.json, console, *result, &api::Result::write_json);
  save(request.solution, console, *result, &api::Result::write_solution);
  save(request.report, console, *result, &api::Result::write_report);
  if (request.why) streams.output(result->why());
}

void translate(const Request& request, const Console& console, const Host& host) {
  api::Model model = api::Model::from_files(request.files, streams_for(request, console));
  state_of(model).host = host;
  if (request.action == Request::Action::check) return model.check(console.out, request.options, request.explain);
  if (request.output == "-") return model.write_cbf(console.out, request.options);
  model.write(request.output, request.options);
}

/// The REPL needs more than the public interface has: a session that takes one statement at a time.
bool interact(const Request& request, const Console& console, const Host& host) {
  std::atomic<bool> never = false;
  std::atomic<bool>& interrupt = host.interrupt != nullptr ? *host.interrupt : never;
  api::Model::State state(streams_for(request, console));
  state.host = {&interrupt, host.ranks};
  state.session.begin_run(state.setup_for(request.options));
  return run_repl(*state.sources, state.session, request.files, console, interrupt);
}

}  // namespace

ExitCode perform(const Request& request, const Console& console, const Host& host) {
  try {
    if (request.action == Request::Action::repl)
      return interact(request, console, host) ? exit_success : exit_bad_input;
    translating(Sources(), [&] {
      (request.action == Request::Action::solve ? solve_and_report : translate)(request, console, host);
    });
    return exit_success;
  } catch (const api::Error& error) {
    for (const api::Diagnostic& diagnostic : error.diagnostics())
      console.errors(console.colour ? diagnostic.coloured_text : diagnostic.text);
  } catch (const std::bad_alloc&) {
    console.errors(render(Location{.file = request.files.empty() ? "" : request.files.front(), .text = {}}, "error",
                          "this problem needs more memory than there is", console.colour));
  }
  return exit_bad_input;
}

}  // namespace conifer
