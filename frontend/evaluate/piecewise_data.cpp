#include "frontend/evaluate/piecewise_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace conifer {
namespace {

double finite_number(Evaluator& evaluator, const Formula& formula) {
  const double value = evaluator.number(formula);
  if (!std::isfinite(value))
    fail(formula.span, "a piecewise linear function needs finite numbers, but this is {}", format_number(value));
  return value;
}

std::vector<double> listed_numbers(Evaluator& evaluator, const Formula& list) {
  std::vector<double> numbers;
  for (const Formula& item : list.operands) {
    if (item.code == Formula::Code::set_of) {
      evaluator.for_each(*item.indexing, [&] { numbers.push_back(finite_number(evaluator, item.operands[0])); });
    } else {
      numbers.push_back(finite_number(evaluator, item));
    }
  }
  return numbers;
}

void require_sorted(Numbers points, Span span) {
  const auto fall = std::ranges::is_sorted_until(points);
  if (fall != points.end()) {
    fail(span, "breakpoints must not decrease, but {} comes after {}; list them in ascending order",
         format_number(*fall), format_number(*std::prev(fall)));
  }
}

/// One axis of a table, and where each of the table's points lies on it.
struct TableAxis {
  std::vector<double> coordinates;
  std::vector<std::size_t> positions;
};

/// The axis that one index runs along, unless that index leaves the coordinate open.
std::optional<TableAxis> axis_along(const Set& points, std::size_t index, Numbers coordinates) {
  TableAxis axis;
  Set levels(1);
  for (std::size_t k = 0; k < points.size(); ++k) {
    axis.positions.push_back(levels.insert(points[k].subspan(index, 1)));
    if (levels.size() > axis.coordinates.size()) axis.coordinates.push_back(coordinates[k]);
    if (axis.coordinates[axis.positions.back()] != coordinates[k]) return std::nullopt;
  }
  return axis;
}

/// A lone axis is the list of points. In a grid, an axis follows an index where one fits, which allows for jumps, and
/// is otherwise the set of its coordinates.
TableAxis find_axis(const Set& points, std::size_t axes, std::size_t which, const std::vector<double>& coordinates) {
  TableAxis axis{coordinates, std::vector<std::size_t>(points.size())};
  std::iota(axis.positions.begin(), axis.positions.end(), 0);
  if (axes == 1) return axis;
  for (std::size_t turn = 0; points.dimension() == axes && turn < axes; ++turn) {
    if (auto along = axis_along(points, (which + turn) % axes, coordinates)) return std::move(*along);
  }
  std::ranges::sort(axis.coordinates);
  axis.coordinates.erase(std::unique(axis.coordinates.begin(), axis.coordinates.end()), axis.coordinates.end());
  for (std::size_t& k : axis.positions)
    k = static_cast<std::size_t>(std::ranges::lower_bound(axis.coordinates, coordinates[k]) - axis.coordinates.begin());
  return axis;
}

/// Puts the values in the grid's order, and checks that each point of the grid has exactly one.
std::vector<double> arranged(const std::vector<TableAxis>& axes, Numbers values, Span span) {
  std::vector<std::pair<std::vector<std::size_t>, double>> entries;
  for (std::size_t k = 0; k < values.size(); ++k) {
    entries.emplace_back(std::vector<std::size_t>(), values[k]);
    for (const TableAxis& axis : axes) entries.back().first.push_back(axis.positions[k]);
  }
  std::ranges::sort(entries);
  const auto name = [&](const std::vector<std::size_t>& position) {
    std::vector<std::string> parts;
    for (std::size_t a = 0; a < axes.size(); ++a) parts.push_back(format_number(axes[a].coordinates[position[a]]));
    return fmt::format("({})", fmt::join(parts, ", "));
  };
  std::vector<double> result;
  std::vector<std::size_t> next(axes.size());
  for (bool complete = false; !complete || result.size() < entries.size();) {
    const std::size_t k = result.size();
    if (k < entries.size() && (complete || entries[k].first < next))
      fail(span, "this grid has two values at {}; keep one of them", name(entries[k].first));
    if (k == entries.size() || entries[k].first != next)
      fail(span, "this grid has a hole at {}; give a value for every combination of its coordinates", name(next));
    result.push_back(entries[k].second);
    complete = true;
    for (std::size_t a = axes.size(); complete && a-- > 0;) {
      next[a] = (next[a] + 1) % axes[a].coordinates.size();
      complete = next[a] == 0;
    }
  }
  return result;
}

}  // namespace

std::vector<double> slopes_parameters(Evaluator& evaluator, const Formula& call) {
  std::vector<double> parameters = listed_numbers(evaluator, call.operands[1]);
  require_sorted(parameters, call.operands[1].span);
  const std::vector<double> slopes = listed_numbers(evaluator, call.operands[2]);
  if (slopes.size() != parameters.size() + 1) {
    fail(slopes.empty() ? call.span : call.operands[2].span,
         "this has {} and {}, but needs {}: one before the first breakpoint, and one after each",
         counted(parameters.size(), "breakpoint"), counted(slopes.size(), "slope"), parameters.size() + 1);
  }
  parameters.insert(parameters.end(), slopes.begin(), slopes.end());
  return parameters;
}

std::vector<double> table_parameters(Evaluator& evaluator, const Formula& call) {
  const Indexing& indexing = *call.indexing;
  const SetHandle points = evaluator.collect(indexing);
  if (points->empty()) fail(indexing.span, "`interp` needs at least one point, but this set is empty");
  std::vector<std::vector<double>> coordinates(call.operands.size() / 2);
  std::vector<double> values;
  evaluator.for_each_of(indexing, *points, [&] {
    for (std::size_t a = 0; a < coordinates.size(); ++a)
      coordinates[a].push_back(finite_number(evaluator, call.operands[2 * a + 1]));
    values.push_back(finite_number(evaluator, call.operands.back()));
  });
  std::vector<TableAxis> axes;
  std::vector<double> parameters;
  for (std::size_t a = 0; a < coordinates.size(); ++a) {
    axes.push_back(find_axis(*points, coordinates.size(), a, coordinates[a]));
    require_sorted(axes[a].coordinates, call.operands[2 * a + 1].span);
    parameters.push_back(static_cast<double>(axes[a].coordinates.size()));
  }
  for (const TableAxis& axis : axes)
    parameters.insert(parameters.end(), axis.coordinates.begin(), axis.coordinates.end());
  if (axes.size() > 1) values = arranged(axes, values, indexing.span);
  parameters.insert(parameters.end(), values.begin(), values.end());
  return parameters;
}

}  // namespace conifer
