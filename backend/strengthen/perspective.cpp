#include "backend/strengthen/perspective.hpp"

#include <algorithm>
#include <cmath>

#include "backend/cones/boundary.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

/// What a switch leaves of a cone's members when it is off.
struct Remains {
  std::vector<double> values;
  int epigraph = -1;  ///< The one member that is not constant then.
};

std::optional<Remains> switch_off(const std::vector<Affine>& members, const Switch& chosen, const Switches& switches) {
  Remains remains;
  for (int k = 0; k < std::ssize(members); ++k) {
    double& value = remains.values.emplace_back(members[k].constant);
    for (const Entry& term : members[k].terms) {
      const std::optional<Switch>& own = switches[term.index];
      if (term.index == chosen.binary) {
        value += chosen.complemented ? term.value : 0;
      } else if (own && own->has_literal_of(chosen)) {
        value += term.value * own->rest;
      } else if (remains.epigraph >= 0 && remains.epigraph != k) {
        return std::nullopt;
      } else {
        remains.epigraph = k;
      }
    }
  }
  return remains;
}

bool take_perspective_by(const Switch& chosen, const Cone& cone, std::vector<Affine>& members, const Switches& switches,
                         std::span<const int> pressures) {
  std::optional<Remains> off = switch_off(members, chosen, switches);
  if (!off) return false;
  std::vector<double>& values = off->values;
  if (off->epigraph >= 0 && cone.safe_direction(off->epigraph) != 0) {
    values[off->epigraph] = boundary_value(cone, values, off->epigraph);
  } else if (off->epigraph >= 0) {
    const std::vector<Entry>& terms = members[off->epigraph].terms;
    if (!cone.bounds_a_norm() || cone.size != cone.heads() + 1 || terms.size() != 1) return false;
    const double reach = radius_under(cone, values);
    if (reach != 0 && (!(reach > 0) || pressures[terms[0].index] == 0)) return false;
    values.back() = std::copysign(reach, pressures[terms[0].index] * terms[0].value);
  } else if (cone_violation(cone, values, std::vector<double>(values.size(), 1)) > 0) {
    return false;
  }
  if (const double size = largest_magnitude(values); size == 0 || size > 1e9) return false;
  const Affine is_off = Affine::number(1) - chosen.on();
  for (std::size_t k = 0; k < members.size(); ++k) members[k].add(is_off, -values[k]);
  return true;
}

}  // namespace

bool take_perspective(const Cone& cone, std::vector<Affine>& members, const Switches& switches,
                      std::span<const int> pressures) {
  if (cone.kind == ConeKind::semidefinite) return false;
  // Any three members have one that is neither the epigraph nor only the switch.
  int tried = 0;
  for (auto member = members.rbegin(); member != members.rend() && tried < 3; ++member) {
    if (member->terms.empty()) continue;
    ++tried;
    const auto continuous = std::find_if(member->terms.begin(), member->terms.end(), [&](const Entry& term) {
      return switches[term.index] && switches[term.index]->binary != term.index;
    });
    if (continuous != member->terms.end() &&
        take_perspective_by(*switches[continuous->index], cone, members, switches, pressures))
      return true;
  }
  return false;
}

std::vector<int> find_pressures(const ConicProblem& problem) {
  const int n = problem.variable_count();
  std::vector<int> uses(n);
  std::vector<bool> may_rise(n);
  std::vector<bool> may_fall(n);
  for (int j = 0; j < n; ++j) {
    may_rise[j] = !problem.integer[j] && problem.cost[j] <= 0 && problem.upper[j] == infinity;
    may_fall[j] = !problem.integer[j] && problem.cost[j] >= 0 && problem.lower[j] == -infinity;
  }
  for (int i = 0; i < problem.rows.size(); ++i) {
    for (const auto [j, value] : problem.rows[i]) {
      if (problem.row_upper[i] < infinity) (value > 0 ? may_rise : may_fall)[j] = false;
      if (problem.row_lower[i] > -infinity) (value > 0 ? may_fall : may_rise)[j] = false;
    }
  }
  for (int k = 0; k < problem.members.size(); ++k) {
    for (const Entry& entry : problem.members[k]) ++uses[entry.index];
  }
  std::vector<int> pressures(n);
  for (int j = 0; j < n; ++j) pressures[j] = uses[j] != 1 ? 0 : may_rise[j] ? 1 : may_fall[j] ? -1 : 0;
  return pressures;
}

}  // namespace conifer
