#include "dcp/atoms/atom.hpp"

namespace conifer {

void ConicForm::norm_at_most(std::vector<Affine> values, Affine bound) const {
  if (values.size() == 1) {
    at_most(values[0], bound);
    at_most(-values[0], bound);
    return;
  }
  values.insert(values.begin(), std::move(bound));
  problem.add_cone(ConeKind::second_order, std::move(values));
}

void ConicForm::squares_at_most(std::vector<Affine> values, Affine a, const Affine& b) const {
  values.insert(values.begin(), {std::move(a), 0.5 * b});
  problem.add_cone(ConeKind::rotated, std::move(values));
}

Interval monotone_range(double (*value)(Numbers, Numbers), Arguments arguments, Interval (*transform)(Interval)) {
  std::vector<double> lower;
  std::vector<double> upper;
  for (const Interval range : arguments.ranges) {
    const Interval transformed = transform != nullptr ? transform(range) : range;
    lower.push_back(transformed.lower);
    upper.push_back(transformed.upper);
  }
  const double least = value(lower, arguments.parameters);
  const double most = value(upper, arguments.parameters);
  return {std::isnan(least) ? -infinity : least, std::isnan(most) ? infinity : most};
}

}  // namespace conifer
