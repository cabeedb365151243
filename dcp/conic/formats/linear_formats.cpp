// Names, and writing.

#include "dcp/conic/formats/linear_formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <locale>
#include <unordered_set>
#include <utility>

namespace conifer {
namespace {

/// Names that both formats take, all distinct.
class SafeNames {
 public:
  std::string make(std::string name, char prefix, int index) {
    constexpr std::size_t longest = 200;
    name.resize(std::min(name.size(), longest));
    for (char& c : name) {
      const bool allowed = std::isalnum(c, std::locale::classic()) || c == ',' || c == '.' || c == '(' || c == ')';
      c = c == '[' ? '(' : c == ']' ? ')' : allowed ? c : '_';
    }
    if (name.empty()) name = fmt::format("{}{}", prefix, index);
    if (is_lp_keyword(name) || !std::isalpha(name[0], std::locale::classic())) name.insert(0, "_");
    while (!taken_.insert(name).second) name += fmt::format("_{}", index);
    return name;
  }

 private:
  std::unordered_set<std::string> taken_;
};

struct LinearFile {
  LinearFile(ConicProblem given, const Labels& labels) : problem(std::move(given)) {
    SafeNames names;
    objective = names.make("objective", 'r', 0);
    for (int j = 0; j < problem.variable_count(); ++j)
      variables.push_back(names.make(labels.variable ? labels.variable(j) : "", 'x', j));
    for (int i = 0; i < problem.rows.size(); ++i) rows.push_back(names.make(labels.row ? labels.row(i) : "", 'r', i));
    if (problem.offset != 0 || variables.empty()) {
      variables.push_back(names.make("constant", 'x', problem.add_variable(1, 1)));
      problem.cost.back() = problem.offset;
    }
    // A row with two sides is written as two rows, which loses no digit to a difference.
    for (int i = 0; i < problem.rows.size(); ++i) {
      const double lower = problem.row_lower[i];
      const double upper = problem.row_upper[i];
      if (lower > -infinity) sides.push_back({i, rows[i], lower == upper ? 'E' : 'G', lower});
      if (upper < infinity && lower != upper)
        sides.push_back({i, lower > -infinity ? names.make(rows[i] + "_upper", 'r', i) : rows[i], 'L', upper});
    }
  }

  struct Side {
    int row;
    std::string name;
    char relation;
    double value;
  };

  ConicProblem problem;
  std::string objective;
  std::vector<std::string> variables;
  std::vector<std::string> rows;
  std::vector<Side> sides;
};

}  // namespace

int NamedProblem::find(std::string_view name) const {
  const auto found = indices_.find(name);
  return found == indices_.end() ? -1 : found->second;
}

int NamedProblem::variable(std::string_view name) {
  if (const int known = find(name); known >= 0) return known;
  indices_.emplace(file.variable_names.emplace_back(name), file.own_variables++);
  return file.problem.add_variable(0);
}

void write_mps(const ConicProblem& problem, const Labels& labels, const TextSink& sink) {
  const LinearFile file(problem, labels);
  const ConicProblem& p = file.problem;
  sink(fmt::format("NAME conifer\n{}ROWS\n N {}\n", p.maximize ? "OBJSENSE\n MAX\n" : "", file.objective));
  SparseRows bodies;
  for (const LinearFile::Side& side : file.sides) {
    sink(fmt::format(" {} {}\n", side.relation, side.name));
    bodies.append(p.rows[side.row]);
  }
  sink("COLUMNS\n");
  const SparseRows columns = bodies.transposed(p.variable_count());
  for (int j = 0; j < p.variable_count(); ++j) {
    if (p.integer[j] && (j == 0 || !p.integer[j - 1])) sink(" marker 'MARKER' 'INTORG'\n");
    if (p.cost[j] != 0 || columns[j].empty())
      sink(fmt::format(" {} {} {}\n", file.variables[j], file.objective, p.cost[j]));
    for (const Entry& entry : columns[j])
      sink(fmt::format(" {} {} {}\n", file.variables[j], file.sides[entry.index].name, entry.value));
    if (p.integer[j] && (j + 1 == p.variable_count() || !p.integer[j + 1])) sink(" marker 'MARKER' 'INTEND'\n");
  }
  sink("RHS\n");
  for (const LinearFile::Side& side : file.sides) {
    if (side.value != 0) sink(fmt::format(" rhs {} {}\n", side.name, side.value));
  }
  sink("BOUNDS\n");
  for (int j = 0; j < p.variable_count(); ++j) {
    const std::string& name = file.variables[j];
    if (p.lower[j] == p.upper[j] || (std::isinf(p.lower[j]) && std::isinf(p.upper[j]))) {
      sink(std::isinf(p.lower[j]) ? fmt::format(" FR bound {}\n", name)
                                  : fmt::format(" FX bound {} {}\n", name, p.lower[j]));
      continue;
    }
    if (p.lower[j] != 0 || p.upper[j] < 0)
      sink(std::isinf(p.lower[j]) ? fmt::format(" MI bound {}\n", name)
                                  : fmt::format(" LO bound {} {}\n", name, p.lower[j]));
    if (p.upper[j] < infinity || p.integer[j])
      sink(std::isinf(p.upper[j]) ? fmt::format(" PL bound {}\n", name)
                                  : fmt::format(" UP bound {} {}\n", name, p.upper[j]));
  }
  sink("ENDATA\n");
}

void write_lp(const ConicProblem& problem, const Labels& labels, const TextSink& sink) {
  const LinearFile file(problem, labels);
  const ConicProblem& p = file.problem;
  const auto write_form = [&](const std::string& name, Entries entries) {
    std::string line = " " + name + ":";
    if (entries.empty()) line += " 0 " + file.variables[0];
    for (const Entry& entry : entries) {
      if (line.size() > 60) sink(std::exchange(line, " ") + "\n");
      line += fmt::format(" {} {} {}", entry.value < 0 ? '-' : '+', std::abs(entry.value), file.variables[entry.index]);
    }
    sink(line);
  };
  // Every variable is named in the objective, which keeps their order.
  std::vector<Entry> costs;
  for (int j = 0; j < p.variable_count(); ++j) costs.push_back({j, p.cost[j]});
  sink(p.maximize ? "Maximize\n" : "Minimize\n");
  write_form(file.objective, costs);
  sink("\nSubject To\n");
  for (const LinearFile::Side& side : file.sides) {
    write_form(side.name, p.rows[side.row]);
    sink(fmt::format(" {} {}\n", side.relation == 'E' ? "=" : side.relation == 'G' ? ">=" : "<=", side.value));
  }
  sink("Bounds\n");
  for (int j = 0; j < p.variable_count(); ++j) {
    if (p.lower[j] != 0 || p.upper[j] < infinity)
      sink(fmt::format(" {:+} <= {} <= {:+}\n", p.lower[j], file.variables[j], p.upper[j]));
  }
  if (p.integer_count() > 0) sink("Generals\n");
  for (int j = 0; j < p.variable_count(); ++j) {
    if (p.integer[j]) sink(" " + file.variables[j] + "\n");
  }
  sink("End\n");
}

}  // namespace conifer
