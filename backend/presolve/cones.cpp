#include <algorithm>
#include <utility>

#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

class ConeReducer {
 public:
  ConeReducer(Workspace& work, int index)
      : work_(work), index_(index), cone_(work.cones[index]), heads_(cone_.shape.heads()) {}

  void run() {
    for (int k = 0; k < size(); ++k) {
      if (cone_.shape.is_nonnegative(k)) bound_member(k, nonnegative_numbers);
    }
    if (cone_.shape.kind == ConeKind::exponential) return reduce_exponential();
    if (cone_.shape.kind == ConeKind::semidefinite) return reduce_matrix();
    drop_zero_members();
    const double radius = this->radius();
    const int tail = size() - heads_;
    const bool constant_heads = std::all_of(cone_.members.begin(), cone_.members.begin() + heads_,
                                            [&](int m) { return work_.rows[m].terms.empty(); });
    const auto varying = std::count_if(cone_.members.begin() + heads_, cone_.members.end(),
                                       [&](int m) { return !work_.rows[m].terms.empty(); });
    if (radius == 0 || tail == 0) return reduce_to_face();
    if (constant_heads && varying <= 1) return linearize_ball(radius);
    if (cone_.shape.kind == ConeKind::second_order && (tail == 1 || varying == 0)) return linearize_absolute_value();
    if (heads_ == 2 && varying == 0 && linearize_hyperbola()) return;
    for (int k = heads_; k < size(); ++k) bound_integer_member(k, {-radius, radius});
    for (int k = 0; k < heads_ && least_norm() > 10 * feasibility_tolerance; ++k) exclude_zero(k);
  }

 private:
  [[nodiscard]] int size() const { return static_cast<int>(cone_.members.size()); }
  [[nodiscard]] const Workspace::Row& row(int k) const { return work_.rows[cone_.members[k]]; }
  [[nodiscard]] Affine member(int k) const { return {row(k).terms, row(k).constant}; }

  void drop_zero_members() {
    const auto dropped = std::remove_if(cone_.members.begin() + heads_, cone_.members.end(), [&](int m) {
      return work_.rows[m].terms.empty() && work_.rows[m].constant == 0;
    });
    cone_.members.erase(dropped, cone_.members.end());
  }

  /// With two heads, the norm is at most factor() * first^weight(0) * second^weight(1).
  [[nodiscard]] double factor() const { return cone_.shape.kind == ConeKind::rotated ? std::sqrt(2.0) : 1; }
  [[nodiscard]] double weight(int k) const {
    return cone_.shape.kind == ConeKind::rotated ? 0.5 : cone_.shape.weights[k];
  }

  /// The most that the norm of the other members can be.
  [[nodiscard]] double radius() const {
    const double first = std::max(0.0, work_.range(row(0)).upper);
    if (cone_.shape.kind == ConeKind::second_order) return first;
    const double second = std::max(0.0, work_.range(row(1)).upper);
    return first == 0 || second == 0 ? 0 : factor() * std::pow(first, weight(0)) * std::pow(second, weight(1));
  }

  /// The least that it can be.
  [[nodiscard]] double least_norm() const {
    std::vector<double> least;
    for (int k = heads_; k < size(); ++k) least.push_back(magnitude(work_.range(row(k))).lower);
    return norm(least);
  }

  void bound_member(int k, Interval range) {
    if (row(k).terms.empty() && row(k).constant < range.lower - feasibility_tolerance / 2) work_.infeasible = true;
    if (row(k).terms.size() != 1) return;
    const Entry entry = row(k).terms[0];
    work_.tighten(entry.index,
                  without_huge_ends((1 / entry.value) * (range + Interval{-row(k).constant, -row(k).constant})));
  }

  void bound_integer_member(int k, Interval range) {
    if (row(k).terms.size() == 1 && work_.integer[row(k).terms[0].index]) bound_member(k, range);
  }

  /// A member that must be positive, and is a multiple of one integer, is at least that multiple. No cut can say that.
  void exclude_zero(int k) {
    if (row(k).constant == 0 && row(k).terms.size() == 1)
      bound_integer_member(k, {std::abs(row(k).terms[0].value), infinity});
  }

  /// A head is zero, so the other members are. Cuts only approach this face.
  void reduce_to_face() {
    for (int k = 0; k < size(); ++k) work_.add_row(member(k), 0, k < heads_ ? infinity : 0);
    work_.remove_cone(index_);
  }

  /// Constant heads, and at most one member that varies.
  void linearize_ball(double radius) {
    double constants = 0;
    for (int k = heads_; k < size(); ++k) constants = std::hypot(constants, row(k).terms.empty() ? row(k).constant : 0);
    if (constants > radius + feasibility_tolerance / 2 * std::max(1.0, radius)) work_.infeasible = true;
    for (int k = heads_; k < size(); ++k) {
      const double room = std::sqrt(std::max(0.0, (radius - constants) * (radius + constants)));
      if (!row(k).terms.empty()) work_.add_row(member(k), -room, room);
    }
    work_.remove_cone(index_);
  }

