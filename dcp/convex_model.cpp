#include "dcp/convex_model.hpp"

#include "dcp/spellings/rewriter.hpp"

namespace conifer {

ConvexModel::ConvexModel(const Instance& instance, const DiscreteSettings& settings, const Rows& repairable)
    : instance_(instance), analysis_(graph_, variable_ranges(instance)) {
  const Graph& source = *instance.graph;
  algebra_.finds_factors = settings.finds_factors;
  // Each remembers its images, and a repaired one must not turn up in an exact row.
  Rewriter exact(instance, algebra_);
  Rewriter repairing(instance, algebra_);
  const auto set_tolerance = [&](std::optional<std::size_t> index) {
    algebra_.convexity_tolerance = repairable.contains(index) ? settings.convexity_tolerance : 0;
  };
  const auto add = [&](std::optional<std::size_t> index, const Row& row) {
    if (source.is_affine(row.body)) return;
    const Site site = source.operands(row.body).back().site;
    set_tolerance(index);
    Rewriter& rewriter = repairable.contains(index) ? repairing : exact;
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
  tables_ = exact.tables();
  tables_.insert(tables_.end(), repairing.tables().begin(), repairing.tables().end());
  for (Part& part : parts_) {
    if (is_proven(part)) continue;
    if (!lowering_) lowering_.emplace(instance, algebra_, settings);
    set_tolerance(part.row);
    lowering_->lower(part);
  }
}

std::unique_ptr<ConvexModel> ConvexModel::with_repairs(const Instance& instance, const DiscreteSettings& settings) {
  auto exact = std::make_unique<ConvexModel>(instance, settings);
  Rows failing;
  for (const Part& part : exact->unproven()) failing.insert(part.row);
  if (failing.empty() || settings.convexity_tolerance == 0) return exact;
  exact.reset();
  return std::make_unique<ConvexModel>(instance, settings, failing);
}

std::vector<Part> ConvexModel::unproven() {
  if (!lowering_) return {};
  std::vector<Part> found = parts_;
  found.insert(found.end(), lowering_->unproven().begin(), lowering_->unproven().end());
  std::erase_if(found, [&](const Part& part) { return is_proven(part); });
  return found;
}

}  // namespace conifer
