#pragma once

#include <functional>
#include <vector>

#include "frontend/model/formula.hpp"
#include "frontend/model/model.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

/// A callback that is passed down and never kept. Unlike `std::function`, it does not allocate.
class Visitor {
 public:
  template <typename Body>
  Visitor(const Body& body)  // NOLINT(google-explicit-constructor)
      : body_(&body), call_([](const void* p) {
          const Body& target = *static_cast<const Body*>(p);
          if constexpr (std::is_void_v<decltype(target())>) {
            target();
            return true;
          } else {
            return target();
          }
        }) {}

  /// Whether to go on.
  bool operator()() const { return call_(body_); }

 private:
  const void* body_;
  bool (*call_)(const void*);
};

/// Computes the values of formulas. Sets and parameters are computed when first needed, and kept in the model.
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
    Evaluator& evaluator_;
    std::size_t outer_base_;
    int outer_depth_;
  };

  explicit Evaluator(Model& model) : model_(model) {}

  [[nodiscard]] Model& model() const { return model_; }

  // evaluator.cpp
  Value value(const Formula& formula);
  double number(const Formula& formula);
  bool truth(const Formula& formula);
  /// The values of a formula's operands, which are its subscripts or its components.
  TupleBuffer operands(const Formula& formula);
  /// Visits the arguments of an atom in order, and returns its parameters.
  std::vector<double> arguments(const Formula& atom, const std::function<void(const Formula&)>& visit);
  /// An atom's value, or an error outside its domain.
  [[nodiscard]] double apply(const Formula& atom, Numbers arguments, Numbers parameters) const;
  /// `same` compares two of the atom's arguments by position.
  void require_symmetric(const Formula& atom, Numbers shape,
                         const std::function<bool(std::size_t, std::size_t)>& same) const;
  [[nodiscard]] bool compare(syntax::Op relation, Value a, Value b) const;
  /// A binary arithmetic operator on numbers, or an error where it has no value.
  static double arithmetic(syntax::Op op, double a, double b, Span span);

  // evaluator_sets.cpp
  SetHandle set(const Formula& formula);
  /// Tests membership without building the set, where its form allows.
  bool contains(const Formula& set, Tuple tuple);
  /// Binds the dummies to each tuple in turn. Returns false if `visit` stopped it.
  bool for_each(const Indexing& indexing, Visitor visit);
  bool for_each(const std::optional<Indexing>& indexing, Visitor visit) {
    return indexing ? for_each(*indexing, visit) : visit();
  }
  /// The tuples of an indexing expression, and a loop over them that does not evaluate it again.
  SetHandle collect(const Indexing& indexing);
  void for_each_of(const Indexing& indexing, const Set& tuples, Visitor visit);
  /// The current values of an indexing's dummies.
  [[nodiscard]] TupleBuffer indices(const Indexing& indexing) const;

  // evaluator_members.cpp
  /// All subscripts of an entity.
  SetHandle members(Entity& entity);
  /// Whether a member of a set or a parameter has data, a definition or a default.
  bool has_value(Entity& entity, Tuple subscripts);
  /// An error at `span` unless the subscripts are in the entity's domain.
  void require_in_domain(Entity& entity, Tuple subscripts, Span span);
  /// An error at `span` unless the value meets the declaration of that member. Returns it as it is to be stored.
  Value admit(Entity& entity, Tuple subscripts, Value value, Span span);
  SetHandle admit(Entity& entity, Tuple subscripts, SetHandle value, Span span);
  [[nodiscard]] std::string name_of(const Entity& entity, Tuple subscripts) const {
    return model_.symbols->subscripted(entity.name, subscripts);
  }
  /// An error at `span` once definitions nest too deep for the stack.
  void require_stack(Span span) const;

  // evaluator_suffixes.cpp
  /// The member that a `variable` or `suffix` formula names.
  Member locate(const Formula& reference);
  MemberStates& states(Entity& entity);
  /// The declared bounds of a variable's members.
  const std::vector<std::pair<double, double>>& bounds(Entity& variable);
  /// The value that a member was given, or else its declared starting value.
  std::optional<double> known_value(Member variable);
  /// What a member reads as: its known value, or 0 if it has none or the last solve found no point.
  double current_value(Member variable);

 private:
  struct Range {
    double first;
    double step;
    double size;
  };
  struct Deferred;

  Value& slot(std::size_t index) { return stack_[base_ + index]; }

  double arithmetic(const Formula& formula);
  Value concatenation(const Formula& formula);
  Value builtin(const Formula& formula);
  bool logic(const Formula& formula);
  double atom(const Formula& formula);
  std::vector<double> matrix_arguments(const Formula& atom, const std::function<void(const Formula&)>& visit);
  double accumulate(const Formula& formula);

  SetHandle build_set(const Formula& formula);
  SetHandle combine_sets(const Formula& formula);
  Range range(const Formula& formula);
  TupleBuffer element(const Formula& formula);
  TupleBuffer entry_tuple(const Indexing::Entry& entry, Tuple own);
  void note_indices(InputError& error, const Indexing& indexing);
  bool admits(const Indexing& indexing, Tuple tuple);
  bool iterate(const Indexing& indexing, std::size_t level, Visitor visit);
  void limit_size(const Indexing& indexing, double limit);
  Value ordered_function(const Formula& formula);

  template <typename Kind, typename T>
  T member_value(const Formula& reference);
  template <typename Kind, typename T>
  T compute(Entity& entity, Tuple subscripts, Span use);
  template <typename Kind>
  void check_given(Entity& entity);
  template <typename Kind, typename T>
  T compute_now(Entity& entity, Tuple subscripts);
  void compute_in_order(std::vector<Deferred> waiting);
  Value conform(Entity& entity, Tuple subscripts, Value value, Span span, bool is_data);
  SetHandle conform(Entity& entity, Tuple subscripts, SetHandle value, Span span, bool is_data);
  SetHandle in_declared_order(const SetEntity& declared, SetHandle set);
  bool in_domain(Entity& entity, Tuple subscripts);
  [[noreturn]] void fail_outside(Entity& entity, Tuple subscripts, Span span);

  Value suffix(const Formula& formula);
  Value divided_variable(const Formula& formula);
  Member locate_by_number(const Formula& reference);

  Model& model_;
  std::vector<Value> stack_;
  std::size_t base_ = 0;
  double divisor_ = 1;  ///< Inside a perspective, what the variables are divided by.
  int depth_ = 0;       ///< The summed heights of the formulas under evaluation.
  int computing_ = -1;  ///< The depth at which the outermost definition of a set or a parameter began, or -1.
};

// Instantiated in evaluator_members.cpp.
extern template Value Evaluator::member_value<Parameter, Value>(const Formula&);
extern template SetHandle Evaluator::member_value<SetEntity, SetHandle>(const Formula&);

}  // namespace conifer
