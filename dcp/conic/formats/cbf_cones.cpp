#include "dcp/conic/formats/cbf_cones.hpp"

#include <array>
#include <numbers>
#include <tuple>

namespace conifer {
namespace {

using Family = CbfCone::Family;

int order_of_triangle(int size) { return static_cast<int>(std::sqrt(2.0 * size)); }

/// The dual has p_k / w_k for each head, and that of a hypograph has x <= 0 besides.
void image_of_power(const CbfCone& cone, ConeImage& image) {
  image.kind = ConeKind::power;
  image.weights = cone.weights.empty() ? std::vector(cone.size - 1, 1.0 / (cone.size - 1)) : cone.weights;
  for (std::size_t k = 0; cone.is_dual && k < image.weights.size(); ++k)
    image.members[k] = (1 / image.weights[k]) * image.members[k];
  if (cone.family == Family::power) return;
  Affine& last = image.members.back();
  if (cone.is_dual) return image.nonnegative.push_back(-last);
  image.new_variables = 1;
  image.nonnegative.push_back(Affine::variable(cone.size) - last);
  last = Affine::variable(cone.size);
}

void image_of_norm(const CbfCone& cone, ConeImage& image) {
  const bool is_sum = cone.family == Family::one_norm;
  Affine rest = image.members[0];
  for (int k = 1; k < cone.size; ++k) {
    const Affine limit = is_sum ? Affine::variable(cone.size + image.new_variables++) : image.members[0];
    for (const double sign : {1, -1}) image.nonnegative.push_back(limit + sign * image.members[k]);
    if (is_sum) rest.add(limit, -1);
  }
  if (is_sum || cone.size == 1) image.nonnegative.push_back(rest);
}

}  // namespace

std::optional<CbfCone> CbfCone::named(std::string_view name, int size) {
  using enum Family;
  constexpr std::array<std::tuple<std::string_view, Family, bool>, 11> known{{{"Q", second_order, false},
                                                                              {"QR", rotated, false},
                                                                              {"EXP", exponential, false},
                                                                              {"EXP*", exponential, true},
                                                                              {"GMEANABS", power, false},
                                                                              {"GMEANABS*", power, true},
                                                                              {"GMEAN", power_hypograph, false},
                                                                              {"GMEAN*", power_hypograph, true},
                                                                              {"ONENORM", one_norm, false},
                                                                              {"INFNORM", infinity_norm, false},
                                                                              {"SVECPSD", scaled_triangle, false}}};
  for (const auto& [own, own_family, dual] : known) {
    if (own == name) return CbfCone{own_family, size, dual};
  }
  return std::nullopt;
}

std::optional<std::string> CbfCone::objection() const {
  const bool is_power = family == Family::power || family == Family::power_hypograph;
  if (family == Family::exponential && size != 3) return "an exponential cone has 3 members";
  if (family == Family::scaled_triangle && order_of_triangle(size) * (order_of_triangle(size) + 1LL) != 2LL * size)
    return "a matrix of order n has n (n + 1) / 2 members";
  if (family == Family::power_hypograph && !weights.empty() && size != std::ssize(weights) + 1)
    return "this cone has one member more than it has weights";
  const auto least = is_power && !weights.empty() ? std::ssize(weights) : is_power || family == Family::rotated ? 2 : 1;
  return size < least ? std::optional<std::string>("this cone needs more members") : std::nullopt;
}

ConeImage image_of(const CbfCone& cone) {
  ConeImage image;
  std::vector<Affine>& x = image.members;
  for (int k = 0; k < cone.size; ++k) x.push_back(Affine::variable(k));
  switch (cone.family) {
    case Family::second_order: image.kind = ConeKind::second_order; break;
    case Family::rotated: image.kind = ConeKind::rotated; break;
    case Family::exponential:
      image.kind = ConeKind::exponential;
      if (cone.is_dual) x = {x[0], -x[2], x[2] - x[1]};
      break;
    case Family::power:
    case Family::power_hypograph: image_of_power(cone, image); break;
    case Family::one_norm:
    case Family::infinity_norm: image_of_norm(cone, image); break;
    case Family::scaled_triangle:
      for (int j = 0, k = 0; j < order_of_triangle(cone.size); ++j) {
        for (int i = j; i < order_of_triangle(cone.size); ++i)
          x[triangle_index(i, j)] = (i == j ? 1 : 1 / std::numbers::sqrt2) * Affine::variable(k++);
      }
      [[fallthrough]];
    case Family::plain_triangle: image.kind = ConeKind::semidefinite; break;
  }
  return image;
}

}  // namespace conifer
