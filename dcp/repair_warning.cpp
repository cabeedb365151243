#include "dcp/repair_warning.hpp"

#include <algorithm>

#include "frontend/model/value.hpp"

namespace conifer {

std::optional<Diagnostic> repair_warning(ConvexModel& model) {
  const std::vector<QuadraticRepair>& repairs = model.algebra().repairs;
  if (repairs.empty()) return std::nullopt;
  const QuadraticRepair& worst = *std::ranges::max_element(repairs, {}, &QuadraticRepair::depth);
  Diagnostic warning{
      model.instance().sites[worst.term.site],
      fmt::format("this quadratic has an eigenvalue of {}{}, which is put down to rounded data and repaired",
                  format_number(worst.sign * worst.eigenvalue.value, 3), worst.eigenvalue.is_exact ? "" : " or beyond"),
      {},
      Severity::warning};
  const std::string within_bounds =
      std::isfinite(worst.most_change)
          ? fmt::format(", and by at most {} within the bounds", format_number(worst.most_change, 3))
          : "";
  warning.notes.push_back(
      {fmt::format("the repair {} it by at most {} times the sum of its square terms{}",
                   worst.sign > 0 ? "raises" : "lowers", format_number(worst.depth, 3), within_bounds)});
  if (repairs.size() > 1)
    warning.notes.push_back(
        {fmt::format("{} repaired too, by no larger a share",
                     repairs.size() == 2 ? "1 more was" : fmt::format("{} more were", repairs.size() - 1))});
  warning.notes.push_back(
      {"optimality is proven for the repaired model; `--convexity-tolerance 0` refuses it instead"});
  return warning;
}

}  // namespace conifer
