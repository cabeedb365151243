#include "backend/relaxation/outer/lifting.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "backend/core/invariant.hpp"
#include "backend/relaxation/outer/integer_cones.hpp"
#include "backend/relaxation/outer/polyhedron.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

/// A member with more terms gets a variable of its own, since each cut would repeat them. A cone that is split has more
/// cuts for each member.
constexpr std::size_t longest_plain_member = 4;
constexpr std::size_t longest_split_member = 2;

bool is_quadratic(ConeKind kind) { return kind == ConeKind::second_order || kind == ConeKind::rotated; }

/// These cones are their own duals, and this maps a point on the boundary to the normal there, and back.
void reflect(ConeKind kind, std::vector<double>& x) {
  if (kind == ConeKind::rotated) std::swap(x[0], x[1]);
  for (std::size_t k = kind == ConeKind::rotated ? 2 : 1; k < x.size(); ++k) x[k] = -x[k];
}

}  // namespace

Lifting::Lifting(const ConicProblem& original, Lift lift, std::optional<double> polyhedron_accuracy, bool polymatroids)
    : original_(original), lifted_(original), first_pieces_{0} {
  for (auto& [cone, members] : lifted_.take_cones()) {
    slots_ = std::move(members);
    add_cone(cone, polymatroids && is_binary_norm(original, cone) ? Lift::none : lift, polyhedron_accuracy);
    first_pieces_.push_back(static_cast<int>(pieces_.size()));
  }
}

void Lifting::add_cone(const Cone& cone, Lift lift, std::optional<double> polyhedron_accuracy) {
  const bool rotated = cone.kind == ConeKind::rotated;
  std::vector<int> all(cone.size);
  std::iota(all.begin(), all.end(), 0);
  // The simpler head of a rotated cone goes second, where it scales the others.
  if (rotated && slots_[0].terms.size() < slots_[1].terms.size()) std::swap(all[0], all[1]);
  const bool splits = is_quadratic(cone.kind) && cone.size > 3 && lift != Lift::none;
  for (int k = 0; k < cone.size && cone.kind != ConeKind::semidefinite; ++k) {
    if (slots_[k].terms.size() <= (splits ? longest_split_member : longest_plain_member) ||
        (splits && rotated && k == all[0]))
      continue;
    Affine alias = Affine::variable(lifted_.add_variable());
    lifted_.add_row(std::exchange(slots_[k], alias) - alias, 0, 0);
  }
  if (polyhedron_accuracy && is_quadratic(cone.kind)) {
    const int first = lifted_.rows.size();
    add_polyhedron(lifted_, cone.kind, slots_, *polyhedron_accuracy);
    for (int row = first; row + 1 < lifted_.rows.size(); ++row) floors_.push_back(row);
  }
  const std::vector<int> tail(all.begin() + (splits ? cone.heads() : 0), all.end());
  if (!splits) {
    add_piece(cone.kind, all, cone.weights);
  } else if (lift == Lift::separable) {
    add_separable(all[0], rotated ? 1 : 0.5, all[rotated ? 1 : 0], tail);
  } else if (rotated) {
    add_piece(ConeKind::rotated, {all[0], all[1], add_tower(-1, tail, lift == Lift::tower_separable)});
  } else {
    add_tower(0, tail, lift == Lift::tower_separable);
  }
}

/// A first slot of -1 asks for a new one, which is returned.
int Lifting::add_piece(ConeKind kind, std::vector<int> slots, std::vector<double> weights) {
  const bool defines = slots[0] < 0;
  if (defines) {
    slots[0] = static_cast<int>(slots_.size());
    slots_.push_back(Affine::variable(lifted_.add_variable(0)));
  }
  std::vector<Affine> members;
  for (const int slot : slots) members.push_back(slots_[slot]);
  lifted_.add_cone(kind, std::move(members), std::move(weights));
  return pieces_.emplace_back(Piece{std::move(slots), defines}).slots[0];
}

