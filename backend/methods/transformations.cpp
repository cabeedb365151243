#include "backend/methods/transformations.hpp"

#include <algorithm>

#include "backend/core/invariant.hpp"

namespace conifer {

void Transformations::push(Presolved reduction) {
  invariant(!extension_, "an extension is the last transformation");
  reductions_.push_back(std::move(reduction));
}

std::vector<double> Transformations::restore(Point x) const {
  std::vector<double> point(x.begin(), x.end());
  std::for_each(reductions_.rbegin(), reductions_.rend(), [&](const Presolved& it) { point = it.undo.restore(point); });
  std::for_each(earlier_.rbegin(), earlier_.rend(), [&](const Undo& undo) { point = undo.restore(point); });
  return point;
}

std::vector<double> Transformations::project(Point x, std::size_t depth) const {
  std::vector<double> point(x.begin(), x.end());
  for (std::size_t k = 0; k < depth && !point.empty(); ++k) point = reductions_[k].undo.project(point);
  return point;
}

std::vector<double> Transformations::project(Point x) const {
  std::vector<double> point = project(x, depth());
  return extension_ && !point.empty() ? extension_->extend(point) : point;
}

std::vector<Undo> Transformations::undos() const {
  std::vector<Undo> all = earlier_;
  for (const Presolved& reduction : reductions_) all.push_back(reduction.undo);
  return all;
}

}  // namespace conifer
