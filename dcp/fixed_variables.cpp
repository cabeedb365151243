#include "dcp/fixed_variables.hpp"

#include <cmath>

#include "dcp/atoms/atom.hpp"

namespace conifer {
namespace {

/// A difference of this share of its argument loses as many digits to rounding as to curvature.
constexpr double relative_difference = 1e-5;
/// A smooth function's slopes to both sides differ by about that share. These differ by far more.
constexpr double least_kink = 1e-3;

/// Differentiates in reverse: each node hands its weight down to its operands.
class FixedDifferentiator {
 public:
  FixedDifferentiator(const Instance& instance, Point x)
      : instance_(instance), graph_(*instance.graph), x_(x), has_fixed_(graph_.size()), weights_(graph_.size()) {
    for (std::size_t k = 0; k < graph_.size(); ++k) {
      for (const Term& term : graph_.operands(Ref::to_node(k))) has_fixed_[k] = has_fixed_[k] || has_fixed(term.ref);
    }
  }

  FixedCosts run(Point row_duals) {
    const std::vector<bool> is_inside = find_inner_variables();
    if (std::ranges::find(is_inside, true) == is_inside.end()) return {};
    nodes_ = graph_.values(x_, atom_functions());
    slopes_.resize(x_.size());
    add(instance_.objective, 1);
    for (std::size_t i = 0; i < instance_.rows.size(); ++i) add(instance_.rows[i].body, -row_duals[i]);
    for (std::size_t k = graph_.size(); k-- > 0;) {
      if (has_fixed_[k] && weights_[k] != 0) hand_down(Ref::to_node(k), weights_[k]);
    }
    for (std::size_t j = 0; j < x_.size(); ++j) {
      if (is_inside[j] && std::isfinite(slopes_[j])) result_.costs.push_back({static_cast<int>(j), slopes_[j]});
    }
    return result_;
  }

 private:
  [[nodiscard]] bool has_fixed(Ref ref) const {
    return ref.is_variable() ? instance_.lower[ref.index()] == instance_.upper[ref.index()] : has_fixed_[ref.index()];
  }

  [[nodiscard]] std::vector<bool> find_inner_variables() const {
    std::vector<bool> variables(x_.size());
    std::vector<bool> nodes(graph_.size());
    for (std::size_t k = graph_.size(); k-- > 0;) {
      if (!has_fixed_[k] || (!nodes[k] && graph_.is(Ref::to_node(k), Graph::Op::sum))) continue;
      for (const Term& term : graph_.operands(Ref::to_node(k)))
        (term.ref.is_variable() ? variables : nodes)[term.ref.index()] = has_fixed(term.ref);
    }
    return variables;
  }

  void add(Ref ref, double weight) { (ref.is_variable() ? slopes_ : weights_)[ref.index()] += weight; }

  void hand_down(Ref node, double weight) {
    const std::span<const Term> operands = graph_.operands(node);
    std::vector<double> at;
    for (const Term& term : operands) at.push_back(value_of(term.ref, x_, nodes_));
    for (std::size_t k = 0; k < operands.size(); ++k) {
      if (has_fixed(operands[k].ref)) add(operands[k].ref, weight * slope(node, at, k));
    }
  }

  double slope(Ref node, std::vector<double>& at, std::size_t k) {
    const double value = nodes_[node.index()];
    switch (graph_.op(node)) {
      case Graph::Op::sum: return graph_.operands(node)[k].coefficient;
      case Graph::Op::product: return at[1 - k];
      case Graph::Op::quotient: return (k == 0 ? 1 : -value) / at[1];
      case Graph::Op::power: return k == 0 ? at[1] * std::pow(at[0], at[1] - 1) : value * std::log(at[0]);
      case Graph::Op::call: break;
    }
    const double middle = at[k];
    const auto one_sided = [&](double step) {
      at[k] = middle + step;
      const double moved = atom_functions()[graph_.function(node)].value(at, graph_.parameters(node));
      at[k] = middle;
      return (moved - value) / step;
    };
    // An argument that sits on a kink at 0 is only the solver's noise, which the wider difference looks past.
    const double wide = relative_difference * std::max(std::abs(middle), 1.0);
    const double step = std::abs(middle) > wide ? relative_difference * std::abs(middle) : wide;
    const double right = one_sided(step);
    const double left = one_sided(-step);
    if (!(std::abs(right - left) <= least_kink * (std::abs(right) + std::abs(left)))) result_.meets_a_kink = true;
    return !std::isfinite(left) ? right : !std::isfinite(right) ? left : (left + right) / 2;
  }

  const Instance& instance_;
  const Graph& graph_;
  Point x_;
  std::vector<bool> has_fixed_;  ///< By node, as are the next two.
  std::vector<double> weights_;
  std::vector<double> nodes_;
  std::vector<double> slopes_;
  FixedCosts result_;
};

}  // namespace

FixedCosts costs_of_fixed_variables(const Instance& instance, Point x, Point row_duals) {
  return FixedDifferentiator(instance, x).run(row_duals);
}

}  // namespace conifer
