// The man page and the completions, from the definition of the command line.

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "conifer/model.hpp"
#include "runtime/cli/actions.hpp"
#include "runtime/cli/command_line.hpp"
#include "runtime/generate/generators.hpp"

namespace conifer {
namespace {

struct Flag {
  std::string name;
  std::string argument;
  std::string help;

  /// Separated by blanks. Empty unless the argument is one of a list.
  [[nodiscard]] std::string choices() const {
    std::string list = argument.find('|') == std::string::npos ? "" : argument;
    std::ranges::replace(list, '|', ' ');
    return list;
  }
};

struct Subcommand {
  std::string name;
  std::string help;
  std::vector<Flag> flags;
};

std::vector<Subcommand> subcommands() {
  Request request;
  CLI::App app;
  define_command_line(app, request);
  std::vector<Subcommand> list;
  for (const CLI::App* command : std::as_const(app).get_subcommands({})) {
    list.push_back({command->get_name(), command->get_description(), {}});
    for (const CLI::Option* option : command->get_options()) {
      if (option->nonpositional())
        list.back().flags.push_back({option->get_name(), option->get_option_text(), option->get_description()});
    }
  }
  return list;
}

/// Puts a backslash before each special character.
std::string escaped(std::string_view text, std::string_view special) {
  std::string result;
  for (const char c : text)
    result += special.find(c) == std::string_view::npos ? std::string(1, c) : std::string{'\\', c};
  return result;
}

}  // namespace

std::string man_page() {
  const std::vector<Subcommand> commands = subcommands();
  std::string text = fmt::format(R"(.TH CONIFER 1 "" "Conifer {}"
.SH NAME
conifer \- an algebraic modeling language with a mixed-integer conic solver
.SH SYNOPSIS
.B conifer
.RI [ COMMAND ] " FILE" "... [" OPTION ]...
.SH DESCRIPTION
Conifer reads models as AMPL and GNU MathProg do, proves them convex, and solves them to proven optimality.
The files are a .mod file with any .dat files; or one .nl, .mps, .qps, .lp, .cbf or .dat-s file, also as .gz.
Without a command it starts the REPL, where
.B help
explains the language.
Results go to standard output, and the log and all messages to standard error.
)",
                                 api::version());
  for (const Subcommand& command : commands) {
    text += fmt::format(".SS conifer {}\n{}.\n", command.name, command.help);
    for (const Flag& flag : command.flags) {
      if (flag.name != "--help")
        text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n", escaped(flag.name, "-"), escaped(flag.argument, "-"),
                            escaped(flag.help, "-"));
    }
  }
  return text + R"(.SH EXIT STATUS
0 if the run ended with a status, 2 for bad input or usage, and 1 for an internal fault.
.SH ENVIRONMENT
.TP
.B NO_COLOR
Errors are not coloured.
.SH FILES
.TP
.I ~/.conifer_history
What was typed in the REPL.
.TP
.IR PREFIX /share/doc/conifer ", " PREFIX /share/conifer/models
The manual, and example models.
.SH SEE ALSO
.BR glpsol (1),
.BR mpirun (1)
)";
}

std::string bash_completion() {
  std::string names;
  std::string flag_cases;
  std::set<std::string> choice_cases;
  for (const Subcommand& command : subcommands()) {
    names += command.name + " ";
    std::vector<std::string> flags;
    for (const Flag& flag : command.flags) {
      flags.push_back(flag.name);
      if (!flag.choices().empty())
        choice_cases.insert(fmt::format("    {}) words='{}' ;;\n", flag.name, flag.choices()));
    }
    flag_cases += fmt::format("    {}:-*) words='{}' ;;\n", command.name, fmt::join(flags, " "));
  }
  return fmt::format(R"sh(_conifer() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  ((COMP_CWORD == 1)) && words='{}--help --version'
  case ${{COMP_WORDS[1]}}:$word in
{}  esac
  case ${{COMP_WORDS[COMP_CWORD - 1]}} in
{}  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _conifer conifer
)sh",
                     names, flag_cases, fmt::join(choice_cases, ""));
}

std::string zsh_completion() {
  std::string names;
  std::string cases;
  for (const Subcommand& command : subcommands()) {
    names += " " + command.name;
    cases += fmt::format("  {}) _arguments '1:command:' '*:file:_files'", command.name);
    for (const Flag& flag : command.flags) {
      const std::string action = flag.argument == "FILE"  ? "_files"
                                 : flag.choices().empty() ? " "
                                                          : "(" + flag.choices() + ")";
      cases += fmt::format(" \\\n    \"{}[{}]{}\"", flag.name, escaped(flag.help, "[]`$\""),
                           flag.argument.empty() ? "" : ":value:" + action);
    }
    cases += " ;;\n";
  }
  return fmt::format("#compdef conifer\ncase $words[2] in\n{}  *) ((CURRENT == 2)) && compadd{}; _files ;;\nesac\n",
                     cases, names);
}

}  // namespace conifer
