#include "frontend/evaluate/atom_calls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "frontend/evaluate/iteration.hpp"
#include "frontend/evaluate/piecewise_data.hpp"

namespace conifer {
namespace {

std::vector<double> visit_matrix_arguments(Evaluator& evaluator, const Formula& atom,
                                           const std::function<void(const Formula&)>& visit) {
  const Indexing& indexing = *atom.indexing;
  const Function& function = evaluator.model().functions[atom.index];
  const SetHandle cells = collect_tuples(evaluator, indexing);
  Set rows(1);
  Set own_columns(1);
  const bool square = function.shape == Function::Shape::square;
  Set& columns = square ? rows : own_columns;
  for (std::size_t k = 0; k < cells->size(); ++k) rows.insert((*cells)[k].first(1));
  for (std::size_t k = 0; k < cells->size(); ++k) columns.insert((*cells)[k].last(1));
  if (cells->empty() || cells->size() != rows.size() * columns.size()) {
    fail(indexing.span, "`{}` needs every entry of a {}matrix, but this gives {} of {} by {}", function.name,
         square ? "square " : "", cells->size(), rows.size(), columns.size());
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < columns.size(); ++j) {
      evaluator.frames()[indexing.first_slot] = rows[i][0];
      evaluator.frames()[indexing.first_slot + 1] = columns[j][0];
      visit(atom.operands[0]);
    }
  }
  return {static_cast<double>(rows.size()), static_cast<double>(columns.size())};
}

}  // namespace

std::vector<double> visit_arguments(Evaluator& evaluator, const Formula& atom,
                                    const std::function<void(const Formula&)>& visit) {
  const Function& function = evaluator.model().functions[atom.index];
  if (function.shape == Function::Shape::matrix || function.shape == Function::Shape::square)
    return visit_matrix_arguments(evaluator, atom, visit);
  if (function.construct == Construct::slopes) {
    visit(atom.operands[0]);
    return slopes_parameters(evaluator, atom);
  }
  if (function.construct == Construct::table) {
    for (std::size_t k = 0; k + 1 < atom.operands.size(); k += 2) visit(atom.operands[k]);
    return table_parameters(evaluator, atom);
  }
  std::vector<double> parameters;
  std::span<const Formula> rest = atom.operands;
  std::size_t count = 0;
  if (atom.indexing) {
    const bool weighted = function.shape == Function::Shape::weighted && rest.size() == 2;
    for_each_tuple(evaluator, *atom.indexing, [&] {
      ++count;
      if (static_cast<double>(count) > limits::members)
        fail(atom.span, "this has more than {:g} arguments, which is the limit", limits::members);
      visit(rest[0]);
      if (weighted) parameters.push_back(evaluator.number(rest[1]));
    });
    rest = rest.subspan(weighted ? 2 : 1);
  }
  for (const Formula& argument : rest.first(rest.size() - function.parameters)) {
    for_each_item(evaluator, argument, [&](const Formula& item) {
      ++count;
      visit(item);
    });
  }
  for (const Formula& parameter : rest.last(function.parameters)) parameters.push_back(evaluator.number(parameter));
  if (const char* objection = function.objection != nullptr ? function.objection(count, parameters) : nullptr) {
    fail(atom.span, "`{}` {}", function.name, objection);
  }
  return parameters;
}

double atom_value(const Model& model, const Formula& atom, Numbers arguments, Numbers parameters) {
  const Function& function = model.functions[atom.index];
  if (function.shape == Function::Shape::square) {
    require_symmetric(model, atom, parameters,
                      [&](std::size_t a, std::size_t b) { return nearly_equal(arguments[a], arguments[b]); });
  }
  const double result = function.value(arguments, parameters);
  const bool from_infinity = std::any_of(arguments.begin(), arguments.end(), [](double x) { return std::isinf(x); });
  if (std::isfinite(result) || (std::isinf(result) && from_infinity)) return result;
  constexpr std::size_t shown = 6;
  fail(atom.span, "`{}` {} at {}{}", function.name, std::isnan(result) ? "is not defined" : "has no finite value",
       fmt::join(arguments.first(std::min(shown, arguments.size())), ", "), arguments.size() > shown ? ", ..." : "");
}

void require_symmetric(const Model& model, const Formula& atom, Numbers shape,
                       const std::function<bool(std::size_t, std::size_t)>& same) {
  const auto order = static_cast<std::size_t>(shape[0]);
  for (std::size_t i = 0; i < order; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (same(i * order + j, j * order + i)) continue;
      fail(atom.operands[0].span,
           "`{0}` needs a symmetric matrix, but the entry in row {1}, column {2} differs from that in row {2}, column "
           "{1}{3}",
           model.functions[atom.index].name, i + 1, j + 1,
           atom.varying ? "; a matrix variable can be declared `symmetric`" : "");
    }
  }
}

}  // namespace conifer
