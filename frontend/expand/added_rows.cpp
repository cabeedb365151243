#include "frontend/expand/added_rows.hpp"
#include <algorithm>
#include <array>
#include <numeric>
#include "frontend/evaluate/domains.hpp"
#include "frontend/expand/expander.hpp"
#include "frontend/expand/extract.hpp"

namespace conifer {
namespace {

std::size_t column_in(const Instance& instance, Evaluator& evaluator, std::size_t model_column, Span use) {
  const auto [entity, position] = member_at_column(evaluator.model(), model_column);
  const Tuple subscripts = (*entity->members)[position];
  const auto family = std::ranges::find(instance.variables, entity->name, &Family::name);
  const int own = family == instance.variables.end()   ? -1
                  : family->members == entity->members ? static_cast<int>(position)
                                                       : family->members->find(subscripts);
  if (own < 0)
    fail(use, "{} is no variable of the problem that is being solved", evaluator.name_of(*entity, subscripts));
  return family->first + own;
}

}  // namespace

std::vector<AddedRow> expand_for(const Instance& instance, Evaluator& evaluator, Entity& constraint) {
  Expander expander(evaluator);
  std::vector<AddedRow> rows;
  for (std::size_t k = 0; k < evaluator.members(constraint)->size(); ++k) {
    Instance single;
    single.rows.push_back(expander.row({&constraint, k}));
    single.graph = evaluator.model().expansion.graph;
    const Extract part(single, {});
    part.apply(single);
    AddedRow& added = rows.emplace_back(AddedRow{single.graph, single.rows[0], {}});
    for (const std::size_t column : part.columns())
      added.columns.push_back(column_in(instance, evaluator, column, constraint.span));
  }
  return rows;
}

void append_rows(Instance& instance, const std::string& name, std::span<const AddedRow> rows) {
  const auto graph = std::make_shared<Graph>(*instance.graph);
  if (instance.node_origins.empty()) {
    instance.node_origins.resize(graph->size());
    std::iota(instance.node_origins.begin(), instance.node_origins.end(), 0);
  }
  const auto members = std::make_shared<Set>(1);
  instance.constraints.push_back({name, {}, members, instance.rows.size()});
  for (const AddedRow& added : rows) {
    // Node 0 is the same in all graphs.
    const std::size_t shift = graph->size() - 1;
    const auto moved = [&](Ref ref) {
      if (ref.is_variable()) return Ref::to_variable(added.columns[ref.index()]);
      return ref == Ref() ? ref : Ref::to_node(shift + ref.index());
    };
    for (std::size_t node = 1; node < added.graph->size(); ++node) {
      const std::span<const Term> own = added.graph->operands(Ref::to_node(node));
      std::vector<Term> operands(own.begin(), own.end());
      for (Term& term : operands) term.ref = moved(term.ref);
      graph->copy(*added.graph, Ref::to_node(node), operands);
    }
    instance.rows.push_back({moved(added.row.body), added.row.lower, added.row.upper});
    members->append(std::array{Value(static_cast<double>(members->size() + 1))});
  }
  instance.graph = graph;
}

}  // namespace conifer
