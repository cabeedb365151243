#include <algorithm>
#include <cmath>

#include "backend/core/invariant.hpp"
#include "backend/core/tolerances.hpp"
#include "backend/cuts/separator.hpp"

namespace conifer {
namespace {

/// A cover must exceed the capacity by this much, both relative and absolute, so that no point that is feasible within
/// the tolerance holds all of it.
constexpr double cover_margin = 1e-5;
/// An item costs a cover 1 - value of its violation. With a little more than 1, weight decides among those at 1.
constexpr double above_any_item_value = 1.001;
/// A weight within this share of a partial sum counts as equal to it, which gives the smaller coefficient.
constexpr double lifting_tie = 1e-12;
constexpr double work_per_knapsack_term = 0.1;

struct Item {
  Literal literal;
  double weight;  ///< Positive, since a binary with a negative coefficient is complemented.
  double value;   ///< Of the literal in the LP's point.
};

/// Lifted cover inequalities of the knapsack that a row leaves when its other variables are at their kindest bounds.
///
/// A cover C of  sum w_j z_j <= b  is a set of items that do not all fit, so the sum of z_j over C is at most |C| - 1.
/// Lifting gives the other items coefficients too. Choose the cap for which the sum of min(w_j, cap) over C is b, and
/// let S(r) be the sum of the r largest of those terms. Then
///
///     sum of r_j z_j <= |C| - 1,  where S(r_j) < w_j <= S(r_j + 1), and r_j is at least 1 in C
///
/// (Letchford and Souli, "On lifted cover inequalities: a new lifting procedure with unusual properties").
class Covers final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    for_each_tight_side(context, [&](const Affine& row) {
      std::vector<Item> items;
      double capacity = -row.constant;
      for (const auto [j, a] : row.terms) {
        capacity -= a * (a > 0 ? context.lower[j] : context.upper[j]);
        if (context.is_binary(j))
          items.push_back({literal_of(j, a > 0), std::abs(a), a > 0 ? context.x()[j] : 1 - context.x()[j]});
      }
      context.lp.budget().spend(work_per_knapsack_term * static_cast<double>(row.terms.size()));
      if (items.size() > 2 && capacity > 0 && capacity < infinity)
        lift(items, capacity * (1 + tolerance::rounding), emit);
    });
  }

 private:
  /// Moves a minimal cover to the front, and returns its size, or 0. The violation of a cover is 1 less the sum of 1 -
  /// value over its items, so those that lose the least for their weight are taken first. Then the items that the cover
  /// can spare leave it, the least valued first.
  static std::size_t choose_cover(std::vector<Item>& items, double capacity) {
    std::ranges::stable_sort(items, {},
                             [](const Item& item) { return (above_any_item_value - item.value) / item.weight; });
    const double enough = capacity * (1 + cover_margin) + cover_margin;
    std::size_t size = 0;
    double load = 0;
    for (; load <= enough && size < items.size(); ++size) load += items[size].weight;
    if (load <= enough) return 0;
    std::ranges::stable_sort(std::span(items).first(size), std::greater(), &Item::value);
    for (int k = static_cast<int>(size) - 1; k >= 0; --k) {
      if (load - items[k].weight <= enough) continue;
      load -= items[k].weight;
      --size;
      std::swap(items[k], items[size]);
    }
    return size;
  }

  /// The cap for which the sum of min(weight, cap) is the capacity. The cover is sorted, heaviest first. Light items
  /// count in full, and the others share the rest evenly.
  static double cap_of(std::span<const Item> cover, double capacity) {
    invariant(!cover.empty(), "a cover has items");
    double cap = 0;
    double rest = capacity;
    for (std::size_t sharing = cover.size(); sharing > 0; --sharing) {
      const double lightest = cover[sharing - 1].weight;
      cap = rest / static_cast<double>(sharing);
      if (lightest > cap) break;
      rest -= lightest;
    }
    return cap;
  }

  static void lift(std::vector<Item>& items, double capacity, const CutSink& emit) {
    const std::size_t size = choose_cover(items, capacity);
    if (size < 2) return;
    const std::span<Item> cover = std::span(items).first(size);
    std::ranges::stable_sort(cover, std::greater(), &Item::weight);
    const double cap = cap_of(cover, capacity);
    std::vector<double> sums{0};  // S(0) to S(|C| - 1).
    for (const Item& item : cover.first(size - 1)) sums.push_back(sums.back() + std::min(cap, item.weight));
    Affine form = Affine::number(1 - static_cast<double>(size));
    for (std::size_t k = 0; k < items.size(); ++k) {
      const auto steps =
          std::lower_bound(sums.begin(), sums.end(), items[k].weight * (1 - lifting_tie)) - sums.begin() - 1;
      const double coefficient = std::max<double>(k < size ? 1 : 0, static_cast<double>(steps));
      form.add(indicator(items[k].literal), coefficient);
    }
    emit(std::move(form));
  }
};

}  // namespace

std::unique_ptr<Separator> make_covers() { return std::make_unique<Covers>(); }

}  // namespace conifer
