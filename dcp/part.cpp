#include "dcp/part.hpp"

#include "dcp/spellings/cone_rows.hpp"

namespace conifer {

void respell(Algebra& algebra, Part& part) {
  if (part.is_proven(algebra.analysis)) return;
  Row& row = part.form;
  // In `0 <= x^2 <= 4`, one side holds anyway.
  if (part.needed() == Curvature::affine) {
    const Interval range = algebra.analysis.range(row.body);
    if (range.lower >= row.lower) row.lower = -infinity;
    if (range.upper <= row.upper && row.lower > -infinity) row.upper = infinity;
    if (part.needed() == Curvature::affine || part.is_proven(algebra.analysis)) return;
  }
  const double sign = part.needed() == Curvature::convex ? 1 : -1;
  Sum sum = algebra.spread({row.body, part.site, sign});
  sum.offset -= sign > 0 ? row.upper : -row.lower;
  if (const auto cone = spell_cone_row(algebra, sum, part.site)) {
    row = {cone->body.ref, -infinity, 0};
    part.slope = algebra.operand_of(sign * cone->slope);
  }
}

}  // namespace conifer
