// The page is a fixed template that draws itself from JSON. Names reach it only as the text of elements.

#include "runtime/explain/report.hpp"

#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>
#include <numeric>

#include "grammar/diagnostic.hpp"
#include "report_template.hpp"
#include "runtime/explain/construct_text.hpp"
#include "runtime/explain/why.hpp"

namespace conifer {
namespace {

using nlohmann::json;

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

void add_model(json& data, const Answer& answer, const Sources& sources, const SolveContext& context) {
  const Instance& instance = answer.model->instance;
  const Formulation& formulation = answer.model->formulation;
  if (!instance.objective_name.empty())
    data["forms"].push_back({instance.objective_name, 1, became(formulation, {Formulation::objective_row}, 0)});
  for (const Family& family : instance.constraints) {
    std::vector<int> rows(family.members->size());
    std::iota(rows.begin(), rows.end(), static_cast<int>(family.first));
    data["forms"].push_back(
        {family.name, rows.size(), rows.empty() ? "nothing" : became(formulation, rows, rows.size())});
  }
  for (const ConstructAccount& construct : formulation.constructs)
    data["forms"].push_back({sources.text(construct.span), construct.count, what_it_became(construct)});
  if (!answer.solution.objective) return;
  std::size_t i = 0;
  for (const RowState& state : row_states(answer, context))
    data["constraints"].push_back({instance.row_name(i++), state.value, state.slack, or_null(state.dual)});
}

}  // namespace

std::string report_page(const Answer& answer, const std::string& title, const Sources& sources,
                        const SolveContext& context) {
  const Solution& solution = answer.solution;
  json data{{"title", title},
            {"status", name_of(solution.status)},
            {"objective", or_null(solution.objective)},
            {"bound", or_null(solution.bound)},
            {"gap", or_null(solution.gap())},
            {"nodes", solution.nodes},
            {"seconds", solution.seconds}};
  for (const char* list : {"history", "forms", "variables", "constraints"}) data[list] = json::array();
  for (const Progress& moment : answer.history)
    data["history"].push_back({moment.seconds, or_null(moment.objective), or_null(moment.bound)});
  for (std::size_t j = 0; j < solution.x.size(); ++j)
    data["variables"].push_back(json::array({answer.name_of(j), solution.x[j]}));
  if (answer.model) add_model(data, answer, sources, context);
  std::string text;
  for (const char c : data.dump(-1, ' ', false, json::error_handler_t::replace))
    text += c == '<' ? std::string("\\u003c") : std::string(1, c);
  std::string page(report_template);
  constexpr std::string_view slot = "RESULT_JSON";
  return page.replace(page.find(slot), slot.size(), text);
}

}  // namespace conifer
