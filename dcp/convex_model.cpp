#include "dcp/convex_model.hpp"

#include "dcp/spellings/rewriter.hpp"

namespace conifer {

ConvexModel::ConvexModel(const Instance& instance) : instance_(instance), analysis_(graph_, variable_ranges(instance)) {
  const Graph& source = *instance.graph;
  Rewriter rewriter(instance, graph_, analysis_);
  const auto add = [&](std::optional<std::size_t> index, const Row& row) {
    if (source.is_affine(row.body)) return;
    const Row form = index ? rewriter.rewrite_row(row) : Row{rewriter.rewrite(row.body), row.lower, row.upper};
    const Curvature needed = form.lower == -infinity  ? Curvature::convex
                             : form.upper == infinity ? Curvature::concave
                                                      : Curvature::affine;
    parts_.push_back({index, form, source.operands(row.body).back().site, needed});
  };
  for (std::size_t i = 0; i < instance.rows.size(); ++i) {
    const Row& row = instance.rows[i];
    if (row.lower > -infinity || row.upper < infinity) add(i, row);
  }
  // An objective curves like a row that is bounded on the side it is pushed from.
  add(std::nullopt, instance.maximize ? Row{instance.objective, 0, infinity} : Row{instance.objective, -infinity, 0});
}

}  // namespace conifer
