#include "backend/strengthen/on_off_cones.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "backend/domain/ranges.hpp"

namespace conifer {
namespace {

/// The two bases of x'Bx = (a x1 + b x2)^2 + (c x2)^2.
struct BlockRoot {
  double a;
  double b;
  double c;

  explicit BlockRoot(const Block& block)
      : a(std::sqrt(block.first_entry)),
        b(block.between / a),
        c(std::sqrt(std::max(0.0, block.second_entry - b * b))) {}
};

}  // namespace

OnOffCones::Scale& OnOffCones::scale_for(const Affine& value) {
  const auto known = std::ranges::find_if(scales_, [&](const Scale& scale) {
    return scale.value.terms == value.terms && scale.value.constant == value.constant;
  });
  if (known != scales_.end()) return *known;
  const Interval range = Activity(value.terms, target_.problem.lower, target_.problem.upper).range() +
                         Interval{value.constant, value.constant};
  return scales_.emplace_back(Scale{value, positive_part(without_huge_ends(range)), {}, {}, {}});
}

Affine OnOffCones::product(Scale& scale, int binary) {
  const Affine z = Affine::variable(binary);
  if (scale.value.terms.empty()) return scale.value.constant * z;
  if (const auto known = scale.products.find(binary); known != scale.products.end()) return known->second;
  const Affine u = target_.add_variable(0, [=, t = scale.value](Point x) { return x[binary] * t.at(x); });
  const Affine others = Affine::number(1) - z;
  ConicProblem& problem = target_.problem;
  if (scale.range.lower > 0) problem.add_row(u - scale.range.lower * z, 0, infinity);
  problem.add_row(scale.value - u - scale.range.lower * others, 0, infinity);
  if (std::isfinite(scale.range.upper)) {
    problem.add_row(u - scale.range.upper * z, -infinity, 0);
    problem.add_row(scale.value - u - scale.range.upper * others, -infinity, 0);
  }
  return scale.products[binary] = u;
}

Affine OnOffCones::on(Scale& scale, int column) {
  const Switch& own = *switches_[column];
  return own.complemented ? scale.value - product(scale, own.binary) : product(scale, own.binary);
}

void OnOffCones::multiply_rows(Scale& scale) {
  ConicProblem& problem = target_.problem;
  for (int i = 0; i < given_rows_ && !scale.products.empty(); ++i) {
    const std::vector<Entry> row(problem.rows[i].begin(), problem.rows[i].end());
    const auto is_binary = [&](const Entry& e) { return switches_[e.index] && switches_[e.index]->binary == e.index; };
    const auto known = std::ranges::count_if(row, [&](const Entry& e) { return scale.products.contains(e.index); });
    if (2 * known < std::ssize(row) || !std::ranges::all_of(row, is_binary) || !scale.multiplied_rows.insert(i).second)
      continue;
    Affine body;
    for (const Entry& entry : row) body.add(product(scale, entry.index), entry.value);
    if (const double side = problem.row_upper[i]; side < infinity)
      problem.add_row(body - side * scale.value, -infinity, 0);
    if (const double side = problem.row_lower[i]; side > -infinity)
      problem.add_row(body - side * scale.value, 0, infinity);
  }
}

Affine OnOffCones::square(Scale& scale, const Block& block) {
  const Affine x = Affine::variable(block.first);
  if (scale.value.terms.empty() && switches_[block.first]->binary == block.first)
    return (block.first_entry / scale.value.constant) * x;
  const auto [quotient, is_new] = scale.quotients.try_emplace(block.first);
  if (is_new) quotient->second = target_.add_quotient({x}, on(scale, block.first));
  return block.first_entry * quotient->second;
}

/// With t1 and t2 for the two squares, and y for the first base, the four surfaces are
///
///     t2 z2 >= (c x2)^2,   (t1 + kappa z1) z2 >= (b x2)^2,   (t1 + nu z2) z1 >= (a x1)^2,   t1 (z1 + z2) >= y^2.
///
/// The lifting coefficients are the most that (b x2)^2 and (a x1)^2 exceed y^2 by when both are on. They are not
/// homogeneous, so a variable scale gets those two surfaces only where they are zero.
Affine OnOffCones::surfaces(Scale& scale, const Block& block) {
  const BlockRoot root(block);
  const Affine first = root.a * Affine::variable(block.first);
  const Affine second = root.b * Affine::variable(block.second);
  const Affine z1 = on(scale, block.first);
  const Affine z2 = on(scale, block.second);
  const Affine t1 = target_.add_quotient({first + second}, scale.value);
  target_.bound_squares({first + second}, t1, z1 + z2);
  const double p = root.a * switches_[block.first]->range.upper;
  const double r = std::max(0.0, -root.b * switches_[block.second]->range.upper);
  if (r == 0 || scale.value.terms.empty()) {
    const double both = std::min(p, r);
    target_.bound_squares({second}, t1 + both * (2 * r - both) * z1, z2);
    target_.bound_squares({first}, t1 + both * (2 * p - both) * z2, z1);
  }
  return t1 + target_.add_quotient({root.c * Affine::variable(block.second)}, z2);
}

/// Each variable is split into its part where both are on and its part where it is on alone.
Affine OnOffCones::hull(Scale& scale, const Block& block) {
  ConicProblem& problem = target_.problem;
  const std::array columns{block.first, block.second};
  const std::array z{on(scale, block.first), on(scale, block.second)};
  const Affine both = target_.add_variable(0, [=](Point x) { return std::min(z[0].at(x), z[1].at(x)); });
  problem.add_row(both - z[0] - z[1] + scale.value, 0, infinity);
  const auto confine = [&](const Affine& part, const Affine& weight, Interval range) {
    problem.add_row(scale.value.terms.empty() ? part - range.lower * weight : part, 0, infinity);
    if (scale.value.terms.empty()) problem.add_row(part - range.upper * weight, -infinity, 0);
  };
  Affine total;
  std::array<Affine, 2> shared;
  for (const int k : {0, 1}) {
    shared[k] = target_.add_variable(
        0, [j = columns[k], other = switches_[columns[1 - k]]->on()](Point x) { return x[j] * other.at(x); });
    const Affine alone = Affine::variable(columns[k]) - shared[k];
    confine(shared[k], both, switches_[columns[k]]->range);
    confine(alone, z[k] - both, switches_[columns[k]]->range);
    total.add(target_.add_quotient({alone}, z[k] - both), k == 0 ? block.first_entry : block.second_entry);
  }
  const BlockRoot root(block);
  return total + target_.add_quotient({root.a * shared[0] + root.b * shared[1], root.c * shared[1]}, both);
}

std::function<std::vector<Entry>(Point)> OnOffCones::add(const Quadratic& quadratic, const Decomposition& parts) {
  // All constant scales count as 1.
  const double unit = quadratic.has_constant_scale() ? quadratic.scale.constant : 1;
  Scale& scale = scale_for(quadratic.has_constant_scale() ? Affine::number(1) : quadratic.scale);
  Affine head = quadratic.head - (1 / unit) * parts.linear;
  std::vector<std::pair<int, Affine>> switched;
  for (const Block& block : parts.blocks) {
    head.add(!block.is_pair()        ? square(scale, block)
             : pairs_ == Pairs::hull ? hull(scale, block)
                                     : surfaces(scale, block),
             -1 / unit);
    for (const int column : {block.first, block.second}) {
      if (column >= 0) switched.emplace_back(column, on(scale, column));
    }
  }
  multiply_rows(scale);
  if (parts.bases.empty()) {
    target_.problem.add_row(head, 0, infinity);
  } else {
    target_.bound_squares(parts.bases, head, quadratic.scale);
  }
  return [switched, whole = scale.value](Point x) {
    std::vector<Entry> shares;
    for (const auto& [column, u] : switched) shares.push_back({column, u.at(x) / whole.at(x)});
    return shares;
  };
}

}  // namespace conifer
