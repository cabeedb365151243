#include <algorithm>

#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

class ConeReducer {
 public:
  ConeReducer(Workspace& work, int index)
      : work_(work), index_(index), cone_(work.cones[index]), heads_(cone_.shape.heads()) {}

  void run() {
    drop_zero_members();
    for (int k = 0; k < heads_; ++k) bound_member(k, nonnegative_numbers);
    const double radius = this->radius();
    const int tail = size() - heads_;
    const bool constant_heads = std::all_of(cone_.members.begin(), cone_.members.begin() + heads_,
                                            [&](int m) { return work_.rows[m].terms.empty(); });
    const auto varying = std::count_if(cone_.members.begin() + heads_, cone_.members.end(),
                                       [&](int m) { return !work_.rows[m].terms.empty(); });
    if (radius == 0 || tail == 0) return reduce_to_face();
    if (constant_heads && varying <= 1) return linearize_ball(radius);
    if (cone_.shape.kind == ConeKind::second_order && (tail == 1 || varying == 0)) return linearize_absolute_value();
    if (cone_.shape.kind == ConeKind::rotated && varying == 0 && linearize_hyperbola()) return;
    for (int k = heads_; k < size(); ++k) bound_integer_member(k, {-radius, radius});
    exclude_zero_heads();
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

  /// The most that the norm of the other members can be.
  [[nodiscard]] double radius() const {
    const double first = std::max(0.0, work_.range(row(0)).upper);
    if (cone_.shape.kind == ConeKind::second_order) return first;
    const double second = std::max(0.0, work_.range(row(1)).upper);
    return first == 0 || second == 0 ? 0 : std::sqrt(2 * first * second);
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

  /// If the norm is positive, so is every head, and an integer head is then at least 1. No cut can say that.
  void exclude_zero_heads() {
    if (least_norm() <= 10 * feasibility_tolerance) return;
    for (int k = 0; k < heads_; ++k) {
      if (row(k).constant == 0 && row(k).terms.size() == 1) {
        const double unit = std::abs(row(k).terms[0].value);
        bound_integer_member(k, {unit, infinity});
      }
    }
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

  /// 2 u v >= c^2 with one head constant.
  bool linearize_hyperbola() {
    for (int k = 0; k < 2; ++k) {
      if (!row(k).terms.empty()) continue;
      work_.add_row(member(1 - k), least_norm() * least_norm() / (2 * row(k).constant), infinity);
      work_.remove_cone(index_);
      return true;
    }
    return false;
  }

  Workspace& work_;
  int index_;
  Workspace::WorkCone& cone_;
  int heads_;
};

}  // namespace

void cones(Workspace& work) {
  for (int c = 0; c < static_cast<int>(work.cones.size()) && !work.infeasible; ++c) {
    if (work.cones[c].alive) ConeReducer(work, c).run();
  }
}

}  // namespace conifer::reduce
