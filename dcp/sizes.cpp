#include "dcp/sizes.hpp"

#include <algorithm>

#include "dcp/atoms/atom.hpp"

namespace conifer {
namespace {

/// Each number that an affine form is held against suggests a size for its variables: the one at which they reach it.
class SizeSurvey {
 public:
  explicit SizeSurvey(const Instance& instance)
      : instance_(instance), graph_(*instance.graph), suggestions_(instance.variable_count()) {}

  void add(Ref form, double number) {
    if (number == 0 || std::isinf(number) || !graph_.is_affine(form)) return;
    for (const Term& term : Sum(graph_, {form}).terms)
      suggestions_[term.ref.index()].push_back(std::abs(number / term.coefficient));
  }

  /// A row with one variable is a bound. One without a side, as `x <= 8*z`, is measured by its integers.
  void add_row(const Row& row) {
    const auto terms = graph_.operands(row.body);
    if (terms.size() < 2 || !graph_.is_affine(row.body)) return;
    const double side = std::abs(row.lower) < std::abs(row.upper) ? row.lower : row.upper;
    double step = 0;
    for (const Term& term : terms) {
      if (instance_.integer[term.ref.index()]) step = std::max(step, std::abs(term.coefficient));
    }
    add(row.body, side != 0 ? side : step);
  }

  void add_node(Ref node) {
    if (graph_.is(node, Graph::Op::sum) && node != instance_.objective) add(node, graph_.offset(node));
    if (!graph_.is(node, Graph::Op::call)) return;
    const Construct construct = atoms()[graph_.function(node)]->function.construct;
    if (construct != Construct::comparison && construct != Construct::slopes) return;
    const Numbers numbers = graph_.parameters(node);
    for (const double number : construct == Construct::slopes ? numbers.first(numbers.size() / 2) : numbers)
      add(graph_.operands(node)[0].ref, number);
  }

  /// The median, which a few idle numbers do not move. Bounds can only lower it, since they are idle most often.
  double size(std::size_t column) {
    if (instance_.integer[column]) return 0;
    const double box = magnitude({instance_.lower[column], instance_.upper[column]}).upper;
    std::vector<double>& own = suggestions_[column];
    if (own.empty()) return box < 1 ? box : 0;
    const auto median = own.begin() + (std::ssize(own) - 1) / 2;
    std::ranges::nth_element(own, median);
    return std::min(*median, box);
  }

 private:
  const Instance& instance_;
  const Graph& graph_;
  std::vector<std::vector<double>> suggestions_;
};

}  // namespace

std::vector<double> variable_sizes(const Instance& instance) {
  if (instance.graph == nullptr) return std::vector<double>(instance.variable_count());
  SizeSurvey survey(instance);
  for (const Row& row : instance.rows) survey.add_row(row);
  for (std::size_t k = 0; k < instance.graph->size(); ++k) survey.add_node(Ref::to_node(k));
  std::vector<double> sizes;
  for (std::size_t j = 0; j < instance.variable_count(); ++j) sizes.push_back(survey.size(j));
  return sizes;
}

double unit_among(Numbers magnitudes) {
  constexpr double everyday_range = 1e3;
  double least = infinity;
  double most = 0;
  for (const double value : magnitudes) {
    if (value == 0 || !std::isfinite(value)) continue;
    least = std::min(least, std::abs(value));
    most = std::max(most, std::abs(value));
  }
  if (most == 0) return 1;
  return most < 1 / everyday_range ? most : least > everyday_range ? least : 1;
}

}  // namespace conifer
