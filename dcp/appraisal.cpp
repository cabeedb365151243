#include "dcp/appraisal.hpp"

#include <algorithm>

#include "dcp/atoms/grid.hpp"
#include "dcp/atoms/table.hpp"
#include "dcp/conic/violation.hpp"
#include "dcp/sizes.hpp"

namespace conifer {
namespace {

class Appraiser {
 public:
  Appraiser(const Instance& instance, const Formulation& formulation, Point x)
      : instance_(instance), graph_(*instance.graph), formulation_(formulation), x_(x) {
    nodes.reserve(graph_.size());
    while (nodes.size() < graph_.size()) nodes.push_back(derive(Ref::to_node(nodes.size())));
  }

  [[nodiscard]] double value(Ref ref) const { return value_of(ref, x_, nodes); }

  /// What a row's violation is a share of. The solver has held the row's cones to their own units, however small.
  [[nodiscard]] double scale(const Row& row) const { return std::max({1.0, unit(row), largest_term(row.body)}); }

  std::vector<double> nodes;

 private:
  [[nodiscard]] bool is_call(Ref ref, const Atom& atom) const {
    return graph_.is(ref, Graph::Op::call) && atoms()[graph_.function(ref)] == &atom;
  }

  [[nodiscard]] double largest_term(Ref body) const {
    double largest = 0;
    for (const Term& term : Sum(graph_, {body}).terms) {
      largest = std::max(largest, std::abs(term.coefficient * value(term.ref)));
      // The terms of a semidefinite constraint are its entries.
      if (!is_call(term.ref, atom::psd)) continue;
      for (const Term& entry : graph_.operands(term.ref)) largest = std::max(largest, std::abs(value(entry.ref)));
    }
    return largest;
  }

  /// Of a row's sides and terms, whatever the point.
  [[nodiscard]] double unit(const Row& row) const {
    if (formulation_.typical_nodes.empty()) return 1;
    std::vector<double> magnitudes{row.lower, row.upper};
    for (const Term& term : Sum(graph_, {row.body}).terms)
      magnitudes.push_back(term.coefficient *
                           value_of(term.ref, formulation_.typical_variables, formulation_.typical_nodes));
    return unit_among(magnitudes);
  }

  /// How much a body can vary within the declared bounds.
  [[nodiscard]] double width(Ref body) const {
    if (!graph_.is_affine(body)) return infinity;
    double total = 0;
    for (const Term& term : Sum(graph_, {body}).terms)
      total += std::abs(term.coefficient) * (instance_.upper[term.ref.index()] - instance_.lower[term.ref.index()]);
    return total;
  }

  [[nodiscard]] bool has_only_integers(Ref body) const {
    return std::ranges::all_of(variables_under(graph_, {body}), [&](int j) { return instance_.integer[j]; });
  }

  [[nodiscard]] double derive(Ref node) const {
    if (is_call(node, atom::sos1) || is_call(node, atom::sos2)) return special_set(node);
    if (is_call(node, atom::comparison)) return comparison(node);
    const auto table =
        is_call(node, atom::interp) ? formulation_.table_columns.find(node.index()) : formulation_.table_columns.end();
    return table != formulation_.table_columns.end() ? limit_near(node, x_[table->second])
                                                     : graph_.value(node, x_, nodes, atom_functions());
  }

  /// A cone holds only to the tolerance of its terms. An affine comparison gets less, so that its negation stays apart,
  /// and its side earns tolerance only up to the body's width, so that a far origin earns none.
  [[nodiscard]] double comparison(Ref node) const {
    constexpr double affine_share = 1e-3;
    const Row row{graph_.operands(node)[0].ref, graph_.parameters(node)[0], graph_.parameters(node)[1]};
    const double own_unit = std::min(1.0, unit(row));
    const double of_terms = largest_term(row.body) * (graph_.is_affine(row.body) ? affine_share : 1);
    const auto is_met = [&](double excess, double side) {
      if (excess <= 0 || std::isinf(side)) return !std::isnan(value(row.body));
      const double of_side = std::min(std::abs(side), width(row.body));
      return excess <= feasibility_tolerance * std::max({own_unit, of_terms, of_side}) &&
             (excess <= atom::within_a_whole_number ||
              (excess <= feasibility_tolerance * of_terms && !has_only_integers(row.body)));
    };
    return is_met(row.lower - value(row.body), row.lower) && is_met(value(row.body) - row.upper, row.upper) ? 1 : 0;
  }

  [[nodiscard]] double special_set(Ref set) const {
    std::vector<double> members;
    for (const Term& member : graph_.operands(set)) members.push_back(value(member.ref) / unit({member.ref}));
    return special_set_violation(members, is_call(set, atom::sos1) ? 1 : 2) <= feasibility_tolerance ? 1 : 0;
  }

  [[nodiscard]] double limit_near(Ref table, double claimed) const {
    std::vector<double> arguments;
    for (const Term& argument : graph_.operands(table)) arguments.push_back(value(argument.ref));
    const std::vector<double> limits = Grid::of_table(arguments.size(), graph_.parameters(table)).values_at(arguments);
    return limits.empty() ? std::nan("")
                          : std::ranges::min(limits, {}, [&](double limit) { return std::abs(limit - claimed); });
  }

  const Instance& instance_;
  const Graph& graph_;
  const Formulation& formulation_;
  Point x_;
};

}  // namespace

Appraisal appraise(const Instance& instance, const Formulation& formulation, Point x) {
  Appraiser appraiser(instance, formulation, x);
  Appraisal result{appraiser.value(instance.objective)};
  if (!std::isfinite(result.objective)) result.objective = formulation.problem.objective(x);
  for (const Row& row : instance.rows) {
    // An affine row is in the conic problem as it stands, and has been measured there in its own unit.
    if (instance.graph->is_affine(row.body)) continue;
    const double value = appraiser.value(row.body);
    if (!std::isfinite(value) || (value >= row.lower && value <= row.upper)) continue;
    result.violation =
        std::max(result.violation, std::max(row.lower - value, value - row.upper) / appraiser.scale(row));
  }
  result.nodes = std::move(appraiser.nodes);
  return result;
}

}  // namespace conifer
