#include "dcp/conic/formats/extensions.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

namespace conifer {
namespace {

void give_members_variables(ConicProblem& problem, const Cone& cone, std::vector<Affine>& members) {
  std::unordered_set<int> used;
  for (int k = 0; k < cone.size; ++k) {
    Affine& member = members[k];
    const double least = cone.is_nonnegative(k) ? 0 : -infinity;
    if (member.terms.empty() && member.constant > least) continue;
    const bool is_variable = member.terms.size() == 1 && member.terms[0].value == 1 && member.constant == 0;
    if (is_variable && problem.lower[member.terms[0].index] >= least && used.insert(member.terms[0].index).second)
      continue;
    const Affine own = Affine::variable(problem.add_variable(least));
    problem.add_row(own - member, 0, 0);
    member = own;
  }
}

void add_cone_as_row(ExtendedProblem& to, const Cone& cone, const std::vector<Affine>& members) {
  Affine rest;
  std::vector<Product> products;
  const auto add_product = [&](double factor, const Affine& a, const Affine& b) {
    if (a.terms.empty() || b.terms.empty()) {
      rest.add(a.terms.empty() ? b : a, factor * (a.terms.empty() ? a : b).constant);
    } else {
      products.push_back({a.terms[0].index, b.terms[0].index, factor});
    }
  };
  add_product(-cone.heads(), members[0], members[cone.heads() - 1]);
  for (int k = cone.heads(); k < cone.size; ++k) add_product(1, members[k], members[k]);
  normalize(products);
  const int row = to.problem.add_row(std::move(rest), -infinity, 0);
  if (!products.empty()) to.extensions.quadratics[row] = {std::move(products)};
}

}  // namespace

void normalize(std::vector<Product>& products) {
  for (Product& product : products) {
    if (product.first > product.second) std::swap(product.first, product.second);
  }
  const auto pair_of = [](const Product& product) { return std::pair(product.first, product.second); };
  std::ranges::stable_sort(products, {}, pair_of);
  std::size_t kept = 0;
  for (const Product product : products) {
    if (kept > 0 && pair_of(products[kept - 1]) == pair_of(product)) {
      products[kept - 1].value += product.value;
    } else {
      products[kept++] = product;
    }
  }
  products.resize(kept);
  std::erase_if(products, [](const Product& product) { return product.value == 0; });
}

ExtendedProblem with_cones_as_rows(ExtendedProblem given) {
  ConicProblem& problem = given.problem;
  for (SpecialSet& set : std::exchange(problem.sets, {})) given.extensions.sets.push_back({std::move(set)});
  for (auto& [cone, members] : problem.take_cones()) {
    give_members_variables(problem, cone, members);
    if (cone.kind == ConeKind::second_order || cone.kind == ConeKind::rotated) {
      add_cone_as_row(given, cone, members);
    } else {
      problem.add_cone(cone.kind, std::move(members), cone.weights);
    }
  }
  return given;
}

}  // namespace conifer
