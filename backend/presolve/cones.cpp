#include <algorithm>
#include <utility>

#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

/// A norm that is at least this is not 0 within any tolerance, so no head above it is.
constexpr double clearly_positive_norm = 10 * feasibility_tolerance;
/// The exponential of anything larger is near the end of the doubles.
constexpr double largest_constant_exponent = 600;
/// Two heads are multiples of each other if their constants agree to this share.
constexpr double rounding_of_a_head = 1e-15;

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
    for (int k = 0; k < heads_ && heads_ == 2 && varying == 0; ++k) {
      if (row(k).terms.empty()) return linearize_hyperbola(k);
    }
    for (int k = heads_; k < size(); ++k) bound_integer_member(k, {-radius, radius});
    for (int k = 0; k < heads_ && least_norm() > clearly_positive_norm; ++k) exclude_zero(k);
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

  /// Constant heads, and at most one member y that varies: with the constant members c, |y| <= sqrt(radius^2 - |c|^2).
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

  /// t >= |y| for one member y, or for a constant norm, is t - y >= 0 and t + y >= 0.
  void linearize_absolute_value() {
    const Affine inner = size() == 2 ? member(1) : Affine::number(least_norm());
    work_.add_row(member(0) - inner, 0, infinity);
    work_.add_row(member(0) + inner, 0, infinity);
    work_.remove_cone(index_);
  }

  /// Two heads over a constant norm n. If one is the constant c, with the weight a, the other is at least (n / (factor
  /// c^a))^(1 / (1 - a)).
  void linearize_hyperbola(int constant_head) {
    const int other = 1 - constant_head;
    const double power = least_norm() / factor() / std::pow(row(constant_head).constant, weight(constant_head));
    work_.add_row(member(other), std::pow(power, 1 / weight(other)), infinity);
    work_.remove_cone(index_);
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
    } else if (constant_scale && row(2).terms.empty() && row(2).constant < largest_constant_exponent * scale) {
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

/// With u = r v, the rotated cone 2 u v >= |y|^2 is the second-order cone sqrt(2 r) v >= |y|.
void join_equal_heads(Workspace& work, Workspace::WorkCone& cone) {
  const Affine u = work.member(cone.members[0]);
  const Affine v = work.member(cone.members[1]);
  if (u.terms.empty() || v.terms.empty()) return;
  const double ratio = u.terms[0].value / v.terms[0].value;
  Affine difference = u - ratio * v;
  normalize(difference.terms);
  if (ratio < 0 || !difference.terms.empty() ||
      std::abs(difference.constant) > rounding_of_a_head * std::abs(u.constant))
    return;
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

/// t >= |(w, y)| is (t + w) (t - w) >= |y|^2, a rotated cone with the heads (t + w) / 2 and t - w. Those are simpler if
/// t and w have the same terms but for their signs.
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
