#include <algorithm>
#include <cmath>

#include "backend/cuts/rounder.hpp"

namespace conifer {
namespace {

/// Rounds each tight row. While that gives nothing, it adds another tight row that cancels the continuous variable that
/// is furthest from its bounds.
class Mir final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    const int longest_path = context.at_root ? 3 : 2;
    Rounder rounder(context);
    std::vector<std::vector<Entry>> tight_rows(context.lp.column_count());
    std::vector<int> starts;
    for (int i = 0; i < context.lp.row_count(); ++i) {
      if (rounder.slack(i) > 1e-6) continue;
      bool has_integer = false;
      for (const auto [j, value] : context.lp.row(i)->entries) {
        if (!context.integer[j]) tight_rows[j].push_back({i, value});
        has_integer = has_integer || context.integer[j] || context.nearest_bound(j, true) != nullptr;
      }
      if (has_integer) starts.push_back(i);
    }
    for (const int start : starts) {
      std::vector<Entry> path{{start, 1}};
      do {
        if (std::optional<Affine> cut = rounder.round(path)) {
          emit(std::move(*cut));
          break;
        }
      } while (std::ssize(path) < longest_path && extend(path, rounder, context, tight_rows));
    }
    ++turn_;
  }

 private:
  bool extend(std::vector<Entry>& path, const Rounder& rounder, const CutContext& context,
              const std::vector<std::vector<Entry>>& tight_rows) const {
    std::optional<Entry> next;
    double furthest = 1e-6;
    for (const auto [j, coefficient] : rounder.sum()) {
      const double freedom = std::min(rounder.freedom(j), 1e9) / context.lp.column_scale(j);
      if (freedom <= furthest) continue;
      // The rows take turns from one round to the next.
      for (std::size_t k = 0; k < tight_rows[j].size(); ++k) {
        const auto [row, value] = tight_rows[j][(k + turn_) % tight_rows[j].size()];
        if (std::ranges::count(path, row, &Entry::index) > 0 || std::abs(std::log10(std::abs(coefficient / value))) > 5)
          continue;
        next = Entry{row, -coefficient / value};
        furthest = freedom;
        break;
      }
    }
    if (next) path.push_back(*next);
    return next.has_value();
  }

  std::size_t turn_ = 0;
};

}  // namespace

std::unique_ptr<Separator> make_mir() { return std::make_unique<Mir>(); }

}  // namespace conifer
