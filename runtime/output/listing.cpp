#include "runtime/output/listing.hpp"

#include <algorithm>

#include "frontend/evaluate/selection.hpp"
#include "frontend/expand/expander.hpp"
#include "frontend/expand/instantiate.hpp"
#include "frontend/model/expression_text.hpp"

namespace conifer {
namespace {

class Lister {
 public:
  explicit Lister(Evaluator& evaluator)
      : evaluator_(evaluator),
        instance_(instantiate(evaluator, true)),
        expander_(evaluator),
        writer_(instance_, *instance_.graph, evaluator.model().functions, std::string::npos) {}

  std::string describe(Member member) {
    Entity& entity = *member.entity;
    const std::string name = evaluator_.name_of(entity, (*entity.members)[member.position]);
    if (entity.as<DefinedVariable>() != nullptr)
      return fmt::format("var {} = {};\n", name, writer_.of(expander_.definition(member, entity.span)));
    if (const auto* variable = entity.as<Variable>())
      return describe_column(name, variable->first_column + member.position);
    const Constraint::Role role = entity.as<Constraint>()->role;
    return fmt::format("{} {}: {};{}\n",
                       role == Constraint::Role::minimize   ? "minimize"
                       : role == Constraint::Role::maximize ? "maximize"
                                                            : "s.t.",
                       name, writer_.of(expander_.row(member)), is_held(evaluator_, member) ? "  # dropped" : "");
  }

 private:
  std::string describe_column(const std::string& name, std::size_t column) const {
    std::string text = "var " + name + (instance_.integer[column] ? " integer" : "");
    if (instance_.lower[column] > -infinity) text += " >= " + format_number(instance_.lower[column]);
    if (instance_.upper[column] < infinity) text += " <= " + format_number(instance_.upper[column]);
    text += ";\n";
    const auto add_coefficient = [&](Ref body, const auto& row_name) {
      const auto terms = instance_.graph->operands(body);
      const auto term = std::lower_bound(terms.begin(), terms.end(), column,
                                         [](const Term& t, std::size_t j) { return t.ref.key() < j; });
      if (term != terms.end() && term->ref.key() == column)
        text += fmt::format("  # {} in {}\n", format_number(term->coefficient), row_name());
    };
    add_coefficient(instance_.objective, [&] { return instance_.objective_name; });
    for (std::size_t i = 0; i < instance_.rows.size(); ++i)
      add_coefficient(instance_.rows[i].body, [&] { return instance_.row_name(i); });
    return text;
  }

  static constexpr double infinity = std::numeric_limits<double>::infinity();
  Evaluator& evaluator_;
  Instance instance_;
  Expander expander_;
  ExpressionText writer_;
};

}  // namespace

std::string expand(Evaluator& evaluator, const std::optional<Indexing>& domain, const std::vector<DisplayItem>& items,
                   bool only_current) {
  Lister lister(evaluator);
  std::string text;
  const auto add = [&](Member member) {
    const bool is_left_out =
        member.entity->as<DefinedVariable>() == nullptr && only_current && is_held(evaluator, member);
    if (!is_left_out) text += lister.describe(member);
  };
  const Selection* selection = current_selection(evaluator);
  for (const auto& entity : evaluator.model().entities()) {
    if (!items.empty() || entity->as<Constraint>() == nullptr ||
        (selection != nullptr && !selection->contains(entity.get())))
      continue;
    for (std::size_t k = 0; k < evaluator.members(*entity)->size(); ++k) {
      if (selection == nullptr || !is_held(evaluator, {entity.get(), k})) add({entity.get(), k});
    }
  }
  evaluator.for_each(domain, [&] {
    for (const DisplayItem& item : items)
      for_each_value(evaluator, item.loops, [&] { add(evaluator.locate(item.formula)); });
  });
  return text;
}

std::string show(const Model& model, const std::vector<DisplayItem>& items) {
  std::string text;
  for (const DisplayItem& item : items)
    text += fmt::format("{}\n", model.sources.text(item.formula.entity->declaration));
  for (const std::string_view noun :
       {"a set", "a parameter", "a variable", "a defined variable", "an objective", "a constraint"}) {
    std::string names;
    for (const auto& entity : model.entities()) {
      if (items.empty() && entity->noun() == noun) names += " " + entity->name;
    }
    if (!names.empty()) text += fmt::format("{}s:{}\n", noun.substr(noun.find(' ') + 1), names);
  }
  std::string problems;
  for (const auto& [name, problem] : model.problems.declared) problems += " " + name;
  return items.empty() && !problems.empty() ? text + "problems:" + problems + "\n" : text;
}

}  // namespace conifer
