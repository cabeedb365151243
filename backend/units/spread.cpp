#include "backend/units/spread.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace conifer {
namespace {

/// Of the values that may be idle, one wave takes those within so many binary digits of the least.
constexpr double digits_of_a_wave = 6;

class Spread {
 public:
  Spread(const Evidence::Equations& equations, int unknowns)
      : values(unknowns, std::nan("")),
        equations_(equations),
        starts_(unknowns + 1),
        sums_of_(equations.terms.transposed(unknowns)),
        last_proposals_(unknowns, -1) {
    for (const Evidence::Equation& own : equations.differences) {
      ++starts_[own.first];
      ++starts_[own.second];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    differences_of_.resize(starts_.back());
    for (int i = 0; i < std::ssize(equations.differences); ++i) {
      const Evidence::Equation& own = equations.differences[i];
      differences_of_[--starts_[own.first]] = {own.second, i};
      differences_of_[--starts_[own.second]] = {own.first, i};
    }
    for (const Evidence::Equation& own : equations.values) propose(own.first, own.target, own);
    for (int i = 0; i < equations.terms.size(); ++i) open_.push_back(static_cast<int>(equations.terms[i].size()));
  }

  [[nodiscard]] bool is_open(int unknown) const { return std::isnan(values[unknown]); }

  void settle(int unknown, double value) {
    values[unknown] = value;
    pass_on(unknown);
  }

  void run() {
    for (int rank = 0; rank < Evidence::ranks;) {
      if (ready_[rank].empty()) {
        ++rank;
      } else {
        take_wave(rank);
        rank = 0;
      }
    }
  }

  std::vector<double> values;

 private:
  struct Proposal {
    double value;
    int unknown;
    bool may_be_idle;
  };
  struct Neighbour {
    int unknown;
    int difference;
  };

  void propose(int unknown, double value, const Evidence::Equation& source) {
    ready_[source.trust->rank].push_back({value, unknown, source.trust->may_be_idle});
  }

  /// Lets each equation that now lacks just one value propose it.
  void pass_on(int unknown) {
    for (std::size_t p = starts_[unknown]; p < starts_[unknown + 1]; ++p) {
      const auto [other, i] = differences_of_[p];
      if (!is_open(other)) continue;
      const Evidence::Equation& own = equations_.differences[i];
      propose(other, values[unknown] + (other == own.first ? own.target : -own.target), own);
    }
    for (const Entry& use : sums_of_[unknown]) {
      --open_[use.index];
      if (open_[use.index] == 1) complete_sum(use.index);
    }
  }

  void complete_sum(int sum) {
    Entry open;
    double rest = equations_.sums[sum].target;
    for (const Entry& term : equations_.terms[sum]) {
      if (is_open(term.index)) {
        open = term;
      } else {
        rest -= term.value * values[term.index];
      }
    }
    if (open.value != 0) propose(open.index, rest / open.value, equations_.sums[sum]);
  }

  /// An unknown takes the lower median of what the wave proposes for it, so the order of the equations does not matter.
  void take_wave(int rank) {
    wave_.clear();
    wave_.swap(ready_[rank]);
    std::erase_if(wave_, [&](const Proposal& own) { return !is_open(own.unknown); });
    double least = infinity;
    for (const Proposal& own : wave_) least = std::min(least, own.value);
    reached_.clear();
    earlier_proposals_.resize(wave_.size());
    for (int k = 0; k < std::ssize(wave_); ++k) {
      const Proposal& own = wave_[k];
      if (own.may_be_idle && own.value > least + digits_of_a_wave) {
        ready_[rank].push_back(own);
        continue;
      }
      earlier_proposals_[k] = std::exchange(last_proposals_[own.unknown], k);
      if (earlier_proposals_[k] < 0) reached_.push_back(own.unknown);
    }
    for (const int unknown : reached_) values[unknown] = median_for(unknown);
    for (const int unknown : reached_) pass_on(unknown);
  }

  double median_for(int unknown) {
    const int last = last_proposals_[unknown];
    if (earlier_proposals_[last] < 0) return wave_[last].value;
    offers_.clear();
    for (int k = last; k >= 0; k = earlier_proposals_[k]) offers_.push_back(wave_[k].value);
    const auto middle = offers_.begin() + (std::ssize(offers_) - 1) / 2;
    std::ranges::nth_element(offers_, middle);
    return *middle;
  }

  const Evidence::Equations& equations_;
  std::vector<std::size_t> starts_;  ///< Of each unknown's part of the next.
  std::vector<Neighbour> differences_of_;
  SparseRows sums_of_;
  std::vector<int> open_;  ///< How many unknowns of each sum have not been passed on.
  std::array<std::vector<Proposal>, Evidence::ranks> ready_;

  std::vector<Proposal> wave_;
  std::vector<int> reached_;
  std::vector<int> last_proposals_;  ///< For each unknown, the head of a list of its proposals in the wave.
  std::vector<int> earlier_proposals_;
  std::vector<double> offers_;
};

}  // namespace

std::vector<double> spread_values(const Evidence::Equations& equations, int unknowns, Point defaults) {
  Spread spread(equations, unknowns);
  spread.run();
  for (int k = 0; k < unknowns; ++k) {
    if (!spread.is_open(k)) continue;
    spread.settle(k, k < std::ssize(defaults) ? defaults[k] : 0);
    spread.run();
  }
  return std::move(spread.values);
}

}  // namespace conifer
