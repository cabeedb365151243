#include "backend/units/evidence.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include "backend/core/invariant.hpp"

namespace conifer {
namespace {

/// Sizes within two binary digits of each other agree.
constexpr double agreement = 2;
/// Of the values that may be idle, one wave takes those within so many binary digits of the least.
constexpr double digits_of_a_wave = 6;
/// Sizes are wanted only to a digit or so, which takes few steps from a good start.
constexpr int reweightings = 5;
constexpr int steps_per_weighting = 8;
constexpr double fit_accuracy = 1e-3;
constexpr double settled_digits = 1;

/// Spreads values from unknown to unknown, through the equations that have just one left without a value.
class Spread {
 public:
  Spread(const LeastSquares& equations, const std::vector<Evidence::Trust>& trusts, int unknowns)
      : values(unknowns, std::nan("")),
        equations_(equations),
        trusts_(trusts),
        uses_(equations.rows.transposed(unknowns)) {
    for (int i = 0; i < equations.rows.size(); ++i) {
      open_.push_back(static_cast<int>(equations.rows[i].size()));
      if (open_[i] == 1) ready_[trusts[i].rank].push_back(i);
    }
  }

  void assign(int unknown, double value) {
    values[unknown] = value;
    for (const Entry& use : uses_[unknown]) {
      --open_[use.index];
      if (open_[use.index] == 1) ready_[trusts_[use.index].rank].push_back(use.index);
    }
  }

  void run() {
    for (int rank = 0; rank < Evidence::ranks;) {
      if (ready_[rank].empty()) {
        ++rank;
      } else {
        take_wave(std::exchange(ready_[rank], {}));
        rank = 0;
      }
    }
  }

  std::vector<double> values;

 private:
  struct Proposal {
    int unknown = 0;
    double value = 0;
    int equation = 0;
  };

  [[nodiscard]] Proposal proposal_of(int equation) const {
    Entry open;
    double rest = equations_.targets[equation];
    for (const Entry& term : equations_.rows[equation]) {
      if (std::isnan(values[term.index])) {
        open = term;
      } else {
        rest -= term.value * values[term.index];
      }
    }
    return {open.index, rest / open.value, equation};
  }

  /// An unknown takes the lower median of what the wave proposes for it, so the order of the equations does not matter.
  void take_wave(const std::vector<int>& wave) {
    std::vector<Proposal> all;
    double least = infinity;
    for (const int i : wave) {
      if (open_[i] == 1) least = std::min(least, all.emplace_back(proposal_of(i)).value);
    }
    std::vector<Proposal> proposals;
    for (const Proposal& proposal : all) {
      const Evidence::Trust& trust = trusts_[proposal.equation];
      if (trust.may_be_idle && proposal.value > least + digits_of_a_wave) {
        ready_[trust.rank].push_back(proposal.equation);
      } else {
        proposals.push_back(proposal);
      }
    }
    std::ranges::sort(proposals, {}, [](const Proposal& own) { return std::pair(own.unknown, own.value); });
    for (std::size_t first = 0, end = 0; first < proposals.size(); first = end) {
      while (end < proposals.size() && proposals[end].unknown == proposals[first].unknown) ++end;
      assign(proposals[first].unknown, proposals[(first + end - 1) / 2].value);
    }
  }

  const LeastSquares& equations_;
  const std::vector<Evidence::Trust>& trusts_;
  SparseRows uses_;
  std::vector<int> open_;  ///< How many unknowns of each equation have no value.
  std::array<std::vector<int>, Evidence::ranks> ready_;
};

/// The weight with which a squared residual has the slope of the robust loss. At the distance d, counted in agreements,
/// that is 1 / (1 + d^2) for Cauchy's loss and 1 / max(1, d) for Huber's.
double weight_at(const Evidence::Trust& trust, double residual) {
  const Evidence::Pull& pull = residual > agreement / 4 ? trust.above : trust.below;
  const double distance = std::abs(residual) / agreement;
  return pull.weight / (pull.lets_go ? 1 + distance * distance : std::max(1.0, distance));
}

}  // namespace

void Evidence::add(Entries sum, double target, const Trust& trust) {
  invariant(trust.rank >= 0 && trust.rank < ranks, "evidence has one of the known ranks");
  if (!std::isfinite(target)) return;
  equations_.add(sum, target, 1);
  trusts_.push_back(trust);
}

std::vector<double> Evidence::first_estimate(Point defaults) const {
  Spread spread(equations_, trusts_, unknowns_);
  spread.run();
  for (int k = 0; k < unknowns_; ++k) {
    if (!std::isnan(spread.values[k])) continue;
    spread.assign(k, k < std::ssize(defaults) ? defaults[k] : 0);
    spread.run();
  }
  return std::move(spread.values);
}

/// Iteratively reweighted least squares.
std::vector<double> Evidence::weigh(Point defaults, Care care, Budget& budget) {
  if (std::exchange(estimated_equations_, trusts_.size()) != trusts_.size() || std::ssize(estimate_) != unknowns_)
    estimate_ = first_estimate(defaults);
  std::vector<double> values = estimate_;
  for (int round = 0; round < reweightings && care == Care::fit; ++round) {
    for (int i = 0; i < equations_.rows.size(); ++i)
      equations_.weights[i] = weight_at(trusts_[i], dot(equations_.rows[i], values) - equations_.targets[i]);
    const std::vector<double> before = values;
    equations_.improve(values, steps_per_weighting, fit_accuracy, budget);
    const auto has_settled = [](double a, double b) { return std::abs(a - b) < settled_digits; };
    if (std::ranges::equal(values, before, has_settled)) break;
  }
  return values;
}

}  // namespace conifer
