#include "runtime/cli/command_line.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <sstream>

#include "conifer/model.hpp"
#include "runtime/cli/actions.hpp"
#include "runtime/cli/ampl_protocol.hpp"
#include "runtime/cli/line_editor.hpp"
#include "versions.hpp"

namespace conifer {
namespace {

void add_option(CLI::App& command, const api::OptionDescription& option, Request& request) {
  const auto record = [option, &request](const std::string& value) {
    if (const auto objection = request.options.try_set(option.name, value))
      throw CLI::ValidationError(option.flag + " " + *objection);
  };
  if (option.argument.empty()) {
    command.add_flag_callback(
        option.flag, [record] { record("1"); }, option.meaning);
  } else {
    command
        .add_option_function<std::string>(option.flag, record,
                                          fmt::format("{} (default: {})", option.meaning, option.default_value))
        ->option_text(option.argument)
        ->take_last();
  }
}

CLI::App& add_action(CLI::App& app, const std::string& name, const std::string& help, Request::Action action,
                     Request& request) {
  CLI::App& command = *app.add_subcommand(name, help);
  command
      .add_option("files", request.files,
                  "A .mod file with any .dat, .xlsx, .csv or .db files, or one .nl, .mps, .qps, .lp, .cbf or .dat-s "
                  "file, also as .gz")
      ->required(action != Request::Action::repl)
      ->option_text("FILE...");
  command.callback([&request, action] { request.action = action; });
  return command;
}

std::string version_text() {
  return fmt::format("conifer {}\n{}, Readline {}, CLI11 " CLI11_VERSION ", " CONIFER_MPI_VERSION, api::version(),
                     fmt::join(api::library_versions(), ", "), readline_version());
}

}  // namespace

void define_command_line(CLI::App& app, Request& request) {
  app.name("conifer")->description("Conifer: an algebraic modeling language with a mixed-integer conic solver.");
  app.set_version_flag("--version", version_text);
  app.require_subcommand(0, 1);
  app.footer(
      "Without a command, `conifer [FILE...]` starts the REPL.\n"
      "As a solver for AMPL, Pyomo or JuMP it is `conifer STUB -AMPL [key=value ...]`; `conifer -=` lists the keys.");

  const std::vector<api::OptionDescription> options = api::describe_options();
  CLI::App& solve = add_action(app, "solve", "Solve a model, and run its commands", Request::Action::solve, request);
  for (const api::OptionDescription& option : options) add_option(solve, option, request);
  solve.add_option("--json", request.json, "Write the last solve's result as JSON; - is standard output")
      ->option_text("FILE");
  solve.add_option("--solution", request.solution, "Write the variables as CSV")->option_text("FILE");
  solve.add_option("--start", request.options.start, "Start from a --solution or --json file, which may be partial")
      ->option_text("FILE");
  solve
      .add_option("--checkpoint", request.options.checkpoint,
                  "Save the search at intervals, at a limit, and on SIGINT or SIGTERM")
      ->option_text("FILE");
  solve
      .add_option("--resume", request.options.resume,
                  "Go on from a checkpoint; if it is also that of --checkpoint, it need not exist yet")
      ->option_text("FILE");
  solve.add_option("--report", request.report, "Write a report as one HTML page")->option_text("FILE");
  solve.add_option("--results", request.results, "Write the values, duals and slacks as an .xlsx workbook")
      ->option_text("FILE");
  solve.add_flag("--why", request.why, "Explain the result: a conflict, a ray, or the binding constraints");
  CLI::App& repl =
      add_action(app, "repl", "Run files, then statements from the keyboard or a pipe", Request::Action::repl, request);
  for (const api::OptionDescription& option : options) add_option(repl, option, request);
  for (CLI::App* command : {&solve, &repl})
    command->add_flag("--allow-shell", request.allows_shell, "Let a script's `shell` statements run programs");

  app.add_subcommand("lsp", "Help an editor, through the Language Server Protocol")
      ->callback([&request] { request.action = Request::Action::lsp; })
      ->add_flag("--stdio")
      ->description("Use standard input and output, as it does anyway");

  CLI::App& check =
      add_action(app, "check", "Prove a model convex, without solving it", Request::Action::check, request);
  check.add_flag("--explain", request.explain, "Print each expression's tree, with ranges and curvatures");
  CLI::App& compile = add_action(app, "compile", "Write a model or a problem in a format that solvers exchange",
                                 Request::Action::compile, request);
  compile
      .add_option("-o,--output", request.output,
                  "A .cbf, .mps, .qps, .lp, .nl or .dat-s file, also as .gz; - is standard output")
      ->required()
      ->option_text("FILE");
  for (const std::string name :
       {"seed", "piecewise", "chance", "chance_group", "strict_margin", "convexity_tolerance", "dialect"}) {
    const auto option = std::ranges::find(options, name, &api::OptionDescription::name);
    for (CLI::App* command : {&check, &compile}) add_option(*command, *option, request);
  }
}

int run_command_line(std::vector<std::string> arguments, const Terminal& terminal, const Surroundings& surroundings) {
  if (speaks_ampl(arguments)) return run_ampl_protocol(std::move(arguments), terminal, surroundings);
  Request request;
  request.options.started = std::chrono::steady_clock::now();
  CLI::App app;
  define_command_line(app, request);
  try {
    const auto is_command = [&](const CLI::App* command) { return command->get_name() == arguments[0]; };
    if (arguments.empty() || (!arguments[0].starts_with('-') && app.get_subcommands(is_command).empty()))
      arguments.insert(arguments.begin(), "repl");
    std::reverse(arguments.begin(), arguments.end());
    app.parse(arguments);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() != 0) {
      terminal.errors(fmt::format(
          "error: {}\n  note: `conifer --help` lists the commands, and `conifer solve --help` the options\n",
          error.what()));
      return exit_bad_input;
    }
    std::ostringstream help;
    app.exit(error, help, help);
    terminal.out(help.str());
    return exit_success;
  }
  return perform(request, terminal, surroundings);
}

}  // namespace conifer
