#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "frontend/model/function.hpp"
#include "frontend/model/hash_index.hpp"

namespace conifer {

/// An expression: a variable, or a node of a `Graph`.
class Ref {
 public:
  Ref() = default;
  static Ref to_variable(std::size_t column) { return Ref(static_cast<std::int32_t>(column)); }
  static Ref to_node(std::size_t index) { return Ref(~static_cast<std::int32_t>(index)); }

  [[nodiscard]] bool is_variable() const { return id_ >= 0; }
  [[nodiscard]] std::size_t index() const { return static_cast<std::size_t>(is_variable() ? id_ : ~id_); }
  /// Variables come first, then nodes, each in the order of their indices.
  [[nodiscard]] std::uint32_t key() const { return is_variable() ? index() : index() | 1U << 31U; }
  bool operator==(const Ref&) const = default;

 private:
  explicit Ref(std::int32_t id) : id_(id) {}
  std::int32_t id_ = -1;  // Node 0, the constant zero.
};

/// The index of a source span in `Instance::sites`.
using Site = std::uint32_t;

/// A term of a sum, or an operand of another node, whose coefficient is then 1.
struct Term {
  Ref ref;
  Site site = 0;
  double coefficient = 1;
};

/// Expressions over numbered variables. Sums are flat: no term of a sum is a sum, and terms are sorted and distinct.
/// A constant is a sum without terms. Equal nodes are stored once, and operands come before the nodes that use them,
/// so one forward pass visits a graph bottom-up.
class Graph {
 public:
  enum class Op : std::uint8_t { sum, product, quotient, power, call };

  Graph() { constant(0); }

  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] std::size_t term_count() const { return terms_.size(); }

  [[nodiscard]] bool is(Ref ref, Op op) const { return !ref.is_variable() && nodes_[ref.index()].op == op; }
  [[nodiscard]] bool is_constant(Ref ref) const { return is(ref, Op::sum) && operands(ref).empty(); }
  [[nodiscard]] bool is_affine(Ref ref) const {
    return ref.is_variable() || (is(ref, Op::sum) && (operands(ref).empty() || operands(ref).back().ref.is_variable()));
  }

  /// These require a node. The spans last until the next node is added.
  [[nodiscard]] Op op(Ref ref) const { return nodes_[ref.index()].op; }
  [[nodiscard]] std::size_t function(Ref ref) const { return nodes_[ref.index()].function; }
  [[nodiscard]] std::span<const Term> operands(Ref ref) const {
    const Node& node = nodes_[ref.index()];
    return {terms_.data() + node.first_term, node.terms};
  }
  [[nodiscard]] Numbers parameters(Ref ref) const {
    const Node& node = nodes_[ref.index()];
    return {parameters_.data() + node.first_parameter, node.parameters};
  }
  /// The constant of a sum.
  [[nodiscard]] double offset(Ref ref) const { return parameters(ref).empty() ? 0 : parameters(ref)[0]; }

  Ref constant(double value) { return sum({}, value); }
  /// Requires flat, sorted, distinct terms. A lone term with coefficient 1 is returned as it is.
  Ref sum(std::span<const Term> terms, double offset);
  /// A sum that is not looked up for sharing: the body of a row.
  Ref unshared_sum(std::span<const Term> terms, double offset);
  Ref binary(Op op, Term left, Term right);
  Ref call(std::size_t function, std::span<const Term> operands, Numbers parameters);

  /// Adds a node of another graph as the next one here, with operands of this graph.
  void copy(const Graph& other, Ref node, std::span<const Term> operands);

  /// The value of a node, given those of the variables and of the nodes before it.
  [[nodiscard]] double value(Ref node, Numbers variables, Numbers nodes, Functions functions) const;
  /// The values of all nodes.
  [[nodiscard]] std::vector<double> values(Numbers variables, Functions functions) const;

 private:
  struct Node {
    Op op;
    std::uint16_t function;
    std::uint32_t first_term;
    std::uint32_t terms;
    std::uint32_t first_parameter;
    std::uint32_t parameters;
  };

  Ref append(Op op, std::size_t function, std::span<const Term> operands, Numbers parameters);
  Ref share(Op op, std::size_t function, std::span<const Term> operands, Numbers parameters);

  std::vector<Node> nodes_;
  std::vector<Term> terms_;
  std::vector<double> parameters_;
  HashIndex index_;
};

inline double value_of(Ref ref, Numbers variables, Numbers nodes) {
  return (ref.is_variable() ? variables : nodes)[ref.index()];
}

/// Equal but for rounding error.
inline bool nearly_equal(double a, double b) { return std::abs(a - b) <= 1e-13 * std::max(std::abs(a), std::abs(b)); }

/// A linear combination under construction.
struct Sum {
  std::vector<Term> terms;
  double offset = 0;

  Sum() = default;
  Sum(const Graph& graph, Term term) { add(graph, term); }

  /// Adds a term, and spreads it if it is itself a sum.
  void add(const Graph& graph, Term term);
  /// Sorts the terms, merges equal ones, and drops those that cancel to rounding error.
  void normalize();
  /// Normalizes, and stores the sum in the graph.
  Ref finish(Graph& graph) {
    normalize();
    return graph.sum(terms, offset);
  }
  void clear() {
    terms.clear();
    offset = 0;
  }
};

}  // namespace conifer
