#pragma once

#include <set>
#include <vector>

#include "dcp/atoms/atom.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// The range of each variable, from its bounds and from the rows that have no other variable.
std::vector<Interval> variable_ranges(const Instance& instance);

/// The variables that some expressions depend on.
std::set<int> variables_under(const Graph& graph, std::vector<Ref> expressions);

inline Curvature opposite(Curvature c) {
  return c == Curvature::convex ? Curvature::concave : c == Curvature::concave ? Curvature::convex : c;
}
/// Whether an expression of curvature `actual` may stand where `wanted` is needed.
inline bool fits(Curvature actual, Curvature wanted) { return actual == Curvature::affine || actual == wanted; }
std::string_view name_of(Curvature curvature);

/// The composition rule: what an argument must be for the call to keep its atom's curvature.
Curvature required_curvature(Curvature atom, Monotonicity monotonicity);

/// The range and the curvature of each expression of a graph. It keeps up as the graph grows.
class Analysis {
 public:
  Analysis(const Graph& graph, std::vector<Interval> variables) : graph_(graph), variables_(std::move(variables)) {}

  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] int variable_count() const { return static_cast<int>(variables_.size()); }
  void add_variable(Interval range) { variables_.push_back(range); }
  Interval range(Ref ref) { return ref.is_variable() ? variables_[ref.index()] : facts(ref).range; }
  Curvature curvature(Ref ref) { return ref.is_variable() ? Curvature::affine : facts(ref).curvature; }

  /// The atom of a call, with what it needs to know about its arguments.
  struct Call {
    const Atom& atom;
    std::vector<Interval> ranges;
    std::vector<double> parameters;

    [[nodiscard]] Arguments arguments() const { return {ranges, parameters}; }
    [[nodiscard]] Curvature curvature() const { return atom.curvature(arguments()); }
    [[nodiscard]] Monotonicity monotonicity(std::size_t k) const { return atom.monotonicity(k, arguments()); }
  };
  Call call(Ref ref);

 private:
  struct Facts {
    Interval range;
    Curvature curvature = Curvature::unknown;
  };

  Facts facts(Ref ref);
  Facts derive(Ref ref);
  Facts derive_sum(Ref ref);

  const Graph& graph_;
  std::vector<Interval> variables_;
  std::vector<Facts> nodes_;
};

}  // namespace conifer
