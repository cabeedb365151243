#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "frontend/model/graph.hpp"
#include "frontend/model/suffix.hpp"
#include "frontend/model/value.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

struct Entity;
struct Indexing;

/// An expression with its names resolved and its types checked.
struct Formula {
  enum class Code {
    // Numbers and strings.
    literal,    ///< `value`.
    dummy,      ///< The slot `index` of the current frame.
    parameter,  ///< `entity` at the subscripts in `operands`.
    variable,   ///< The same, as an unknown of the problem.
    /// The same, for its `suffix` now; a stored one has its name in `value`. Without an entity, a member of `_var`
    /// (`index` 0), `_con` (1) or `_obj` (2).
    suffix,
    outcome,     ///< The `suffix` of the problem named `value`, at the subscripts in `operands`.
    to_come,     ///< What columnwise declarations add to the row, times `value`.
    arithmetic,  ///< `op` on the operands.
    conditional,
    builtin,  ///< The built-in function `index`.
    atom,     ///< The function `index`, on its operands or over `indexing`.
    sum_over,
    product_over,
    cardinality,
    position,   ///< `ord`: an element, then its set. With `index` 1, an absent element gives 0.
    member,     ///< A position, then a set. With `index` 1, counted from the end.
    neighbour,  ///< An element, a set, steps in the direction `value`. With `index` 1, the set wraps around.
    // Truth, as 0 or 1.
    logic,  ///< `op` on the operands.
    for_all,
    exists,
    // Tuples and sets.
    tuple,
    set,      ///< The set `entity` at the subscripts in `operands`.
    members,  ///< The subscripts of `entity`.
    listed,
    range,
    interval,       ///< All numbers between two operands; with `index` 1, the integers.
    set_operation,  ///< `op` on the operands, or over `indexing`.
    indexed,        ///< The tuples of `indexing`.
    set_of,
    list,  ///< No value, but the items in `operands`, for each tuple of `indexing` if it has one.
  };
  enum class Type { scalar, tuple, set };

  Code code = Code::literal;
  syntax::Op op = syntax::Op::number;
  Type type = Type::scalar;
  Suffix suffix = Suffix::plain;
  /// Of a tuple, or of a set's tuples. The empty set `{}` has dimension 0, which fits any other.
  std::size_t dimension = 1;
  bool varying = false;  ///< Depends on the unknowns.
  /// A set that is the same for all values of the dummies around it, so it is worth keeping.
  bool invariant = false;
  /// The lowest slot that is read, or -1 if each evaluation may give another result.
  int lowest_slot = std::numeric_limits<int>::max();
  std::size_t index = 0;
  Value value{0};
  Entity* entity = nullptr;
  Span span;
  Site site = 0;
  std::vector<Formula> operands;
  std::shared_ptr<const Indexing> indexing;
};

/// `{i in A, (i,j) in B: condition}`.
struct Indexing {
  struct Entry {
    Formula set;
    std::uint32_t fixed_mask = 0;  ///< The components that are given, and select a slice of the set.
    std::vector<Formula> fixed;
    std::size_t first_slot = 0;  ///< The other components go to consecutive slots.
    std::size_t slots = 0;
  };

  std::vector<Entry> entries;
  std::optional<Formula> condition;
  std::size_t first_slot = 0;
  std::vector<std::string> names;  ///< Of the dummies, one a slot. An unnamed one has "".
  Span span;

  [[nodiscard]] std::size_t dimension() const { return names.size(); }
};

}  // namespace conifer
