#include "runtime/cli/actions.hpp"

#include <algorithm>

#include <cstdio>
#include <iostream>
#include "conifer/model.hpp"
#include "runtime/cli/language_server.hpp"
#include "runtime/cli/repl.hpp"

namespace conifer {
namespace {

[[noreturn]] void refuse(const std::string& message) { throw api::OptionError({api::make_diagnostic(message)}); }

void report(const api::Diagnostic& diagnostic, const Terminal& terminal) {
  terminal.errors(terminal.colour ? diagnostic.coloured_text : diagnostic.text);
}

/// When standard output carries JSON or CBF, text for people goes to standard error.
api::Streams streams_for(const Request& request, const Terminal& terminal) {
  const bool is_taken = request.json == "-" || request.output == "-" || request.solution == "-" ||
                        request.report == "-" || request.results == "-";
  return {is_taken ? terminal.errors : terminal.out, terminal.log, terminal.errors, terminal.colour};
}

void save(const std::string& path, const Terminal& terminal, const api::Result& result,
          void (api::Result::*write)(const api::Sink&) const) {
  if (path.empty()) return;
  if (path == "-") return (result.*write)(terminal.out);
  api::write_file(path, [&](const api::Sink& sink) { (result.*write)(sink); });
}

std::vector<api::ResultFile> result_files(const Request& request) {
  std::vector<api::ResultFile> files{{"--json", request.json},
                                     {"--solution", request.solution},
                                     {"--report", request.report},
                                     {"--results", request.results}};
  std::erase_if(files, [](const api::ResultFile& file) { return file.path.empty() || file.path == "-"; });
  return files;
}

api::Host host_for(const Request& request, const Surroundings& surroundings) {
  api::Host host = surroundings.host;
  host.allows_shell = request.allows_shell;
  host.keeps_outline = !request.report.empty() || !request.results.empty();
  return host;
}

void suggest_dialect(const Request& request, const Terminal& terminal) {
  const auto is_script = [](const std::string& file) { return file.ends_with(".run"); };
  const auto settles_it = [](const auto& setting) { return setting.first == "dialect" || setting.first == "quiet"; };
  if (std::ranges::any_of(request.files, is_script) && std::ranges::none_of(request.options.settings(), settles_it))
    terminal.log(
        "Note:      if this script was written for AMPL, `--dialect ampl` follows AMPL where it differs from "
        "MathProg\n");
}

void solve_and_report(const Request& request, const Terminal& terminal, const Surroundings& surroundings) {
  api::Host host = host_for(request, surroundings);
  host.result_files = result_files(request);
  // An unwritable result is reported before the solve, not after it.
  for (const api::ResultFile& file : host.result_files) api::require_writable(file.path);
  if (request.why && std::ranges::any_of(request.files, api::names_conic_problem))
    refuse("--why speaks in a model's names, so it needs a .mod or an .nl file");
  if (!request.options.checkpoint.empty() && surroundings.catch_termination) surroundings.catch_termination();
  const api::Streams streams = streams_for(request, terminal);
  api::Model model = api::Model::from_files_within(request.files, streams, std::move(host), request.options);
  const std::optional<api::Result> result = model.run(request.options);
  if (!result && !request.json.empty()) refuse("the script quit before any solve, so there is no result for --json");
  if (!result) return;
  if (!model.has_reported() && request.json != "-") streams.output(result->listing());
  save(request.json, terminal, *result, &api::Result::write_json);
  save(request.solution, terminal, *result, &api::Result::write_solution);
  save(request.report, terminal, *result, &api::Result::write_report);
  save(request.results, terminal, *result, &api::Result::write_workbook);
  if (request.why) streams.output(result->why());
}

void translate(const Request& request, const Terminal& terminal, const Surroundings& surroundings) {
  api::Model model =
      api::Model::from_files_within(request.files, streams_for(request, terminal), surroundings.host, request.options);
  if (request.action == Request::Action::check) return model.check(terminal.out, request.options, request.explain);
  if (request.output == "-") return model.write_cbf(terminal.out, request.options);
  model.write(request.output, request.options);
}

}  // namespace

ExitCode reporting_errors(const std::string& file, const Terminal& terminal, const std::function<ExitCode()>& step) {
  try {
    return step();
  } catch (const api::Error& error) {
    for (const api::Diagnostic& diagnostic : error.diagnostics()) report(diagnostic, terminal);
  } catch (const std::bad_alloc&) {
    report(api::make_diagnostic("this problem needs more memory than there is", file), terminal);
  }
  return exit_bad_input;
}

ExitCode perform(const Request& request, const Terminal& terminal, const Surroundings& surroundings) {
  return reporting_errors(request.files.empty() ? "" : request.files.front(), terminal, [&] {
    if (request.action == Request::Action::lsp) {
      const auto send = [&](std::string_view message) {
        terminal.out(message);
        std::fflush(stdout);
      };
      // The protocol asks for the code 1 if the client leaves without a shutdown.
      return serve_language(std::cin, send) ? exit_success : exit_internal_fault;
    }
    suggest_dialect(request, terminal);
    if (request.action == Request::Action::repl) {
      const bool is_sound =
          run_repl(request.files, request.options, streams_for(request, terminal), host_for(request, surroundings));
      return is_sound ? exit_success : exit_bad_input;
    }
    (request.action == Request::Action::solve ? solve_and_report : translate)(request, terminal, surroundings);
    return exit_success;
  });
}

}  // namespace conifer
