// The page is a fixed template that draws itself from JSON. Names reach it only as the text of elements.

#include "runtime/explain/report.hpp"

#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>
#include <numeric>

#include <algorithm>
#include <cctype>
#include <set>
#include "grammar/diagnostic.hpp"
#include "report_template.hpp"
#include "runtime/explain/construct_text.hpp"
#include "runtime/explain/patterns.hpp"
#include "runtime/explain/report_values.hpp"
#include "runtime/explain/why.hpp"

namespace conifer {
namespace {

using nlohmann::json;

/// Of the rows of one table.
constexpr std::size_t most_listed = 500;

template <typename Item>
std::span<const Item> leading(const std::vector<Item>& items, std::size_t most) {
  return std::span(items).first(std::min(items.size(), most));
}

json or_null(std::optional<double> value) { return value ? json(*value) : json(); }

std::string became(const Formulation& formulation, const std::vector<int>& rows, std::size_t own_rows) {
  std::map<ConeKind, std::size_t> cones;
  for (const AtomForm* atom : formulation.atoms_under(rows)) {
    own_rows += atom->end_row - atom->first_row;
    for (int c = atom->first_cone; c < atom->end_cone; ++c) ++cones[formulation.problem.cones[c].kind];
  }
  std::string text = own_rows > 0 ? counted(own_rows, "linear row") : "linear costs";
  for (const auto& [kind, count] : cones) text += ", " + counted(count, fmt::format("{} cone", name_of(kind)));
  return text;
}

json forms_of(const SolvedModel& model, const Sources& sources) {
  const Instance& instance = model.instance;
  const Formulation& formulation = model.formulation;
  json forms = json::array();
  if (!instance.objective_name.empty())
    forms.push_back({instance.objective_name, 1, became(formulation, {Formulation::objective_row}, 0)});
  for (const Family& family : leading(instance.constraints, most_listed)) {
    std::vector<int> rows(family.members->size());
    std::iota(rows.begin(), rows.end(), static_cast<int>(family.first));
    forms.push_back({family.name, rows.size(), rows.empty() ? "nothing" : became(formulation, rows, rows.size())});
  }
  for (const ConstructAccount& construct : leading(formulation.constructs, most_listed))
    forms.push_back({sources.text(construct.span), construct.count, what_it_became(construct)});
  return forms;
}

/// A statement on one line.
std::string wording_of(const Outline::Declaration& declaration, const Sources& sources) {
  constexpr std::size_t longest = 240;
  if (declaration.statement.end == declaration.statement.begin) return {};
  std::string text;
  for (const char c : sources.text(declaration.statement)) {
    if (text.size() >= longest) return text + " ...";
    if (std::isspace(static_cast<unsigned char>(c)) == 0)
      text += c;
    else if (!text.ends_with(' '))
      text += ' ';
  }
  return text;
}

/// The declarations with the highest prices come first, and so do the members of each. Equations, which always bind,
/// come after the inequalities that have a price.
json limits_of(const Answer& answer, const Outline& outline, const Sources& sources, const SolveContext& context) {
  constexpr std::size_t most_declarations = 50;
  const Instance& instance = answer.model->instance;
  const std::vector<RowState> states = row_states(answer, context);
  const auto price = [&](std::size_t i) { return std::abs(states[i].dual.value_or(0)); };
  std::vector<std::size_t> binding;
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (states[i].binds()) binding.push_back(i);
  }
  std::vector<MemberGroup> groups = grouped_by_declaration(instance.constraints, binding);
  for (MemberGroup& group : groups) std::ranges::stable_sort(group.indices, std::greater(), price);
  std::ranges::stable_sort(groups, std::greater(), [&](const MemberGroup& group) {
    const std::size_t i = group.indices[0];
    return std::pair(price(i) > 0 && instance.rows[i].lower < instance.rows[i].upper, price(i));
  });
  json limits = json::array();
  for (const MemberGroup& group : leading(groups, most_declarations)) {
    const Outline::Declaration declaration = outline.declaration_of(*group.family);
    json limit{{"name", group.family->name},
               {"alias", declaration.alias},
               {"statement", wording_of(declaration, sources)},
               {"members", group.family->members->size()},
               {"all_rows", group.indices.size()}};
    for (const std::size_t i : leading(group.indices, most_listed))
      limit["rows"].push_back({instance.row_name(i), or_null(states[i].dual)});
    limits.push_back(std::move(limit));
  }
  return limits;
}

/// The objective over the solves that had it, against the first parameter that tells all of them apart.
json curve_of(const Answer& answer, const Outline& outline) {
  constexpr std::size_t most_points = 2000;
  std::vector<const Outline::Solve*> solves;
  for (const Outline::Solve& solve : outline.solves) {
    if (solve.objective_name == answer.objective_name) solves.push_back(&solve);
  }
  if (solves.size() < 2) return {};
  std::vector<double> along(solves.size());
  std::iota(along.begin(), along.end(), 1);
  json curve{{"along", "solve"}, {"solves", solves.size()}};
  for (const auto& [name, last] : solves.back()->parameters) {
    std::vector<double> values;
    for (const Outline::Solve* solve : solves) {
      const auto own = std::ranges::find(solve->parameters, name, &std::pair<std::string, double>::first);
      if (own != solve->parameters.end() && std::isfinite(own->second)) values.push_back(own->second);
    }
    if (std::set(values.begin(), values.end()).size() < solves.size()) continue;
    curve["along"] = name;
    along = values;
    break;
  }
  for (std::size_t k = 0; k < solves.size(); k += 1 + solves.size() / most_points)
    curve["points"].push_back({along[k], or_null(solves[k]->objective)});
  return curve;
}

}  // namespace

std::string report_page(const Answer& answer, const Outline& outline, const std::string& title, const Sources& sources,
                        const SolveContext& context) {
  const Solution& solution = answer.solution;
  json data{{"title", title},
            {"status", name_of(solution.status)},
            {"objective_name", answer.objective_name},
            {"objective", or_null(solution.objective)},
            {"bound", or_null(solution.bound)},
            {"gap", or_null(solution.gap())},
            {"nodes", solution.nodes},
            {"seconds", solution.seconds},
            {"views", value_views(answer, outline)},
            {"curve", curve_of(answer, outline)},
            {"history", json::array()}};
  for (const Progress& moment : answer.history)
    data["history"].push_back({moment.seconds, or_null(moment.objective), or_null(moment.bound)});
  if (answer.model) {
    const Instance& instance = answer.model->instance;
    data["sense"] = instance.objective_name.empty() ? "none" : instance.maximize ? "highest" : "lowest";
    data["has_integers"] = !answer.model->formulation.problem.is_continuous();
    data["forms"] = forms_of(*answer.model, sources);
    if (const auto own = outline.declarations.find(answer.objective_name); own != outline.declarations.end())
      data["objective_alias"] = own->second.alias;
    if (solution.objective) data["limits"] = limits_of(answer, outline, sources, context);
    if (solution.status == Status::infeasible || solution.status == Status::unbounded)
      data["cause"] = why(answer, sources, context);
  }
  std::string text;
  for (const char c : data.dump(-1, ' ', false, json::error_handler_t::replace))
    text += c == '<' ? std::string("\\u003c") : std::string(1, c);
  std::string page(report_template);
  constexpr std::string_view slot = "RESULT_JSON";
  return page.replace(page.find(slot), slot.size(), text);
}

}  // namespace conifer
