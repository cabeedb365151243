#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "frontend/model/entity.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

inline constexpr std::string_view initial_problem = "Initial";

/// A problem or an environment, as a statement names it.
struct NamedPart {
  syntax::Name name;
  std::vector<Formula> subscripts;
};

/// A named choice among the variables, constraints and objectives, or an indexed family of such choices.
struct Problem {
  Entity heading;  ///< Only its name, its place and its domain.
  std::vector<Entity*> whole;
  std::vector<Formula> items;            ///< Single members, and lists of them.
  std::optional<NamedPart> environment;  ///< Unless it has one of its own.
};

using ChosenObjective = std::pair<Entity*, std::vector<Value>>;

/// What `fix`, `drop`, `objective` and their opposites have done to one problem.
struct ProblemChanges {
  struct OfEntity {
    std::optional<bool> holds_all;
    TupleMap<int> holds;  ///< 1 or 0, for single members. These came later.
  };
  std::map<Entity*, OfEntity> entities;
  std::optional<ChosenObjective> objective;
};

/// The members that a problem has, by their ascending positions.
using Selection = std::map<const Entity*, std::vector<std::size_t>>;

/// What a solve has found besides its point. Much of it takes a further solve, so it is computed when first asked for.
class Results {
 public:
  virtual ~Results() = default;
  [[nodiscard]] virtual const Instance& instance() const = 0;
  /// For a row or a variable of the instance, and a suffix that `is_finding`. Failures are reported at `use`.
  virtual Value find(Suffix suffix, bool is_row, std::size_t index, Symbols& symbols, Span use) = 0;
};

}  // namespace conifer
