#include "runtime/output/ampl_solution.hpp"

#include <fmt/format.h>

namespace conifer {
namespace {

/// An empty line would end the message, and so would the word `Options` on a line of its own.
void write_message(std::string_view message, const TextSink& sink) {
  while (!message.empty()) {
    const std::string_view line = message.substr(0, message.find('\n'));
    sink(fmt::format("{}{}\n", line.empty() || line.starts_with("Options") ? " " : "", line));
    message.remove_prefix(std::min(message.size(), line.size() + 1));
  }
  sink("\n");
}

/// The kind is 4 for the real numbers of variables, and 7 for the problem's.
void write_suffix(int kind, std::string_view name, Point values, const TextSink& sink) {
  const auto count = std::ranges::count_if(values, [&](double value) { return value != 0 || values.size() == 1; });
  if (count > 0) sink(fmt::format("suffix {} {} {} 0 0\n{}\n", kind, count, name.size() + 1, name));
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (values[k] != 0 || values.size() == 1) sink(fmt::format("{} {}\n", k, values[k]));
  }
}

}  // namespace

int ampl_result_code(const Solution& solution) {
  const int limit = solution.objective ? 400 : 470;
  switch (solution.status) {
    case Status::optimal: return 0;
    case Status::infeasible: return 200;
    case Status::unbounded: return 300;
    case Status::interrupted: return limit + 1;
    case Status::time_limit: return limit + 2;
    case Status::node_limit: return limit + 4;
    case Status::memory_limit: return limit;
    default: return 550;
  }
}

void write_ampl_solution(const AmplSolution& solution, const NlEnvelope& envelope, const TextSink& sink) {
  write_message(solution.message, sink);
  // Readers find the counts by the options before them, so there must be some.
  const std::vector<int> options = envelope.options.size() >= 3 ? envelope.options : std::vector{1, 1, 0};
  const bool has_tolerance = envelope.bound_tolerance && options == envelope.options;
  const Point duals = Point(solution.duals).first(std::min(solution.duals.size(), envelope.algebraic_rows));
  sink(fmt::format("Options\n{}\n{}\n{}\n{}\n{}\n{}\n", options.size() + (has_tolerance ? 2 : 0),
                   fmt::join(options, "\n"), envelope.algebraic_rows, duals.size(), envelope.variables,
                   solution.values.size()));
  if (has_tolerance) sink(fmt::format("{}\n", envelope.bound_tolerance.value_or(0)));
  for (const Point numbers : {duals, Point(solution.values)}) {
    for (const double number : numbers) sink(fmt::format("{}\n", number + 0.0));
  }
  sink(fmt::format("objno 0 {}\n", solution.code));
  write_suffix(4, "rc", solution.reduced_costs, sink);
  if (solution.bound) write_suffix(7, "bestbound", {&*solution.bound, 1}, sink);
}

}  // namespace conifer
