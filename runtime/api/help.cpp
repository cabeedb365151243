// What `help` says.

#include <utility>

#include "conifer/interactive.hpp"
#include "dcp/atoms/atom.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/solving/options.hpp"

namespace conifer {
namespace {

struct Topic {
  std::string name;
  std::string usage;
  std::string meaning;
};

std::vector<Topic> statement_topics() {
  const auto constraint = [](const char* name) {
    return Topic{name, "s.t. cap{i in I}: x[i] <= 5;", "Declares a constraint with <=, >= or =. Also `subject to`."};
  };
  return {
      {"set", "set I := 1..3;  set ARCS within I cross I;", "Declares a set."},
      {"param", "param cost{I} >= 0, default 1;",
       "Declares data. With `:=` it is computed; with `default` it can be changed by `let`."},
      {"var", "var x{I} >= 0, integer;  var f = x[1]^2;", "Declares a variable, or with `=` a name for an expression."},
      {"minimize", "minimize total: sum{i in I} cost[i] * x[i];", "Declares a convex objective."},
      {"maximize", "maximize gain: sum{i in I} log(x[i]);", "Declares a concave objective."},
      constraint("s.t."),
      constraint("subject"),
      constraint("subj"),
      {"node", "node balance{i in I}: net_in = demand[i];",
       "Declares a network's balance constraints, which arcs fill in."},
      {"arc", "arc flow{(i,j) in ARCS} >= 0, from balance[i], to balance[j], obj total 1;",
       "Declares a flow between nodes."},
      {"table", "table t IN \"CSV\" \"f.csv\": I <- [name], cost;",
       "Declares a CSV file, a sheet or a table of SQLite to read, or with OUT to write."},
      {"check", "check{i in I}: cost[i] > 0;", "Tests the data."},
      {"solve", "solve;  solve Master;", "Solves the current problem, or a named one, starting from its last solve."},
      {"problem", "problem Master: x, total, cap;  problem Master;",
       "Names a part of the model, or makes it current. What it leaves out is held at its value."},
      {"environ", "environ Rough;", "Makes a set of options current. Each problem has one of its name."},
      {"why", "why;",
       "Explains the last solve: the conflict, the variables that run away, or the binding constraints."},
      {"display", "display x, cap.dual;", "Prints values as lists and tables."},
      {"printf", "printf{i in I} \"%s %g\\n\", i, x[i] > \"out.txt\";", "Prints with a format."},
      {"print", "print{i in I} i, x[i];", "Prints lines of values."},
      {"expand", "expand cap;", "Prints constraints with their data filled in."},
      {"solexpand", "solexpand;", "The same as `expand`, without what is dropped or fixed."},
      {"show", "show;  show x;", "Lists the declared names, or prints a declaration."},
      {"let", "let cost[1] := 4;", "Changes a parameter, a set, or the value of a variable."},
      {"fix", "fix x[1] := 2;", "Holds a variable at a value."},
      {"unfix", "unfix x;", "Frees a fixed variable."},
      {"drop", "drop cap[2];", "Leaves a constraint out."},
      {"restore", "restore cap;", "Takes a dropped constraint back."},
      {"objective", "objective gain;", "Chooses among several objectives."},
      {"delete", "delete cap;", "Removes a declaration that nothing else uses."},
      {"purge", "purge x;", "Removes a declaration and all that use it."},
      {"shell", "shell 'ls';", "Runs a program, if `--allow-shell` was given."},
      {"redeclare", "redeclare var x{I} >= 1;", "Replaces a declaration, and keeps its data and what uses it."},
      {"option", "option time_limit 10;  option;", "Sets an option, or shows them all."},
      {"model", "model diet.mod;", "Runs a file."},
      {"include", "include steps.run;", "Runs a file."},
      {"data", "data diet.dat;  data; param cost := 1 3 2 5; model;",
       "Reads a data file, or switches to data statements."},
      {"reset", "reset;  reset data cost;  reset options;", "Forgets the model, some data, or the options."},
      {"update", "update data cost;", "Lets new data replace the old."},
      {"read", "read table t;  read n, {i in 1..n} cost[i] < \"f.txt\";", "Reads a declared table, or plain values."},
      {"write", "write \"out.cbf\";  write table t;",
       "Writes the problem as .cbf, .mps, .lp, .nl or .dat-s, or a declared table."},
      {"suffix", "suffix weight;  let x[1].weight := 2;", "Declares one more value for each variable and constraint."},
      {"close", "close;", "Writes out the files that output was sent to."},
      {"for", "for {i in I} { let cost[i] := 0; solve; }", "Runs statements for each member."},
      {"repeat", "repeat { ... } until total < 5;", "Runs statements until a test holds, or while it does."},
      {"if", "if solve_result = \"solved\" then display x; else why;",
       "Runs statements on a condition. At the prompt, an empty line ends it."},
      {"break", "break;", "Leaves a loop."},
      {"continue", "continue;", "Goes on to a loop's next round."},
      {"end", "end;", "Ends a file."},
      {"quit", "quit;", "Ends the session."},
      {"help", "help norm2", "Explains a statement, an atom or an option."}};
}

std::vector<std::pair<std::string, std::vector<Topic>>> topic_groups() {
  std::vector<Topic> functions;
  for (const Atom* atom : atoms()) {
    if (atom->function.shape != Function::Shape::internal)
      functions.push_back({std::string(atom->function.name), std::string(atom->usage), std::string(atom->meaning)});
  }
  std::vector<Topic> options;
  for (const OptionSpec& spec : option_table()) {
    options.push_back({std::string(spec.name),
                       fmt::format("option {} {};", spec.name, spec.argument.empty() ? "0|1" : spec.argument),
                       fmt::format("{}. The default is {}.", spec.help, spec.default_text())});
  }
  return {{"Statements", statement_topics()}, {"Atoms", functions}, {"Options", options}};
}

}  // namespace

std::vector<std::string> api::help_topics() {
  std::vector<std::string> names;
  for (const auto& [title, topics] : topic_groups()) {
    for (const Topic& topic : topics) names.push_back(topic.name);
  }
  return names;
}

std::string api::help(std::string_view topic) {
  constexpr std::size_t line_width = 90;
  std::string overview;
  for (const auto& [title, topics] : topic_groups()) {
    std::string line = title + ":";
    for (const Topic& each : topics) {
      if (each.name == topic || (topic == "s" && each.name == "s.t."))
        return fmt::format("  {}\n{}\n", each.usage, each.meaning);
      if (line.size() > line_width) overview += std::exchange(line, " ") + "\n";
      line += " " + each.name;
    }
    overview += line + "\n";
  }
  if (topic.empty())
    return overview + "A statement ends with `;`. `help NAME` explains one, and Tab completes names.\n";
  return fmt::format("There is no help on `{}`{}\n", topic, did_you_mean(topic, help_topics()));
}

}  // namespace conifer
