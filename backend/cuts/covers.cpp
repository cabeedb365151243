#include <algorithm>
#include <cmath>

#include "backend/cuts/separator.hpp"

namespace conifer {
namespace {

struct Item {
  Literal literal;
  double weight;
  double value;
};

/// Lifted cover inequalities of the knapsack that a row leaves when its other variables are at their kindest bounds.
///
/// Not all items of a cover C fit. Let a cap bring the sum of min(weight, cap) over C down to the capacity, and S(r) be
/// the sum of the r largest of those. Then an item of C with a weight up to the cap gets 1, and any other the r with
/// S(r) < weight <= S(r + 1), under the side |C| - 1 (Letchford and Souli, "On lifted cover inequalities: a new lifting
/// procedure with unusual properties").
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
      context.lp.budget().spend(0.1 * static_cast<double>(row.terms.size()));
      if (items.size() > 2 && capacity > 0 && capacity < infinity) lift(items, capacity * (1 + 1e-9), emit);
    });
  }

 private:
  /// Moves a minimal cover to the front, and returns its size, or 0.
  static std::size_t choose_cover(std::vector<Item>& items, double capacity) {
    std::ranges::stable_sort(items, {}, [](const Item& item) { return (1.001 - item.value) / item.weight; });
    const double enough = capacity * (1 + 1e-5) + 1e-5;
    std::size_t size = 0;
    double load = 0;
    while (load <= enough && size < items.size()) load += items[size++].weight;
    if (load <= enough) return 0;
    std::ranges::stable_sort(std::span(items).first(size), std::greater(), &Item::value);
    for (std::size_t k = size; k-- > 0;) {
      if (load - items[k].weight <= enough) continue;
      load -= items[k].weight;
      std::swap(items[k], items[--size]);
    }
    return size;
  }

  static void lift(std::vector<Item>& items, double capacity, const CutSink& emit) {
    const std::size_t size = choose_cover(items, capacity);
    if (size < 2) return;
    std::ranges::stable_sort(std::span(items).first(size), std::greater(), &Item::weight);
    double cap = 0;
    double rest = capacity;
    for (std::size_t k = size; k-- > 0; rest -= items[k].weight) {
      cap = rest / static_cast<double>(k + 1);
      if (items[k].weight > cap) break;
    }
    std::vector<double> sums{0};
    for (std::size_t k = 0; k + 1 < size; ++k) sums.push_back(sums.back() + std::min(cap, items[k].weight));
    Affine form = Affine::number(1 - static_cast<double>(size));
    for (std::size_t k = 0; k < items.size(); ++k) {
      const auto steps = std::lower_bound(sums.begin(), sums.end(), items[k].weight * (1 - 1e-12)) - sums.begin() - 1;
      const double coefficient = std::max<double>(k < size ? 1 : 0, static_cast<double>(steps));
      form.add(indicator(items[k].literal), coefficient);
    }
    emit(std::move(form));
  }
};

}  // namespace

std::unique_ptr<Separator> make_covers() { return std::make_unique<Covers>(); }

}  // namespace conifer
