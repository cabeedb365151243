#include "frontend/model/graph.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <new>

#include "grammar/watch.hpp"

namespace conifer {

Ref Graph::append(Op op, std::size_t function, std::span<const Term> operands, Numbers parameters) {
  if (terms_.size() + operands.size() + nodes_.size() >= std::numeric_limits<std::int32_t>::max())
    throw std::bad_alloc();
  const auto narrow = [](std::size_t size) { return static_cast<std::uint32_t>(size); };
  nodes_.push_back({op, static_cast<std::uint16_t>(function), narrow(terms_.size()), narrow(operands.size()),
                    narrow(parameters_.size()), narrow(parameters.size())});
  terms_.insert(terms_.end(), operands.begin(), operands.end());
  parameters_.insert(parameters_.end(), parameters.begin(), parameters.end());
  return Ref::to_node(nodes_.size() - 1);
}

Ref Graph::share(Op op, std::size_t function, std::span<const Term> operands, Numbers parameters) {
  std::uint64_t hash = mix_hash(static_cast<std::uint64_t>(op), function << 8U);
  for (const Term& term : operands)
    hash = mix_hash(mix_hash(hash, term.ref.key()), std::bit_cast<std::uint64_t>(term.coefficient));
  for (const double parameter : parameters) hash = mix_hash(hash, std::bit_cast<std::uint64_t>(parameter));
  const int found = index_.find(hash, [&](int position) {
    const Ref other = Ref::to_node(static_cast<std::size_t>(position));
    const auto same = [](const Term& a, const Term& b) { return a.ref == b.ref && a.coefficient == b.coefficient; };
    const auto terms = this->operands(other);
    const Numbers numbers = this->parameters(other);
    return is(other, op) && this->function(other) == function &&
           std::equal(terms.begin(), terms.end(), operands.begin(), operands.end(), same) &&
           std::equal(numbers.begin(), numbers.end(), parameters.begin(), parameters.end());
  });
  if (found >= 0) return Ref::to_node(static_cast<std::size_t>(found));
  const Ref added = append(op, function, operands, parameters);
  index_.insert(hash, static_cast<int>(added.index()));
  return added;
}

Ref Graph::sum(std::span<const Term> terms, double offset) {
  if (terms.size() == 1 && terms[0].coefficient == 1 && offset == 0) return terms[0].ref;
  return share(Op::sum, 0, terms, {&offset, offset != 0 ? 1U : 0U});
}

Ref Graph::unshared_sum(std::span<const Term> terms, double offset) {
  return append(Op::sum, 0, terms, {&offset, offset != 0 ? 1U : 0U});
}

Ref Graph::binary(Op op, Term left, Term right) {
  if (op == Op::product && right.ref.key() < left.ref.key()) std::swap(left, right);
  return share(op, 0, std::array{left, right}, {});
}

Ref Graph::call(std::size_t function, std::span<const Term> operands, Numbers parameters) {
  return share(Op::call, function, operands, parameters);
}

void Graph::copy(const Graph& other, Ref node, std::span<const Term> operands) {
  const std::size_t before = size();
  if (!other.is(node, Op::sum)) share(other.op(node), other.function(node), operands, other.parameters(node));
  if (size() == before) append(other.op(node), other.function(node), operands, other.parameters(node));
}

double Graph::value(Ref node, Numbers variables, Numbers nodes, Functions functions) const {
  const auto terms = operands(node);
  const auto operand = [&](std::size_t k) { return value_of(terms[k].ref, variables, nodes); };
  switch (op(node)) {
    case Op::product: return operand(0) * operand(1);
    case Op::quotient: return operand(0) / operand(1);
    case Op::power: return std::pow(operand(0), operand(1));
    case Op::call: {
      std::vector<double> arguments(terms.size());
      for (std::size_t k = 0; k < terms.size(); ++k) arguments[k] = operand(k);
      return functions[function(node)].value(arguments, parameters(node));
    }
    case Op::sum: break;
  }
  double total = offset(node);
  for (std::size_t k = 0; k < terms.size(); ++k) total += terms[k].coefficient * operand(k);
  return total;
}

std::vector<double> Graph::values(Numbers variables, Functions functions) const {
  std::vector<double> nodes;
  nodes.reserve(size());
  while (nodes.size() < size()) nodes.push_back(value(Ref::to_node(nodes.size()), variables, nodes, functions));
  return nodes;
}

void Sum::add(const Graph& graph, Term term) {
  if (!graph.is(term.ref, Graph::Op::sum)) {
    terms.push_back(term);
    return;
  }
  offset += term.coefficient * graph.offset(term.ref);
  Watch::step(graph.operands(term.ref).size());
  for (const Term& inner : graph.operands(term.ref))
    terms.push_back({inner.ref, inner.site, term.coefficient * inner.coefficient});
}

void Sum::normalize() {
  const auto before = [](const Term& a, const Term& b) { return a.ref.key() < b.ref.key(); };
  if (terms.size() == 2 && before(terms[1], terms[0])) std::swap(terms[0], terms[1]);
  if (!std::is_sorted(terms.begin(), terms.end(), before)) std::stable_sort(terms.begin(), terms.end(), before);
  std::size_t kept = 0;
  for (std::size_t at = 0; at < terms.size();) {
    Term merged = terms[at];
    double largest = std::abs(merged.coefficient);
    while (++at < terms.size() && terms[at].ref == merged.ref) {
      merged.coefficient += terms[at].coefficient;
      largest = std::max(largest, std::abs(terms[at].coefficient));
    }
    const bool cancels =
        std::isfinite(largest) && std::abs(merged.coefficient) <= 2 * std::numeric_limits<double>::epsilon() * largest;
    if (!cancels) terms[kept++] = merged;
  }
  terms.resize(kept);
  offset += 0.0;
}

}  // namespace conifer
