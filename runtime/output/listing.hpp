#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/output/display.hpp"

namespace conifer {

/// `expand`: constraints and objectives with their data filled in, and variables with their bounds and coefficients.
/// Without items, all constraints and objectives of the current problem. `solexpand` is `only_current`, and leaves out
/// what is fixed or dropped.
std::string expand(Evaluator& evaluator, const std::optional<Indexing>& domain, const std::vector<DisplayItem>& items,
                   bool only_current);

/// `show`: declarations as they were written. Without items, the names of all by kind.
std::string show(const Model& model, const std::vector<DisplayItem>& items);

}  // namespace conifer
