#include "runtime/explain/infeasibility.hpp"

#include <algorithm>
#include <cmath>

#include <utility>
#include "dcp/atoms/atom.hpp"
#include "frontend/model/expression_text.hpp"
#include "runtime/explain/certificates.hpp"
#include "runtime/explain/patterns.hpp"
#include "runtime/output/display.hpp"

namespace conifer {
namespace {

/// Up to so many things are listed one by one, and more by their declarations.
constexpr std::size_t most_single_lines = 12;
constexpr int shown_digits = 6;

std::string describe(const Demand& demand, const Instance& instance, const Sources& sources) {
  using enum Demand::Kind;
  const auto k = static_cast<std::size_t>(demand.index);
  if (demand.kind == objective_domain)
    return "the domain of " + instance.objective_name + place_of(sources, instance.objective_span);
  if (demand.kind == row) {
    return fmt::format("{}: {}{}", instance.row_name(k),
                       ExpressionText(instance, *instance.graph, atom_functions(), 5).of(instance.rows[k]),
                       place_of(sources, Instance::family(instance.constraints, k).span));
  }
  const std::string condition = demand.kind == integrality   ? "is integer"
                                : demand.kind == lower_bound ? ">= " + format_number(instance.lower[k])
                                                             : "<= " + format_number(instance.upper[k]);
  return fmt::format("{} {}{}", instance.variable_name(k), condition,
                     place_of(sources, Instance::family(instance.variables, k).span));
}

/// `X[*, 1..3] >= 0`, or with unlike bounds `X[*, 1..3] >= their lower bounds`.
std::string describe_bounds(Demand::Kind kind, const MemberGroup& group, const Instance& instance) {
  if (kind == Demand::Kind::integrality) return "are integer";
  const bool is_lower = kind == Demand::Kind::lower_bound;
  const std::vector<double>& bounds = is_lower ? instance.lower : instance.upper;
  const bool are_alike =
      std::ranges::all_of(group.indices, [&](std::size_t j) { return bounds[j] == bounds[group.indices[0]]; });
  return (is_lower ? ">= " : "<= ") + (are_alike ? format_number(bounds[group.indices[0]]) : "their bounds");
}

std::string list_demands(const std::vector<Demand>& demands, const Instance& instance, const Sources& sources) {
  using enum Demand::Kind;
  std::string text;
  if (demands.size() <= most_single_lines) {
    for (const Demand& demand : demands) text += "  " + describe(demand, instance, sources) + "\n";
    return text;
  }
  for (const Demand::Kind kind : {row, lower_bound, upper_bound, integrality}) {
    std::vector<std::size_t> indices;
    for (const Demand& demand : demands) {
      if (demand.kind == kind) indices.push_back(demand.index);
    }
    for (const MemberGroup& group :
         grouped_by_declaration(kind == row ? instance.constraints : instance.variables, indices)) {
      const Demand first{kind, static_cast<int>(group.indices[0])};
      const std::string pattern = pattern_of(group, *instance.symbols);
      text += group.indices.size() == 1 ? "  " + describe(first, instance, sources) + "\n"
              : kind == row             ? fmt::format("  {}, such as {}\n", pattern, describe(first, instance, sources))
                                        : fmt::format("  {} {}{}\n", pattern, describe_bounds(kind, group, instance),
                                                      place_of(sources, group.family->span));
    }
  }
  const Demand domain{objective_domain, 0};
  return std::ranges::count(demands, domain) > 0 ? text + "  " + describe(domain, instance, sources) + "\n" : text;
}

/// Lines for the entries that are not 0, such as "x falls by 2".
std::string list_moves(Point moves, const std::vector<Family>& families, const Instance& instance,
                       const Sources& sources) {
  std::string text;
  const bool is_short =
      std::cmp_less_equal(std::ranges::count_if(moves, [](double move) { return move != 0; }), most_single_lines);
  for (const double sign : {1, -1}) {
    std::vector<std::size_t> indices;
    for (std::size_t k = 0; k < moves.size(); ++k) {
      if (sign * moves[k] > 0) indices.push_back(k);
    }
    std::vector<MemberGroup> groups = grouped_by_declaration(families, is_short ? std::vector<std::size_t>() : indices);
    for (std::size_t k = 0; is_short && k < indices.size(); ++k)
      groups.push_back({&Instance::family(families, indices[k]), {indices[k]}});
    for (const MemberGroup& group : groups) {
      double total = 0;
      for (const std::size_t k : group.indices) total += sign * moves[k];
      const bool is_one = group.indices.size() == 1;
      text += fmt::format("  {} {}{} by {}{}{}\n", pattern_of(group, *instance.symbols), sign > 0 ? "rise" : "fall",
                          is_one ? "s" : "", display_number(total, shown_digits), is_one ? "" : " in all",
                          place_of(sources, group.family->span));
    }
  }
  return text;
}

Hooks hooks_of(const SolveContext& context) {
  Hooks hooks;
  hooks.interrupt = context.means.interrupt;
  return hooks;
}

/// How the sides of the rows must move for a point to exist.
struct Mending {
  std::vector<double> moves;
  double total = 0;
  bool is_least = false;
};

std::optional<Mending> least_mending(const Instance& instance, const ConicProblem& problem,
                                     const SolveContext& context) {
  constexpr std::int64_t most_nodes = 2000;
  const Settings settings{
      .deadline = context.options.deadline, .node_limit = most_nodes, .relax = context.options.relax, .duals = false};
  const Solution solution = least_violation(problem, instance.rows.size(), settings, hooks_of(context));
  if (!solution.objective) return std::nullopt;
  const Point x = Point(solution.x).first(instance.variable_count());
  const std::vector<double> nodes = instance.graph->values(x, atom_functions());
  Mending mending{{}, 0, solution.status == Status::optimal};
  for (const Row& row : instance.rows) {
    const double value = value_of(row.body, x, nodes);
    mending.moves.push_back(std::isfinite(value) ? value - std::max(row.lower, std::min(value, row.upper)) : 0);
  }
  const double noise = feasibility_tolerance * largest_magnitude(mending.moves);
  for (double& move : mending.moves) {
    move = std::abs(move) > noise ? move : 0;
    mending.total += std::abs(move);
  }
  return mending.total > 0 ? std::optional(std::move(mending)) : std::nullopt;
}

std::string describe_mending(const SolvedModel& model, const Conflict& conflict, const Sources& sources,
                             const SolveContext& context) {
  std::string text;
  // The conflict may need the bounds that it leaves out to have a formulation.
  ErrorList().attempt([&] {
    const Instance part = restricted_instance(model.instance, conflict.demands);
    const std::optional<Mending> own =
        least_mending(part, formulate(part, model.formulation.settings).problem, context);
    if (!own || !own->is_least) return;
    const auto largest = std::ranges::max_element(own->moves, {}, [](double move) { return std::abs(move); });
    const bool is_single = std::abs(*largest) == own->total;
    text = fmt::format("They fail by {}{}.\n", display_number(own->total, shown_digits),
                       is_single ? ", measured at " + part.row_name(largest - own->moves.begin()) : " in all");
  });
  const std::optional<Mending> whole = least_mending(model.instance, model.formulation.problem, context);
  if (!whole) return text;
  return text + fmt::format("{} that mends the whole model moves the sides of constraints by {} in all:\n{}",
                            whole->is_least ? "The least change" : "One change",
                            display_number(whole->total, shown_digits),
                            list_moves(whole->moves, model.instance.constraints, model.instance, sources));
}

}  // namespace

std::string place_of(const Sources& sources, Span span) {
  if (!span.known()) return "";
  const Location location = sources.locate(span);
  return fmt::format("  ({}:{})", location.file, location.line);
}

std::string why_infeasible(const SolvedModel& model, const Sources& sources, const SolveContext& context) {
  const Conflict conflict =
      find_conflict(model.instance, model.formulation, context.options.deadline, context.means.interrupt);
  const std::string heading = conflict.is_minimal
                                  ? "These cannot all hold, and without any one of them the rest can:\n"
                                  : "These cannot all hold. The search was cut short, so the set may not be minimal:\n";
  return heading + list_demands(conflict.demands, model.instance, sources) +
         describe_mending(model, conflict, sources, context);
}

std::string why_unbounded(const SolvedModel& model, const Sources& sources, const SolveContext& context) {
  const ConicProblem& problem = model.formulation.problem;
  // A ray of the relaxation may cross from one alternative to another.
  const std::vector<double> ray = problem.sets.empty()
                                      ? sparse_ray(problem, model.instance.variable_count(),
                                                   {.deadline = context.options.deadline}, hooks_of(context))
                                      : std::vector<double>();
  if (ray.empty()) return "The objective improves without end, but no single direction was found.\n";
  std::string text = "The objective improves without end as these run away:\n" +
                     list_moves(ray, model.instance.variables, model.instance, sources);
  if (!model.instance.graph->is_affine(model.instance.objective)) return text;
  double gain = 0;
  for (std::size_t j = 0; j < ray.size(); ++j) gain += problem.cost[j] * ray[j];
  return text + fmt::format("Each such step changes {} by {}.\n", model.instance.objective_name,
                            display_number(gain, shown_digits));
}

}  // namespace conifer
