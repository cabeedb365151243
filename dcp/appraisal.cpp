#include "dcp/appraisal.hpp"

#include <algorithm>

#include "dcp/atoms/table.hpp"
#include "dcp/conic/violation.hpp"
#include "dcp/discrete/grid.hpp"

namespace conifer {
namespace {

class Appraiser {
 public:
  Appraiser(const Graph& graph, const Formulation& formulation, Point x)
      : graph_(graph), formulation_(formulation), x_(x) {
    nodes.reserve(graph.size());
    while (nodes.size() < graph.size()) nodes.push_back(derive(Ref::to_node(nodes.size())));
  }

  [[nodiscard]] double value(Ref ref) const { return value_of(ref, x_, nodes); }

  [[nodiscard]] double largest_term(Ref body) const {
    double largest = 1;
    for (const Term& term : Sum(graph_, {body}).terms) {
      largest = std::max(largest, std::abs(term.coefficient * value(term.ref)));
      // The terms of a semidefinite constraint are its entries.
      if (!is_call(term.ref, atom::psd)) continue;
      for (const Term& entry : graph_.operands(term.ref)) largest = std::max(largest, std::abs(value(entry.ref)));
    }
    return largest;
  }

  std::vector<double> nodes;

 private:
  [[nodiscard]] bool is_call(Ref ref, const Atom& atom) const {
    return graph_.is(ref, Graph::Op::call) && atoms()[graph_.function(ref)] == &atom;
  }

  [[nodiscard]] double derive(Ref node) const {
    if (is_call(node, atom::comparison)) return comparison(node);
    const auto table =
        is_call(node, atom::interp) ? formulation_.table_columns.find(node.index()) : formulation_.table_columns.end();
    return table != formulation_.table_columns.end() ? limit_near(node, x_[table->second])
                                                     : graph_.value(node, x_, nodes, atom_functions());
  }

  /// A cone holds only to the tolerance of its terms. An affine comparison gets less, so that its negation stays apart.
  [[nodiscard]] double comparison(Ref node) const {
    const Ref body = graph_.operands(node)[0].ref;
    const double slack = largest_term(body) * feasibility_tolerance * (graph_.is_affine(body) ? 1e-3 : 1);
    return atom::holds_between(value(body), graph_.parameters(node)[0], graph_.parameters(node)[1], slack) ? 1 : 0;
  }

  [[nodiscard]] double limit_near(Ref table, double claimed) const {
    std::vector<double> arguments;
    for (const Term& argument : graph_.operands(table)) arguments.push_back(value(argument.ref));
    const std::vector<double> limits = Grid::of_table(arguments.size(), graph_.parameters(table)).values_at(arguments);
    return limits.empty() ? std::nan("")
                          : std::ranges::min(limits, {}, [&](double limit) { return std::abs(limit - claimed); });
  }

  const Graph& graph_;
  const Formulation& formulation_;
  Point x_;
};

}  // namespace

Appraisal appraise(const Instance& instance, const Formulation& formulation, Point x) {
  Appraiser appraiser(*instance.graph, formulation, x);
  Appraisal result{appraiser.value(instance.objective)};
  if (!std::isfinite(result.objective)) result.objective = formulation.problem.objective(x);
  for (const Row& row : instance.rows) {
    const double value = appraiser.value(row.body);
    if (!std::isfinite(value) || (value >= row.lower && value <= row.upper)) continue;
    result.violation =
        std::max(result.violation, std::max(row.lower - value, value - row.upper) / appraiser.largest_term(row.body));
  }
  result.nodes = std::move(appraiser.nodes);
  return result;
}

}  // namespace conifer
