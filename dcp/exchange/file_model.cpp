#include "dcp/exchange/file_model.hpp"

#include <array>

#include "dcp/atoms/atom.hpp"

namespace conifer {

InstanceBuilder::InstanceBuilder() : InstanceBuilder(std::make_shared<Graph>()) {}

InstanceBuilder::InstanceBuilder(const std::shared_ptr<Graph>& own) : graph(*own), conditions(*own, atom_functions()) {
  instance.graph = own;
  instance.symbols = std::make_shared<Symbols>();
  instance.sites.emplace_back();
  instance.has_legible_source = false;
  auto one = std::make_shared<Set>(0);
  one->append({});
  scalar_ = one;
}

Site InstanceBuilder::add_site(Span span) {
  instance.sites.push_back(span);
  return static_cast<Site>(instance.sites.size() - 1);
}

void InstanceBuilder::add_variable(std::string name, Span span) {
  instance.variables.push_back({std::move(name), span, scalar_, instance.variable_count()});
  instance.lower.push_back(-infinity);
  instance.upper.push_back(infinity);
  instance.integer.push_back(false);
}

void InstanceBuilder::add_numbered_variables(std::string name, std::size_t count, Span span) {
  auto numbers = std::make_shared<Set>(1);
  for (std::size_t k = 1; k <= count; ++k) numbers->append(std::array{Value(static_cast<double>(k))});
  instance.variables.push_back({std::move(name), span, numbers, instance.variable_count()});
  instance.lower.resize(instance.lower.size() + count, -infinity);
  instance.upper.resize(instance.lower.size(), infinity);
  instance.integer.resize(instance.lower.size());
}

void InstanceBuilder::add_row(std::string name, Span span, Row row) {
  instance.constraints.push_back({std::move(name), span, scalar_, instance.rows.size()});
  instance.rows.push_back(row);
}

Row InstanceBuilder::row(Sum body, double lower, double upper) {
  body.normalize();
  return {graph.unshared_sum(body.terms, 0), side_of(body, lower), side_of(body, upper)};
}

Row InstanceBuilder::requirement(Term condition) { return row(Sum(graph, condition), 1, infinity); }

Row InstanceBuilder::special_set(int order, std::span<const int> columns, Site site) {
  std::vector<Term> terms;
  for (const int j : columns) terms.push_back({Ref::to_variable(j), site});
  return requirement(conditions.construct(order == 1 ? Construct::sos1 : Construct::sos2, terms, site));
}

}  // namespace conifer
