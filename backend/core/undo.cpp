#include "backend/core/undo.hpp"

#include <algorithm>
#include <cmath>

namespace conifer {

std::vector<double> Undo::restore(Point x) const {
  std::vector<double> original(kept.size() + steps.size());
  for (std::size_t j = 0; j < kept.size(); ++j) original[kept[j]] = x[j];
  std::for_each(steps.rbegin(), steps.rend(), [&](const Step& step) {
    original[step.column] = step.value.at(original);
    for (const Affine& base : step.squares) original[step.column] += std::pow(base.at(original), 2);
    original[step.column] = std::clamp(original[step.column], step.range.lower, step.range.upper);
  });
  original.resize(original_size);
  return original;
}

std::vector<double> Undo::project(Point x) const {
  if (x.size() + added.size() != kept.size() + steps.size()) return {};
  std::vector<double> whole(x.begin(), x.end());
  for (const Step& step : added) whole.push_back(step.value.at(whole));
  std::vector<double> projected;
  for (const int j : kept) projected.push_back(whole[j]);
  return projected;
}

}  // namespace conifer
