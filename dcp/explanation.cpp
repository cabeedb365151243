#include "dcp/explanation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <set>
#include "dcp/convex_model.hpp"
#include "frontend/model/expression_text.hpp"

namespace conifer {
namespace {

constexpr std::size_t most_members = 2;
constexpr std::size_t most_children = 6;
constexpr std::size_t most_lines_a_tree = 200;

class Explainer {
 public:
  Explainer(const Instance& instance, const DiscreteSettings& settings)
      : instance_(instance),
        owned_(ConvexModel::with_repairs(instance, settings)),
        model_(*owned_),
        graph_(model_.graph()),
        text_(model_.text(3)) {}

  std::string run() {
    const auto& parts = model_.parts();
    if (!parts.empty() && !parts.back().row) {
      add_part(instance_.objective_name, parts.back());
    } else if (!instance_.objective_name.empty()) {
      out_ += instance_.objective_name + ": affine\n";
    }
    auto part = parts.begin();
    for (const Family& family : instance_.constraints) {
      const auto end = std::find_if(
          part, parts.end(), [&](const auto& p) { return !p.row || *p.row >= family.first + family.members->size(); });
      if (part == end) out_ += family.name + ": affine\n";
      // The first members stand for the rest, and so does the first one that fails.
      const auto failure = std::find_if(part, end, [&](const auto& p) { return !model_.is_proven(p); });
      const auto count = static_cast<std::size_t>(end - part);
      std::size_t shown = 0;
      for (; part != end; ++part) {
        if (shown >= most_members && part != failure) continue;
        add_part(instance_.row_name(part->row.value()), *part);
        ++shown;
      }
      if (shown < count) out_ += fmt::format("... and {} more of {}\n", count - shown, family.name);
    }
    return std::move(out_);
  }

 private:
  void add_part(const std::string& name, const Part& part) {
    if (part.origin == Part::Origin::lowered && graph_.is_affine(part.form.body)) {
      out_ += name + ": affine, once its discrete constructs are replaced\n";
      return;
    }
    out_ += fmt::format("{}: {}must be {}{}\n", name, part.slope ? "recognised as a cone; " : "",
                        name_of(part.needed()), model_.is_proven(part) ? "" : ", and is not proven so");
    lines_ = 0;
    add_node(part.form.body, "  ", "");
  }

  void add_node(Ref ref, const std::string& indent, const std::string& role) {
    if (++lines_ > most_lines_a_tree) return;
    Analysis& analysis = model_.analysis();
    out_ += fmt::format("{}{}: {} in {}{}\n", indent, text_.of(ref), name_of(analysis.curvature(ref)),
                        range_text(analysis.range(ref)), role);
    if (graph_.is_affine(ref)) return;
    std::vector<std::string> roles(graph_.operands(ref).size());
    if (graph_.is(ref, Graph::Op::call)) {
      const Analysis::Call call = analysis.call(ref);
      for (std::size_t k = 0; k < std::min(roles.size(), most_children); ++k)
        roles[k] = fmt::format("; {} is {} in it", call.atom.function.name, name_of(call.monotonicity(k)));
    }
    const auto children = graph_.operands(ref);
    std::size_t count = 0;
    for (std::size_t k = 0; k < children.size(); ++k) {
      if (graph_.is(ref, Graph::Op::sum) && children[k].ref.is_variable()) continue;
      if (++count > most_children) continue;
      add_node(children[k].ref, indent + "  ", roles[k]);
    }
    if (count > most_children) out_ += fmt::format("{}  ... and {} more\n", indent, count - most_children);
  }

  const Instance& instance_;
  std::unique_ptr<ConvexModel> owned_;
  ConvexModel& model_;
  const Graph& graph_;
  ExpressionText text_;
  std::string out_;
  std::size_t lines_ = 0;
};

}  // namespace

std::string explain(const Instance& instance, const DiscreteSettings& settings) {
  return Explainer(instance, settings).run();
}

std::vector<Judgement> judge_expressions(const Instance& instance, const DiscreteSettings& settings) {
  const std::unique_ptr<ConvexModel> model = ConvexModel::with_repairs(instance, settings);
  const Graph& graph = model->graph();
  Analysis& analysis = model->analysis();
  std::vector<Judgement> judgements;
  std::set<std::uint32_t> judged_rows;
  std::set<Site> judged_sites{0};
  std::vector<Term> pending;
  for (const Part& part : model->parts()) {
    const Span name = part.row ? Instance::family(instance.constraints, *part.row).span : instance.objective_span;
    if (judged_rows.insert(name.begin).second)
      judgements.push_back(
          {name, fmt::format("It must be {}, and is {}.", name_of(part.needed()),
                             model->is_proven(part) ? name_of(analysis.curvature(part.form.body)) : "not proven so")});
    pending.push_back({part.form.body, part.site});
  }
  std::vector<bool> is_visited(graph.size());
  while (!pending.empty()) {
    const Term term = pending.back();
    pending.pop_back();
    if (term.ref.is_variable() || is_visited[term.ref.index()]) continue;
    is_visited[term.ref.index()] = true;
    if (term.site < instance.sites.size() && !graph.is(term.ref, Graph::Op::sum) &&
        judged_sites.insert(term.site).second)
      judgements.push_back({instance.sites[term.site],
                            fmt::format("`{}` is {}, with values in {}.", model->text(3).of(term.ref),
                                        name_of(analysis.curvature(term.ref)), range_text(analysis.range(term.ref)))});
    pending.insert(pending.end(), graph.operands(term.ref).begin(), graph.operands(term.ref).end());
  }
  for (const Family& family : instance.constraints) {
    if (judged_rows.insert(family.span.begin).second) judgements.push_back({family.span, "It is affine."});
  }
  if (judged_rows.insert(instance.objective_span.begin).second)
    judgements.push_back({instance.objective_span, "It is affine."});
  return judgements;
}

std::string range_text(Interval range) {
  return fmt::format("[{}, {}]", format_number(range.lower, 6), format_number(range.upper, 6));
}

std::string_view name_of(Monotonicity monotonicity) {
  return monotonicity == Monotonicity::increasing   ? "increasing"
         : monotonicity == Monotonicity::decreasing ? "decreasing"
                                                    : "not monotone";
}

}  // namespace conifer
