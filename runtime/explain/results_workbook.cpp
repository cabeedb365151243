#include "runtime/explain/results_workbook.hpp"
#include <algorithm>
#include <set>
#include "frontend/tables/xlsx/package.hpp"
#include "frontend/tables/xlsx/writing.hpp"
#include "runtime/explain/why.hpp"
#include "runtime/solving/duals.hpp"

namespace conifer {
namespace {

Sheet::Cell cell_or_blank(std::optional<double> number) { return number ? Sheet::Cell(*number) : Sheet::Cell(); }

/// The columns that share their indexing sets, beside all the subscripts that any of them has.
struct SharedIndexing {
  struct Column {
    std::string heading;
    std::vector<std::size_t> rows;
    std::vector<Sheet::Cell> cells;
  };

  void add(std::string heading, const Set& members, const auto& cell_at) {
    Column& column = columns.emplace_back(Column{std::move(heading), {}, {}});
    for (std::size_t k = 0; k < members.size(); ++k) {
      column.rows.push_back(keys.insert(members[k]));
      column.cells.push_back(cell_at(k));
    }
  }

  [[nodiscard]] Sheet sheet(const Symbols& symbols) const {
    Sheet sheet{declaration.sets, {declaration.indices.begin(), declaration.indices.end()}, {}};
    const std::size_t width = keys.dimension() + columns.size();
    sheet.cells.resize(keys.size() * width);
    for (std::size_t row = 0; row < keys.size(); ++row) {
      for (std::size_t k = 0; k < keys.dimension(); ++k) {
        const Value key = keys[row][k];
        sheet.cells[row * width + k] = key.is_number() ? Sheet::Cell(key.number()) : symbols.text(key);
      }
    }
    for (const Column& column : columns) {
      for (std::size_t k = 0; k < column.rows.size(); ++k)
        sheet.cells[column.rows[k] * width + sheet.header.size()] = column.cells[k];
      sheet.header.emplace_back(column.heading);
    }
    return sheet;
  }

  Outline::Declaration declaration;
  Set keys;
  std::vector<Column> columns = {};
};

/// Adds what has no subscripts to the summary, and returns the sheets of the rest.
std::vector<Sheet> model_sheets(const Answer& answer, const Outline& outline, const SolveContext& context,
                                Sheet& summary) {
  std::vector<SharedIndexing> groups;
  std::map<std::pair<std::string, std::size_t>, std::size_t> positions;
  const auto add = [&](const Family& family, const std::string& suffix, const auto& cell_at) {
    const Set& members = *family.members;
    if (members.empty()) return;
    if (members.dimension() == 0) {
      summary.cells.insert(summary.cells.end(), {family.name + suffix, cell_at(0)});
      return;
    }
    const Outline::Declaration declaration = outline.declaration_of(family);
    const auto [place, is_new] = positions.try_emplace({declaration.sets, members.dimension()}, groups.size());
    if (is_new) groups.push_back({declaration, Set(members.dimension())});
    groups[place->second].add(family.name + suffix, members, cell_at);
  };
  for (const ValueColumn& column : variable_columns(answer, outline))
    add(*column.family, "", [&](std::size_t k) { return Sheet::Cell(column.values[k]); });
  const std::vector<RowState> states = row_states(answer, context);
  for (const Family& family : answer.model->instance.constraints) {
    if (family.members->empty() || states[family.first].is_logical) continue;
    add(family, ".dual", [&](std::size_t k) { return cell_or_blank(states[family.first + k].dual); });
    add(family, ".slack", [&](std::size_t k) { return Sheet::Cell(states[family.first + k].slack); });
  }
  std::vector<Sheet> sheets;
  for (const SharedIndexing& group : groups) sheets.push_back(group.sheet(*answer.model->instance.symbols));
  return sheets;
}

std::vector<Sheet> file_sheets(const Answer& answer, const SolveContext& context) {
  std::vector<Sheet> sheets{{"Variables", {"variable", "value"}, {}}};
  for (std::size_t j = 0; j < answer.solution.x.size(); ++j)
    sheets[0].cells.insert(sheets[0].cells.end(), {answer.name_of(j), answer.solution.x[j]});
  if (!answer.names_rows()) return sheets;
  const std::vector<double> duals = duals_with_integers_fixed(answer, context);
  sheets.push_back({"Constraints", {"constraint", "dual"}, {}});
  for (std::size_t i = 0; i < std::min(duals.size(), answer.file->row_names.size()); ++i)
    sheets[1].cells.insert(sheets[1].cells.end(), {answer.row_name(i), duals[i]});
  return sheets;
}

/// Gives each sheet a name of its own, and continues a long one on further sheets.
std::vector<Sheet> fitted_sheets(const std::vector<Sheet>& sheets) {
  constexpr std::size_t room_for_number = 5;
  std::vector<Sheet> fitted;
  std::set<std::string> taken;
  for (const Sheet& sheet : sheets) {
    const std::size_t most_cells = (most_sheet_rows - 1) * sheet.header.size();
    std::span<const Sheet::Cell> rest = sheet.cells;
    do {
      std::string name = as_sheet_name(sheet.name);
      for (int number = 2; !taken.insert(lower_case(name)).second; ++number)
        name = fmt::format("{} {}", as_sheet_name(sheet.name, room_for_number), number);
      const std::span<const Sheet::Cell> part = rest.first(std::min(rest.size(), most_cells));
      fitted.push_back({name, sheet.header, {part.begin(), part.end()}});
      rest = rest.subspan(part.size());
    } while (!rest.empty());
  }
  return fitted;
}

}  // namespace

std::string results_workbook(const Answer& answer, const Outline& outline, const std::string& title,
                             const SolveContext& context) {
  const Solution& solution = answer.solution;
  Sheet summary{"Summary",
                {"name", "value"},
                {"Model", title, "Status", std::string(name_of(solution.status)), answer.objective_name,
                 cell_or_blank(solution.objective), "Bound", cell_or_blank(solution.bound), "Gap",
                 cell_or_blank(solution.gap()), "Seconds", solution.seconds}};
  std::vector<Sheet> sheets;
  if (solution.objective)
    sheets = answer.model ? model_sheets(answer, outline, context, summary) : file_sheets(answer, context);
  sheets.insert(sheets.begin(), std::move(summary));
  return new_workbook(fitted_sheets(sheets), {});
}

}  // namespace conifer
