#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/cuts/rounder.hpp"

namespace conifer {
namespace {

/// A row or a column within this distance of a bound is at that bound.
constexpr double mir_tightness = 1e-6;
/// A sum has at most so many rows.
constexpr int longest_path_at_root = 3;
constexpr int longest_path_at_node = 2;
constexpr int longest_deep_path = 6;
/// A multiplier more than so many decimal digits from 1 would drown one row in the other.
constexpr double most_multiplier_digits = 5;

/// Rounds each tight row. While that gives nothing, it adds another tight row that cancels the continuous variable that
/// is furthest from its bounds. Rounding replaces a continuous variable by its bound, so that is the one that costs the
/// cut the most. If it has the coefficient c in the sum and v in the new row, the row's multiplier is -c / v.
class Mir final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    const int longest_path = !context.at_root  ? longest_path_at_node
                             : context.is_deep ? longest_deep_path
                                               : longest_path_at_root;
    Rounder rounder(context);
    std::vector<std::vector<Entry>> tight_rows(context.lp.column_count());
    std::vector<int> starts;
    for (int i = 0; i < context.lp.row_count(); ++i) {
      if (rounder.slack(i) > mir_tightness) continue;
      bool has_integer = false;
      for (const auto [j, value] : context.lp.row(i)->entries) {
        if (!context.integer[j]) tight_rows[j].push_back({i, value});
        has_integer = has_integer || context.integer[j] || context.nearest_bound(j, true) != nullptr;
      }
      if (has_integer) starts.push_back(i);
    }
    for (const int start : starts) {
      std::vector<Entry> path{{start, 1}};
      std::optional<Affine> cut = rounder.round(path);
      while (!cut && std::ssize(path) < longest_path) {
        const std::optional<Entry> next = next_row(path, rounder, context, tight_rows);
        if (!next) break;
        path.push_back(*next);
        cut = rounder.round(path);
      }
      if (cut) emit(std::move(*cut));
    }
    ++turn_;
  }

 private:
  /// The row to add to the sum that was rounded last, with its multiplier.
  [[nodiscard]] std::optional<Entry> next_row(Entries path, const Rounder& rounder, const CutContext& context,
                                              const std::vector<std::vector<Entry>>& tight_rows) const {
    std::optional<Entry> next;
    double furthest = mir_tightness;
    for (const auto [j, coefficient] : rounder.sum()) {
      const double freedom = std::min(rounder.freedom(j), tolerance::huge_bound) / context.lp.column_scale(j);
      if (freedom <= furthest) continue;
      // The rows take turns from one round to the next.
      for (std::size_t k = 0; k < tight_rows[j].size(); ++k) {
        const auto [row, value] = tight_rows[j][(k + turn_) % tight_rows[j].size()];
        const double multiplier = -coefficient / value;
        const bool is_in_path = std::ranges::count(path, row, &Entry::index) > 0;
        if (is_in_path || std::abs(std::log10(std::abs(multiplier))) > most_multiplier_digits) continue;
        next = Entry{row, multiplier};
        furthest = freedom;
        break;
      }
    }
    return next;
  }

  std::size_t turn_ = 0;
};

}  // namespace

std::unique_ptr<Separator> make_mir() { return std::make_unique<Mir>(); }

}  // namespace conifer
