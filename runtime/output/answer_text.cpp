#include "runtime/output/answer_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "grammar/diagnostic.hpp"
#include "grammar/encoding.hpp"
#include "runtime/output/display.hpp"
#include "runtime/solving/duals.hpp"

namespace conifer {
namespace {

std::string dump(const nlohmann::json& value) {
  return value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

/// One more key of the result, if the solver has given duals: by name, or as a list for a file without names.
void write_duals(const Answer& answer, const TextSink& sink) {
  if (answer.solution.row_duals.empty() && answer.solution.member_duals.empty()) return;
  const bool named = answer.names_rows();
  const std::vector<double> duals = named ? answer.solution.row_duals : conic_duals(answer);
  if (duals.empty()) return;
  sink(named ? ",\n  \"duals\": {" : ",\n  \"y\": [");
  for (std::size_t i = 0; i < duals.size(); ++i)
    sink(fmt::format("{}\n    {}{}", i > 0 ? "," : "", named ? dump(answer.row_name(i)) + ": " : "", dump(duals[i])));
  sink(named ? "\n  }" : "\n  ]");
}

}  // namespace

std::string status_line(const Answer& answer, int digits) {
  const Solution& solution = answer.solution;
  std::string line(name_of(solution.status));
  const bool proven = solution.status <= Status::unbounded;
  if (solution.objective) {
    line += fmt::format(": {} = {}", answer.objective_name, display_number(*solution.objective, digits));
  } else if (!proven) {
    line += ": no feasible point was found";
  }
  if (const auto gap = solution.gap(); solution.bound && (!proven || gap > Settings{}.gap)) {
    line += fmt::format(", bound {}", display_number(*solution.bound, digits)) +
            (gap ? fmt::format(", gap {:.3g}%", 100 * *gap) : "");
  }
  return line + "\n";
}

std::string variable_listing(const Answer& answer, int digits) {
  constexpr std::size_t most_lines = 500;
  const std::vector<double>& x = answer.solution.x;
  double largest = 0;
  for (const double value : x) largest = std::max(largest, std::abs(value));
  const double noise = 1e-8 * std::clamp(largest, 1e-3, 1.0);
  std::vector<std::pair<std::string, double>> lines;
  std::size_t nonzeros = 0;
  std::size_t width = 0;
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (std::abs(x[j]) <= noise || ++nonzeros > most_lines) continue;
    lines.emplace_back(answer.name_of(j), x[j]);
    width = std::max(width, count_characters(lines.back().first));
  }
  std::string text;
  for (const auto& [name, value] : lines)
    text += fmt::format("  {}{}  {}\n", name, std::string(width - count_characters(name), ' '),
                        display_number(value, digits));
  if (nonzeros > most_lines) text += fmt::format("  ... and {} more; --json writes them all\n", nonzeros - most_lines);
  if (nonzeros < x.size())
    text += fmt::format("  ({} at zero)\n", counted(x.size() - nonzeros, nonzeros > 0 ? "other variable" : "variable"));
  return text;
}

void write_json(const Answer& answer, const TextSink& sink) {
  using Json = nlohmann::json;
  const Solution& solution = answer.solution;
  const auto number = [](std::optional<double> value) { return value ? Json(*value) : Json(); };
  const auto field = [&](std::string_view key, const Json& value) {
    sink(fmt::format("  \"{}\": {},\n", key, dump(value)));
  };
  sink("{\n");
  field("format_version", json_format_version);
  field("status", name_of(solution.status));
  field("objective", number(solution.objective));
  field("bound", number(solution.bound));
  field("gap", number(solution.gap()));
  field("nodes", solution.nodes);
  field("seconds", solution.seconds);
  field("work", solution.work);
  field("max_violation", solution.objective ? Json(solution.max_violation) : Json());
  // The variables are streamed, which keeps their order and takes no memory.
  const bool named = static_cast<bool>(answer.variable_name);
  const auto point = [&](const std::vector<double>& x, std::string_view indent) {
    sink(fmt::format("\"{}\": {}", named ? "variables" : "x", !solution.objective ? "null" : named ? "{" : "["));
    for (std::size_t j = 0; j < x.size(); ++j)
      sink(fmt::format("{}\n{}  {}{}", j > 0 ? "," : "", indent, named ? dump(answer.variable_name(j)) + ": " : "",
                       dump(x[j])));
    if (solution.objective) sink(fmt::format("\n{}{}", indent, named ? '}' : ']'));
  };
  sink("  ");
  point(solution.x, "  ");
  write_duals(answer, sink);
  for (const PooledPoint& pooled : solution.pool) {
    sink(fmt::format("{}\n    {{\"objective\": {}, ", &pooled == solution.pool.data() ? ",\n  \"pool\": [" : ",",
                     dump(pooled.objective)));
    point(pooled.x, "    ");
    sink(&pooled == &solution.pool.back() ? "}\n  ]" : "}");
  }
  sink("\n}\n");
}

}  // namespace conifer
