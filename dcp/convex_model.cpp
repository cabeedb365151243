#include "dcp/convex_model.hpp"

#include "dcp/spellings/rewriter.hpp"

namespace conifer {

ConvexModel::ConvexModel(const Instance& instance, const DiscreteSettings& settings)
    : instance_(instance), analysis_(graph_, variable_ranges(instance)) {
  const Graph& source = *instance.graph;
  Rewriter rewriter(instance, algebra_);
  const auto add = [&](std::optional<std::size_t> index, const Row& row) {
    if (source.is_affine(row.body)) return;
    const Site site = source.operands(row.body).back().site;
    Part part{index, {rewriter.rewrite({row.body, site}).ref, row.lower, row.upper}, site};
    if (index) respell(algebra_, part);
    parts_.push_back(part);
  };
  for (std::size_t i = 0; i < instance.rows.size(); ++i) {
    const Row& row = instance.rows[i];
    if (row.lower > -infinity || row.upper < infinity) add(i, row);
  }
  // An objective curves like a row that is bounded on the side it is pushed from.
  add(std::nullopt, instance.maximize ? Row{instance.objective, 0, infinity} : Row{instance.objective, -infinity, 0});
  tables_ = rewriter.tables();
  for (Part& part : parts_) {
    if (is_proven(part)) continue;
    if (!lowering_) lowering_.emplace(instance, algebra_, settings);
    lowering_->lower(part);
  }
}

}  // namespace conifer
