#include "runtime/explain/report_values.hpp"
#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>
#include <unordered_map>

namespace conifer {
namespace {

/// These keep the page quick to open. The workbook of `--results` has everything.
constexpr std::size_t most_view_values = 10'000;
constexpr std::size_t most_page_values = 100'000;
constexpr std::size_t most_views = 200;
/// A wider grid cannot be read, and its largest entries say more.
constexpr std::size_t most_grid_columns = 60;

/// The solver's rounding noise is no value.
double without_noise(double value) { return std::abs(value) < 1e-9 ? 0 : value; }

std::string joined_label(Tuple tuple, const Symbols& symbols) {
  std::string label;
  for (std::size_t k = 0; k < tuple.size(); ++k) label += (k > 0 ? ", " : "") + symbols.text(tuple[k]);
  return label;
}

/// All positions if there is room, and otherwise those of the largest sizes. They stay in their order.
std::vector<std::size_t> largest_positions(Numbers sizes, std::size_t room) {
  std::vector<std::size_t> positions(sizes.size());
  std::iota(positions.begin(), positions.end(), 0);
  if (positions.size() <= room) return positions;
  std::ranges::stable_sort(positions, std::greater(), [&](std::size_t k) { return std::abs(without_noise(sizes[k])); });
  positions.resize(room);
  std::ranges::sort(positions);
  return positions;
}

class ViewMaker {
 public:
  nlohmann::json bars(Numbers values, const auto& label_of) {
    nlohmann::json view{{"rows", nlohmann::json::array()}, {"all_rows", values.size()}};
    for (const std::size_t k : largest_positions(values, take_room(values.size())))
      view["rows"].push_back({label_of(k), without_noise(values[k])});
    return view;
  }

  /// The last subscript goes across, or the first of two if only that fits.
  nlohmann::json of(const ValueColumn& column, const std::vector<std::string>& indices, const Symbols& symbols) {
    const Set& members = *column.family->members;
    for (const bool is_turned : {false, true}) {
      if (members.dimension() < 2 || (is_turned && members.dimension() > 2)) break;
      if (std::optional<nlohmann::json> view = grid(column, indices, is_turned, symbols)) return *view;
    }
    nlohmann::json view = bars(column.values, [&](std::size_t k) { return joined_label(members[k], symbols); });
    view["down"] = fmt::format("{}", fmt::join(indices, ", "));
    return view;
  }

 private:
  std::size_t take_room(std::size_t wanted) {
    constexpr std::size_t one_screen = 200;
    const std::size_t room = std::min({wanted, most_view_values, std::max(room_, one_screen)});
    room_ -= std::min(room_, room);
    return room;
  }

  std::optional<nlohmann::json> grid(const ValueColumn& column, const std::vector<std::string>& indices, bool is_turned,
                                     const Symbols& symbols) {
    const Set& members = *column.family->members;
    const std::size_t lead = members.dimension() - 1;
    Set down(lead);
    Set across(1);
    std::vector<std::pair<std::size_t, std::size_t>> places;
    std::vector<double> row_sizes;
    for (std::size_t k = 0; k < members.size(); ++k) {
      places.emplace_back(down.insert(members[k].subspan(is_turned ? 1 : 0, lead)),
                          across.insert(members[k].subspan(is_turned ? 0 : lead, 1)));
      if (across.size() > most_grid_columns) return std::nullopt;
      row_sizes.resize(down.size());
      row_sizes[places[k].first] += std::abs(column.values[k]);
    }
    const auto headings = std::span(indices).subspan(is_turned ? 1 : 0, lead);
    nlohmann::json view{{"all_rows", down.size()},
                        {"down", fmt::format("{}", fmt::join(headings, ", "))},
                        {"across", indices[is_turned ? 0 : lead]}};
    for (std::size_t k = 0; k < across.size(); ++k) view["columns"].push_back(joined_label(across[k], symbols));
    std::unordered_map<std::size_t, std::size_t> shown;
    for (const std::size_t row : largest_positions(row_sizes, take_room(down.size() * across.size()) / across.size())) {
      shown.emplace(row, shown.size());
      view["rows"].push_back(std::vector<nlohmann::json>(1 + across.size()));
      view["rows"].back()[0] = joined_label(down[row], symbols);
    }
    for (std::size_t k = 0; k < members.size(); ++k) {
      if (const auto row = shown.find(places[k].first); row != shown.end())
        view["rows"][row->second][1 + places[k].second] = without_noise(column.values[k]);
    }
    return view;
  }

  std::size_t room_ = most_page_values;
};

}  // namespace

nlohmann::json value_views(const Answer& answer, const Outline& outline) {
  nlohmann::json views = nlohmann::json::array();
  ViewMaker maker;
  if (!answer.solution.objective) return views;
  if (!answer.model) {
    views.push_back(maker.bars(answer.solution.x, [&](std::size_t j) { return answer.name_of(j); }));
    views[0]["name"] = "Variables";
    return views;
  }
  std::vector<const Family*> singles;
  std::vector<double> single_values;
  for (const ValueColumn& column : variable_columns(answer, outline)) {
    if (column.values.empty()) continue;
    if (column.family->members->dimension() == 0) {
      singles.push_back(column.family);
      single_values.push_back(column.values[0]);
    } else if (views.size() < most_views) {
      const Outline::Declaration declaration = outline.declaration_of(*column.family);
      views.push_back(maker.of(column, declaration.indices, *answer.model->instance.symbols));
      views.back().update({{"name", column.family->name}, {"alias", declaration.alias}});
    }
  }
  if (singles.empty()) return views;
  nlohmann::json view = maker.bars(single_values, [&](std::size_t k) {
    const std::string alias = outline.declaration_of(*singles[k]).alias;
    return singles[k]->name + (alias.empty() ? "" : ": " + alias);
  });
  // They have no common unit.
  view.update({{"name", "Single values"}, {"is_plain", true}});
  views.insert(views.begin(), std::move(view));
  return views;
}

}  // namespace conifer
