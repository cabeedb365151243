#include <algorithm>
#include <cmath>
#include <iterator>

#include "backend/cuts/rounder.hpp"
#include "backend/cuts/separator.hpp"

namespace conifer {
namespace {

/// A sum whose slacks and odd columns weigh more gives a cut that is hardly violated.
constexpr double heaviest_odd_sum = 0.9;
/// A column this near its bound weighs nothing.
constexpr double weightless_distance = 1e-6;
constexpr std::size_t most_zero_half_cuts = 100;
/// The elimination may read so many entries for each nonzero of the LP.
constexpr double zero_half_readings = 50;
constexpr double work_per_parity = 0.005;

/// A sum of rows, modulo 2.
struct ParitySum {
  std::vector<int> rows;
  std::vector<int> odd_columns;  ///< Among those that are off their bounds.
  bool has_odd_side = false;
  double slack = 0;
};

void toggle(std::vector<int>& members, const std::vector<int>& others) {
  std::vector<int> rest;
  std::ranges::set_symmetric_difference(members, others, std::back_inserter(rest));
  members = std::move(rest);
}

bool is_odd(double whole) { return std::fmod(whole, 2) != 0; }

/// Half the sum of some rows with whole numbers, rounded down (Caprara and Fischetti, "{0, 1/2}-Chvátal-Gomory cuts").
/// With each variable measured from its nearer bound and an odd side, the cut is violated by half of what the rows'
/// slacks and the values of the odd columns leave of 1. So the heaviest columns are eliminated modulo 2, each by the
/// row with the least slack (Koster, Zymolka and Kutschka, "Algorithms to separate {0, 1/2}-Chvátal-Gomory cuts").
class ZeroHalf final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    if (!context.at_root || !context.is_deep) return;
    read(context);
    std::vector<std::vector<int>> holders(weights_.size());
    std::vector<int> columns;
    for (int k = 0; k < std::ssize(sums_); ++k) {
      for (const int j : sums_[k].odd_columns) {
        if (holders[j].empty()) columns.push_back(j);
        holders[j].push_back(k);
      }
    }
    std::ranges::stable_sort(columns, std::greater(), [&](int j) { return weights_[j]; });
    readings_ = 0;
    for (const int j : columns) {
      if (readings_ < zero_half_readings * static_cast<double>(context.lp.nonzeros())) eliminate(j, holders);
    }
    context.lp.budget().spend(work_per_parity * readings_);
    std::erase_if(sums_, [&](const ParitySum& sum) { return !sum.has_odd_side || weight_of(sum) > heaviest_odd_sum; });
    std::ranges::stable_sort(sums_, {}, [](const ParitySum& sum) { return sum.rows.size(); });
    sums_.resize(std::min(sums_.size(), most_zero_half_cuts));
    Rounder rounder(context);
    for (const ParitySum& sum : sums_) {
      std::vector<Entry> multipliers;
      for (const int i : sum.rows) multipliers.push_back({i, 1});
      if (std::optional<Affine> cut = rounder.round(multipliers, 2)) emit(std::move(*cut));
    }
  }

 private:
  void read(const CutContext& context) {
    const Point x = context.x();
    const auto nearer = [&](int j) {
      return x[j] - context.lower[j] <= context.upper[j] - x[j] ? context.lower[j] : context.upper[j];
    };
    weights_.clear();
    for (int j = 0; j < std::ssize(x); ++j) weights_.push_back(std::abs(x[j] - nearer(j)));
    sums_.clear();
    for (int i = 0; i < context.lp.row_count(); ++i) {
      const LpRow& row = *context.lp.row(i);
      const double value = dot(row.entries, x);
      const double side = value - row.lower <= row.upper - value ? row.lower : row.upper;
      const auto is_whole = [&](const Entry& e) { return context.integer[e.index] && e.value == std::round(e.value); };
      if (std::abs(value - side) > heaviest_odd_sum || side != std::round(side) ||
          !std::ranges::all_of(row.entries, is_whole))
        continue;
      ParitySum& sum = sums_.emplace_back(ParitySum{{i}, {}, is_odd(side), std::abs(value - side)});
      for (const auto [j, coefficient] : row.entries) {
        if (!is_odd(coefficient)) continue;
        if (weights_[j] > weightless_distance) sum.odd_columns.push_back(j);
        if (std::isfinite(weights_[j]) && is_odd(nearer(j))) sum.has_odd_side = !sum.has_odd_side;
      }
    }
  }

  [[nodiscard]] double weight_of(const ParitySum& sum) const {
    double weight = sum.slack;
    for (const int j : sum.odd_columns) weight += weights_[j];
    return weight;
  }

  /// Only the pivot keeps the column, which then counts as its slack. `holders` may list more sums than have a column.
  void eliminate(int column, std::vector<std::vector<int>>& holders) {
    std::vector<int> own = std::move(holders[column]);
    std::ranges::sort(own);
    own.erase(std::unique(own.begin(), own.end()), own.end());
    std::erase_if(own, [&](int k) {
      return sums_[k].slack > heaviest_odd_sum || !std::ranges::binary_search(sums_[k].odd_columns, column);
    });
    if (own.empty()) return;
    const int chosen =
        *std::ranges::min_element(own, {}, [&](int k) { return std::pair(sums_[k].slack, sums_[k].rows.size()); });
    ParitySum& pivot = sums_[chosen];
    for (const int k : own) {
      if (k == chosen) continue;
      ParitySum& sum = sums_[k];
      toggle(sum.rows, pivot.rows);
      toggle(sum.odd_columns, pivot.odd_columns);
      sum.has_odd_side = sum.has_odd_side != pivot.has_odd_side;
      sum.slack += pivot.slack;
      for (const int j : pivot.odd_columns) holders[j].push_back(k);
      readings_ += static_cast<double>(sum.rows.size() + sum.odd_columns.size() + pivot.odd_columns.size());
    }
    std::erase(pivot.odd_columns, column);
    pivot.slack += weights_[column];
  }

  std::vector<double> weights_;  ///< By column: its distance from the nearer bound.
  std::vector<ParitySum> sums_;
  double readings_ = 0;
};

}  // namespace

std::unique_ptr<Separator> make_zero_half() { return std::make_unique<ZeroHalf>(); }

}  // namespace conifer
