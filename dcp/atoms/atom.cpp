#include "dcp/atoms/atom.hpp"

#include <numeric>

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

void ConicForm::mean_at_least(const std::vector<Affine>& factors, const std::vector<double>& weights,
                              Affine value) const {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<Affine> members;
  std::vector<double> shares;
  for (std::size_t k = 0; k < factors.size(); ++k) {
    if (weights[k] <= 1e-14 * total) continue;
    members.push_back(factors[k]);
    shares.push_back(weights[k] / total);
  }
  if (shares.size() == 1) return norm_at_most({std::move(value)}, members[0]);
  if (shares.size() == 2 && shares[0] == shares[1]) return squares_at_most({std::move(value)}, members[0], members[1]);
  members.push_back(std::move(value));
  problem.add_cone(ConeKind::power, std::move(members), std::move(shares));
}

void ConicForm::exp_at_most(Affine exponent, Affine scale, Affine bound) const {
  problem.add_cone(ConeKind::exponential, {std::move(bound), std::move(scale), std::move(exponent)});
}

void ConicForm::semidefinite(int order, const std::function<Affine(int, int)>& entry) const {
  std::vector<Affine> members;
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j <= i; ++j) members.push_back(entry(i, j));
  }
  problem.add_cone(ConeKind::semidefinite, std::move(members));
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
