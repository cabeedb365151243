#include "backend/cones/boundary.hpp"

#include <array>
#include <cmath>

#include "backend/core/invariant.hpp"
#include "backend/core/tolerances.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

/// Each narrowed end gives way by this share, for the rounding of the closed forms.
constexpr double margin = tolerance::rounding;

void raise_to(Interval& range, double least) {
  if (std::isfinite(least)) range.lower = std::max(range.lower, least - margin * std::abs(least));
}

void lower_to(Interval& range, double most) {
  if (std::isfinite(most)) range.upper = std::min(range.upper, most + margin * std::abs(most));
}

/// The least value of one of two heads over a norm, given the other: |y|^2 / (2 v) in a rotated cone, and (|y| /
/// v^b)^(1/a) in a power cone whose heads have the weights a and b.
double least_head(const Cone& cone, int head, double other, double length) {
  if (length == 0 || other < 0) return other < 0 ? infinity : 0;
  if (cone.kind == ConeKind::rotated) return length * length / (2 * other);
  return std::pow(length / std::pow(other, cone.weights[1 - head]), 1 / cone.weights[head]);
}

}  // namespace

double radius_under(const Cone& cone, Point heads) {
  if (cone.kind == ConeKind::second_order) return heads[0];
  if (heads[0] == 0 || heads[1] == 0) return 0;
  if (cone.kind == ConeKind::rotated) return std::sqrt(2 * heads[0] * heads[1]);
  return std::pow(heads[0], cone.weights[0]) * std::pow(heads[1], cone.weights[1]);
}

double boundary_value(const Cone& cone, Point values, int member) {
  if (cone.kind == ConeKind::exponential) {
    if (!(values[1] > 0)) return infinity;
    return member == 0 ? values[1] * std::exp(values[2] / values[1]) : values[1] * std::log(values[0] / values[1]);
  }
  const double length = norm(values.subspan(cone.heads()));
  return cone.kind == ConeKind::second_order ? length : least_head(cone, member, values[1 - member], length);
}

/// In x0 >= x1 exp(x2 / x1) with a fixed x1, the least x2 bounds x0 from below, and the greatest x0 bounds x2 from
/// above. Under a norm, let m_k be the least magnitude of member k, and R the radius under the greatest heads. The
/// heads must reach |m|, and member k has y_k^2 <= R^2 - |m|^2 + m_k^2.
void narrow_members(const Cone& cone, std::span<Interval> ranges) {
  invariant(cone.kind != ConeKind::semidefinite && std::ssize(ranges) == cone.size,
            "a cone that is narrowed has a closed form, and a range for each member");
  if (cone.kind == ConeKind::exponential) {
    if (ranges[1].upper <= 0) lower_to(ranges[2], 0);
    if (!ranges[1].is_point()) return;
    const std::array extremes{ranges[0].upper, ranges[1].lower, ranges[2].lower};
    raise_to(ranges[0], boundary_value(cone, extremes, 0));
    return lower_to(ranges[2], boundary_value(cone, extremes, 2) + margin);
  }
  const int heads = cone.heads();
  double squares = 0;
  for (const Interval& range : ranges.subspan(heads)) squares += std::pow(magnitude(range).lower, 2);
  const std::array most{std::max(0.0, ranges[0].upper), std::max(0.0, ranges[heads - 1].upper)};
  for (int k = 0; k < heads; ++k)
    raise_to(ranges[k], heads == 1 ? std::sqrt(squares) : least_head(cone, k, most[1 - k], std::sqrt(squares)));
  const double spare = std::pow(radius_under(cone, most), 2) * (1 + margin) - squares;
  for (Interval& range : ranges.subspan(heads)) {
    const double room = std::sqrt(std::max(0.0, spare + std::pow(magnitude(range).lower, 2)));
    raise_to(range, -room);
    lower_to(range, room);
  }
}

}  // namespace conifer
