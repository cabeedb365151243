#include "dcp/counterexample.hpp"

#include <algorithm>
#include <array>
#include <random>
#include <unordered_set>

namespace conifer {
namespace {

constexpr int steps = 16;
constexpr std::size_t evaluation_budget = 3'000'000;
using Profile = std::array<double, steps + 1>;

class Sampler {
 public:
  Sampler(const Graph& graph, Ref root) : graph_(graph), root_(root), values_(graph.size()) {
    std::unordered_set<std::uint32_t> seen;
    for (std::vector<Ref> pending{root}; !pending.empty();) {
      const Ref ref = pending.back();
      pending.pop_back();
      if (!seen.insert(ref.key()).second) continue;
      (ref.is_variable() ? variables : nodes_).push_back(ref.index());
      for (const Term& term : ref.is_variable() ? std::span<const Term>() : graph.operands(ref))
        pending.push_back(term.ref);
    }
    std::sort(variables.begin(), variables.end());
    std::sort(nodes_.begin(), nodes_.end());
    x_.resize(variables.empty() ? 0 : variables.back() + 1);
  }

  [[nodiscard]] std::size_t cost() const { return (steps + 1) * (nodes_.size() + variables.size()); }

  static std::vector<double> between(const Counterexample& ends, int step) {
    std::vector<double> point(ends.first.size());
    for (std::size_t k = 0; k < point.size(); ++k)
      point[k] = ends.first[k] + (ends.second[k] - ends.first[k]) * step / steps;
    return point;
  }

  Profile along(const Counterexample& ends) {
    Profile profile{};
    for (int step = 0; step <= steps; ++step) {
      const std::vector<double> point = between(ends, step);
      for (std::size_t k = 0; k < variables.size(); ++k) x_[variables[k]] = point[k];
      for (const std::size_t node : nodes_)
        values_[node] = graph_.value(Ref::to_node(node), x_, values_, atom_functions());
      profile[step] = value_of(root_, x_, values_);
    }
    return profile;
  }

  std::vector<std::size_t> variables;

 private:
  const Graph& graph_;
  Ref root_;
  std::vector<std::size_t> nodes_;
  std::vector<double> x_;
  std::vector<double> values_;
};

/// The ends, as steps, of a piece of the profile that no convex function or set has.
std::optional<std::pair<int, int>> flaw(const Profile& f, const Row& row, bool is_objective) {
  const auto noise = [&](int k) { return 1e-6 * std::max(1.0, std::abs(f[k])); };
  const auto side = [&](int k) { return f[k] > row.upper + noise(k) ? 1 : f[k] < row.lower - noise(k) ? -1 : 0; };
  const double sign = row.lower == -infinity ? 1 : -1;
  for (int width = steps / 2; width > 0; width /= 2) {
    for (int a = 0, m = width, b = 2 * width; b <= steps; ++a, ++m, ++b) {
      if (!std::isfinite(f[a] + f[m] + f[b])) continue;
      if (is_objective && sign * (f[m] - (f[a] + f[b]) / 2) > noise(a) + noise(b)) return std::pair(a, b);
      // An equation is met on both sides of a middle that is off to one side, if the ends are off to the other.
      const auto reaches = [&](int k) { return side(m) > 0 ? f[k] <= row.upper : f[k] >= row.lower; };
      if (!is_objective && side(m) != 0 && reaches(a) && reaches(b)) return std::pair(a, b);
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Counterexample> find_counterexample(const Graph& graph, const Row& row, bool is_objective,
                                                  Analysis& analysis) {
  Sampler sampler(graph, row.body);
  std::mt19937_64 random(0);
  const std::size_t tries = std::clamp<std::size_t>(evaluation_budget / sampler.cost(), 2, 2000);
  for (std::size_t attempt = 0; attempt < tries; ++attempt) {
    const double reach = std::array{4.0, 1.0, 40.0, 1e4}[attempt % 4];
    Counterexample ends{sampler.variables, {}, {}};
    for (const std::size_t j : sampler.variables) {
      const Interval range = analysis.range(Ref::to_variable(j));
      const double centre = std::clamp(0.0, range.lower, range.upper);
      const auto draw = [&] {
        return std::clamp(centre + reach * (static_cast<double>(random() % 17) / 8 - 1), range.lower, range.upper);
      };
      ends.first.push_back(draw());
      ends.second.push_back(draw());
    }
    if (const auto piece = flaw(sampler.along(ends), row, is_objective)) {
      return Counterexample{ends.variables, Sampler::between(ends, piece->first),
                            Sampler::between(ends, piece->second)};
    }
  }
  return std::nullopt;
}

}  // namespace conifer
