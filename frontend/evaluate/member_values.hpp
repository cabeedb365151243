#pragma once

#include <optional>

#include "frontend/model/entity.hpp"
#include "frontend/model/formula.hpp"

namespace conifer {

class Evaluator;

/// Gives the members of sets and parameters their values: from data, or else from a definition or a default. Data is
/// checked at its first use. A definition is computed when first needed, and its value is kept in the entity.
///
/// Definitions may refer to each other in chains far longer than the machine's stack allows. A member that lies too
/// deep is put off: the outermost definition computes it first and then starts again.
class MemberValues {
 public:
  explicit MemberValues(Evaluator& evaluator) : evaluator_(evaluator) {}

  /// The value of the member that a `parameter` or a `set` formula names.
  Value parameter(const Formula& reference);
  SetHandle set(const Formula& reference);

 private:
  template <typename Kind, typename T>
  T look_up(const Formula& reference);
  template <typename Kind, typename T>
  T compute(Entity& entity, Tuple subscripts, Span use);

  Evaluator& evaluator_;
  std::optional<int> outermost_depth_;  ///< Where the outermost definition began, while one is being computed.
};

/// Whether a member of a set or a parameter has data, a definition or a default.
bool member_has_value(Entity& entity, Tuple subscripts);

/// Checks a parameter's data against its declaration, if that is due.
void check_parameter_data(Evaluator& evaluator, Entity& entity);

}  // namespace conifer