/// y_k^2 <= 2 w_k scale, with sum w_k <= share * budget.
void Lifting::add_separable(int budget, double share, int scale, std::span<const int> tail) {
  Affine rest = share * slots_[budget];
  for (const int slot : tail) {
    const int part = add_piece(ConeKind::rotated, {-1, scale, slot});
    pieces_.back().siblings = static_cast<int>(tail.size());
    rest.add(slots_[part], -1);
  }
  lifted_.add_row(std::move(rest), 0, infinity);
}

/// Each pair of members gets a new variable above its norm, which joins the queue as a member, until the last pair is
/// under the head.
int Lifting::add_tower(int head, std::vector<int> tail, bool separable) {
  for (std::size_t next = 0; next + 1 < tail.size(); next += 2) {
    const std::array pair{tail[next], tail[next + 1]};
    tail.push_back(add_piece(ConeKind::second_order, {next + 2 == tail.size() ? head : -1, pair[0], pair[1]}));
    if (!separable) continue;
    pieces_.back().siblings = 0;
    add_separable(tail.back(), 0.5, tail.back(), pair);
  }
  return tail.back();
}

void Lifting::complete(int cone, std::vector<double>& values) const {
  for (int p = first_pieces_[cone]; p < first_pieces_[cone + 1]; ++p) {
    if (!pieces_[p].defines_first) continue;
    const double a = values[pieces_[p].slots[1]];
    const double b = values[pieces_[p].slots[2]];
    values.push_back(lifted_.cones[p].kind == ConeKind::second_order ? std::hypot(a, b) : a > 0 ? b * b / (2 * a) : 0);
  }
}

void Lifting::distribute(int cone, Point dual, const std::function<void(const Cone&, Point)>& visit) const {
  const Cone& whole = original_.cones[cone];
  invariant(std::ssize(dual) == whole.size, "a dual vector has one value for each member of its cone");
  if (!is_quadratic(whole.kind)) return visit(lifted_.cones[first_pieces_[cone]], dual);
  // The heads shrink until the vector is an extreme ray. The pieces' duals are their normals at the point it touches.
  std::vector<double> values(dual.begin(), dual.end());
  const double reach = whole.kind == ConeKind::rotated ? std::sqrt(2 * values[0] * values[1]) : values[0];
  if (!(reach > 0)) return;
  for (int k = 0; k < whole.heads(); ++k) values[k] *= norm(dual.subspan(whole.heads())) / reach;
  reflect(whole.kind, values);
  complete(cone, values);
  for (int p = first_pieces_[cone]; p < first_pieces_[cone + 1]; ++p) {
    if (pieces_[p].siblings == 0) continue;
    std::vector<double> normal;
    for (const int slot : pieces_[p].slots) normal.push_back(values[slot]);
    reflect(lifted_.cones[p].kind, normal);
    visit(lifted_.cones[p], normal);
  }
}

std::vector<double> Lifting::extend(Point x) const {
  std::vector<double> extended(x.begin(), x.end());
  extended.resize(lifted_.variable_count());
  for (int cone = 0; cone < std::ssize(original_.cones); ++cone) {
    std::vector<double> values = original_.member_values(original_.cones[cone], x);
    complete(cone, values);
    for (int p = first_pieces_[cone]; p < first_pieces_[cone + 1]; ++p) {
      for (std::size_t k = 0; k < pieces_[p].slots.size(); ++k) {
        const Entries terms = lifted_.members[lifted_.cones[p].first + static_cast<int>(k)];
        if (terms.size() == 1 && terms[0].index >= std::ssize(x))
          extended[terms[0].index] = values[pieces_[p].slots[k]];
      }
    }
  }
  for (const int row : floors_)
    extended[lifted_.rows[row].back().index] +=
        std::max(0.0, lifted_.row_lower[row] - dot(lifted_.rows[row], extended));
  return extended;
}

}  // namespace conifer
