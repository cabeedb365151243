#include "dcp/explanation.hpp"

#include <fmt/core.h>

#include <algorithm>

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

std::string range_text(Interval range) {
  return fmt::format("[{}, {}]", format_number(range.lower, 6), format_number(range.upper, 6));
}

std::string_view name_of(Monotonicity monotonicity) {
  return monotonicity == Monotonicity::increasing   ? "increasing"
         : monotonicity == Monotonicity::decreasing ? "decreasing"
                                                    : "not monotone";
}

}  // namespace conifer
