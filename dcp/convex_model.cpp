#include "dcp/convex_model.hpp"

#include "dcp/spellings/cone_rows.hpp"
#include "dcp/spellings/rewriter.hpp"

namespace conifer {

namespace {

Curvature needed_curvature(const Row& row) {
  return row.lower == -infinity ? Curvature::convex : row.upper == infinity ? Curvature::concave : Curvature::affine;
}

}  // namespace

ConvexModel::ConvexModel(const Instance& instance) : instance_(instance), analysis_(graph_, variable_ranges(instance)) {
  const Graph& source = *instance.graph;
  Rewriter rewriter(instance, algebra_);
  const auto add = [&](std::optional<std::size_t> index, const Row& row) {
    if (source.is_affine(row.body)) return;
    const Site site = source.operands(row.body).back().site;
    Part part{index, {rewriter.rewrite({row.body, site}).ref, row.lower, row.upper}, site};
    part.needed = needed_curvature(part.form);
    if (index && !is_proven(part)) respell(part);
    parts_.push_back(part);
  };
  for (std::size_t i = 0; i < instance.rows.size(); ++i) {
    const Row& row = instance.rows[i];
    if (row.lower > -infinity || row.upper < infinity) add(i, row);
  }
  // An objective curves like a row that is bounded on the side it is pushed from.
  add(std::nullopt, instance.maximize ? Row{instance.objective, 0, infinity} : Row{instance.objective, -infinity, 0});
}

void ConvexModel::respell(Part& part) {
  Row& row = part.form;
  // In `0 <= x^2 <= 4`, one side holds anyway.
  if (part.needed == Curvature::affine) {
    const Interval range = analysis_.range(row.body);
    if (range.lower >= row.lower) row.lower = -infinity;
    if (range.upper <= row.upper && row.lower > -infinity) row.upper = infinity;
    part.needed = needed_curvature(row);
    if (part.needed == Curvature::affine || is_proven(part)) return;
  }
  const double sign = part.needed == Curvature::convex ? 1 : -1;
  Sum sum = algebra_.spread({row.body, part.site, sign});
  sum.offset -= sign > 0 ? row.upper : -row.lower;
  if (const auto cone = spell_cone_row(algebra_, sum, part.site)) {
    part = {part.row,
            {cone->body.ref, -infinity, 0},
            part.site,
            Curvature::convex,
            algebra_.operand_of(sign * cone->slope)};
  }
}

}  // namespace conifer