  void linearize_absolute_value() {
    const Affine inner = size() == 2 ? member(1) : Affine::number(least_norm());
    work_.add_row(member(0) - inner, 0, infinity);
    work_.add_row(member(0) + inner, 0, infinity);
    work_.remove_cone(index_);
  }

  /// Two heads, of which one is constant, over a constant norm.
  bool linearize_hyperbola() {
    for (int k = 0; k < 2; ++k) {
      if (!row(k).terms.empty()) continue;
      work_.add_row(member(1 - k),
                    std::pow(least_norm() / factor() / std::pow(row(k).constant, weight(k)), 1 / weight(1 - k)),
                    infinity);
      work_.remove_cone(index_);
      return true;
    }
    return false;
  }

  /// x0 >= x1 exp(x2 / x1) is linear on the face x1 = 0, and where x1 and one other member are constant.
  void reduce_exponential() {
    const bool constant_scale = row(1).terms.empty();
    const double scale = row(1).constant;
    if (work_.range(row(0)).upper <= 0 || work_.range(row(1)).upper <= 0) {
      work_.add_row(member(0), 0, infinity);
      work_.add_row(member(1), 0, 0);
      work_.add_row(member(2), -infinity, 0);
    } else if (constant_scale && row(0).terms.empty()) {
      work_.add_row(member(2), -infinity, scale * std::log(row(0).constant / scale));
    } else if (constant_scale && row(2).terms.empty() && row(2).constant < 600 * scale) {
      work_.add_row(member(0), scale * std::exp(row(2).constant / scale), infinity);
    } else {
      if (work_.range(row(1)).lower > 0) exclude_zero(0);
      return;
    }
    work_.remove_cone(index_);
  }

  /// A zero on the diagonal clears its row and column. So does an empty row, and what is left may be a number.
  void reduce_matrix() {
    const int order = cone_.shape.order();
    std::vector<int> kept;
    for (int i = 0; i < order; ++i) {
      bool alone = true;
      for (int j = 0; j < order; ++j)
        alone =
            alone && (i == j || (row(triangle_index(i, j)).terms.empty() && row(triangle_index(i, j)).constant == 0));
      if (!alone && work_.range(row(triangle_index(i, i))).upper > 0) {
        kept.push_back(i);
        continue;
      }
      for (int j = 0; j < order; ++j) work_.add_row(member(triangle_index(i, j)), 0, i == j ? infinity : 0);
    }
    if (std::ssize(kept) == order) return;
    std::vector<int> members;
    for (std::size_t i = 0; i < kept.size(); ++i) {
      for (std::size_t j = 0; j <= i; ++j)
        members.push_back(std::exchange(cone_.members[triangle_index(kept[i], kept[j])], -1));
    }
    for (const int dropped : std::exchange(cone_.members, members)) {
      if (dropped >= 0) work_.remove_row(dropped);
    }
    cone_.shape.size = size();
    cone_.alive = !members.empty();
  }

  Workspace& work_;
  int index_;
  Workspace::WorkCone& cone_;
  int heads_;
};

void join_equal_heads(Workspace& work, Workspace::WorkCone& cone) {
  const Affine u = work.member(cone.members[0]);
  const Affine v = work.member(cone.members[1]);
  if (u.terms.empty() || v.terms.empty()) return;
  const double ratio = u.terms[0].value / v.terms[0].value;
  Affine difference = u - ratio * v;
  normalize(difference.terms);
  if (ratio < 0 || !difference.terms.empty() || std::abs(difference.constant) > 1e-15 * std::abs(u.constant)) return;
  work.replace_row(cone.members[0], std::sqrt(2 * ratio) * v);
  work.remove_row(cone.members[1]);
  cone.members.erase(cone.members.begin() + 1);
  cone.shape.kind = ConeKind::second_order;
}

}  // namespace

void cones(Workspace& work) {
  for (int c = 0; c < static_cast<int>(work.cones.size()) && !work.infeasible; ++c) {
    if (work.cones[c].alive) ConeReducer(work, c).run();
  }
}

void rotations(Workspace& work) {
  const auto mirrors = [](const Entry& a, const Entry& b) {
    return a.index == b.index && std::abs(a.value) == std::abs(b.value);
  };
  for (Workspace::WorkCone& cone : work.cones) {
    if (cone.alive && cone.shape.kind == ConeKind::rotated) {
      join_equal_heads(work, cone);
      continue;
    }
    if (!cone.alive || cone.shape.kind != ConeKind::second_order || cone.members.size() < 3) continue;
    const Affine head = work.member(cone.members[0]);
    const auto twin = std::find_if(cone.members.begin() + 1, cone.members.end(), [&](int member) {
      return std::ranges::equal(head.terms, work.rows[member].terms, mirrors);
    });
    if (head.terms.empty() || twin == cone.members.end()) continue;
    const Affine other = work.member(*twin);
    work.replace_row(*twin, work.member(cone.members[1]));
    work.replace_row(cone.members[0], 0.5 * (head + other));
    work.replace_row(cone.members[1], head - other);
    cone.shape.kind = ConeKind::rotated;
  }
}

}  // namespace conifer::reduce
