#include "dcp/conic/formats/written_problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <locale>
#include <unordered_set>

#include "dcp/conic/formats/line_reader.hpp"
#include "dcp/conic/formats/linear_formats.hpp"

namespace conifer {
namespace {

/// Some readers take these for what they mean in an MPS file, wherever they stand and in any case.
constexpr std::array<std::string_view, 26> mps_words{
    "name",    "objsense", "objname", "rows",     "columns",    "rhs",      "ranges",   "sets",     "endata",
    "marker",  "quadobj",  "qmatrix", "qsection", "qcmatrix",   "csection", "lazycons", "usercuts", "delayedrows",
    "gencons", "pwlnam",   "pwlcon",  "s1",       "indicators", "s2",       "objsens",  "modelcuts"};

/// Some also read a number off the front of `inflow` or `nanny`.
bool is_misread(const std::string& name) {
  const std::string word = lowered(name);
  return is_lp_keyword(word) || std::ranges::find(mps_words, word) != mps_words.end() || word.starts_with("inf") ||
         word.starts_with("nan") || !std::isalpha(name[0], std::locale::classic());
}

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
    if (name[0] != '_' && is_misread(name)) name.insert(0, "_");
    while (!taken_.insert(name).second) name += fmt::format("_{}", index);
    return name;
  }

 private:
  std::unordered_set<std::string> taken_;
};

}  // namespace

WrittenProblem::WrittenProblem(const ExtendedProblem& given, const Labels& labels)
    : ExtendedProblem(with_cones_as_rows(given)) {
  SafeNames names;
  objective = names.make("objective", 'r', 0);
  for (int j = 0; j < problem.variable_count(); ++j) variables.push_back(names.make(labels.of_variable(j), 'x', j));
  std::vector<std::string> rows;
  for (int i = 0; i < problem.rows.size(); ++i) rows.push_back(names.make(labels.of_row(i), 'r', i));
  if (problem.offset != 0 || variables.empty()) {
    variables.push_back(names.make("constant", 'x', problem.add_variable(1, 1)));
    problem.cost.back() = problem.offset;
  }
  for (int i = 0; i < problem.rows.size(); ++i) {
    const double lower = problem.row_lower[i];
    const double upper = problem.row_upper[i];
    if (lower > -infinity) sides.push_back({i, rows[i], lower == upper ? 'E' : 'G', lower});
    if (upper < infinity && lower != upper)
      sides.push_back({i, lower > -infinity ? names.make(rows[i] + "_upper", 'r', i) : rows[i], 'L', upper});
  }
  for (const Extensions::NamedSet& set : extensions.sets)
    set_names.push_back(names.make(set.name, 'o', static_cast<int>(set_names.size())));
}

std::span<const Product> WrittenProblem::products_of(int row) const {
  const auto found = extensions.quadratics.find(row);
  return found != extensions.quadratics.end() ? std::span(found->second.products) : std::span<const Product>();
}

}  // namespace conifer
