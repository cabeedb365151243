#pragma once

#include <string>
#include <vector>

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/resolve/resolver.hpp"
#include "runtime/solving/options.hpp"

namespace conifer {

/// One column of a `display`.
struct DisplayItem {
  std::string label;
  /// Of the lists around it, and then, for a name without its subscripts, all of them.
  std::vector<Indexing> loops;
  bool is_whole = false;
  Formula formula;
};

/// A list gives an item for each of its expressions. With `splits_tuples`, as under an indexing, so does a tuple.
std::vector<DisplayItem> resolve_display_items(Resolver& resolver, const syntax::Expr& expr, bool splits_tuples);

/// Binds the dummies of the item's loops to each of their tuples.
void for_each_value(Evaluator& evaluator, std::span<const Indexing> loops, Visitor visit);

/// Lays out values as AMPL does: single ones as `name = value`, and indexed ones as lists and tables. Items that follow
/// each other with the same number of subscripts share a table.
std::string display(Evaluator& evaluator, const std::optional<Indexing>& domain, const std::vector<DisplayItem>& items,
                    const DisplayOptions& options);

/// A number with at most `digits` significant digits, or all for 0. Whole numbers keep all theirs.
std::string display_number(double number, int digits);

}  // namespace conifer
