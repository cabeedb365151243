#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/resolve/resolver.hpp"

namespace conifer {

/// One item of a `display`.
struct DisplayItem {
  std::string label;
  std::optional<Indexing> members;  ///< For a name without its subscripts, all of them.
  Formula formula;
};

DisplayItem resolve_display_item(Resolver& resolver, const Sources& sources, const syntax::Expr& expr);

/// Lays out values as AMPL does: single ones as `name = value`, and indexed ones as lists and tables. Items that follow
/// each other with the same number of subscripts share a table.
std::string display(Evaluator& evaluator, const std::optional<Indexing>& domain, const std::vector<DisplayItem>& items,
                    int digits);

/// A number with at most `digits` significant digits, or all for 0. Whole numbers keep all theirs.
std::string display_number(double number, int digits);

}  // namespace conifer
