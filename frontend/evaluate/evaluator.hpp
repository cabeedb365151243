#pragma once

#include <optional>
#include <string>

#include "frontend/evaluate/frames.hpp"
#include "frontend/evaluate/member_values.hpp"
#include "frontend/evaluate/visitor.hpp"
#include "frontend/model/formula.hpp"
#include "frontend/model/model.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

/// Computes the values of formulas, with the dummies as the innermost `Frame` binds them. Failures are `InputError`s.
///
/// It computes numbers, strings and truth itself. Sets, loops and the members of entities are the jobs of the other
/// parts of this folder, which come back here for the formulas inside theirs.
class Evaluator {
 public:
  /// Room for the dummies of one statement or one member of an entity, for as long as it lives.
  class Frame {
   public:
    Frame(Evaluator& evaluator, std::size_t size);
    /// Binds the entity's dummies to the subscripts.
    Frame(Evaluator& evaluator, const Entity& entity, Tuple subscripts);
    ~Frame();
    Frame(const Frame&) = delete;
    Frame& operator=(const Frame&) = delete;

   private:
    Frames& frames_;
    Frames::Outer outer_;
  };

  explicit Evaluator(Model& model) : model_(model) {}
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;

  [[nodiscard]] Model& model() const { return model_; }
  Frames& frames() { return frames_; }
  MemberValues& member_values() { return member_values_; }

  Value value(const Formula& formula);
  double number(const Formula& formula);
  bool truth(const Formula& formula);
  /// The values of a formula's operands, which are its subscripts or its components.
  TupleBuffer operands(const Formula& formula);
  /// A tuple, or a single value as a tuple of one.
  TupleBuffer element(const Formula& formula);
  /// The current values of an indexing's dummies.
  [[nodiscard]] TupleBuffer indices(const Indexing& indexing) const;
  [[nodiscard]] std::string name_of(const Entity& entity, Tuple subscripts) const {
    return model_.symbols->subscripted(entity.name, subscripts);
  }

  // What statements commonly ask of the other parts. The contracts are in sets.hpp, iteration.hpp, domains.hpp,
  // member_values.hpp and member_states.hpp.
  SetHandle set(const Formula& formula);
  bool for_each(const Indexing& indexing, Visitor visit);
  bool for_each(const std::optional<Indexing>& indexing, Visitor visit) {
    return indexing ? for_each(*indexing, visit) : visit();
  }
  SetHandle collect(const Indexing& indexing);
  void for_each_of(const Indexing& indexing, const Set& tuples, Visitor visit);
  SetHandle members(Entity& entity);
  Member locate(const Formula& reference);
  bool has_value(Entity& entity, Tuple subscripts);
  MemberStates& states(Entity& entity);

 private:
  double arithmetic(const Formula& formula);
  double accumulate(const Formula& formula);
  Value concatenation(const Formula& formula);
  Value builtin(const Formula& formula);
  bool logic(const Formula& formula);
  double atom(const Formula& formula);
  Value divided_variable(const Formula& formula);

  Model& model_;
  Frames frames_;
  MemberValues member_values_{*this};
  double divisor_ = 1;  ///< Inside a perspective, what the variables are divided by.
};

}  // namespace conifer
