#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <map>
#include "frontend/model/formula.hpp"
#include "frontend/model/instance.hpp"
#include "frontend/model/set.hpp"

namespace conifer {

/// A value from a data section, a table or `let`.
template <typename T>
struct Given {
  /// Data is checked when it is first used, since its sets may come later. What was valid and then lost its place in
  /// a set that shrank lies dormant.
  enum class State : std::uint8_t { unchecked, valid, dormant };
  T value{};
  Span span;
  State state = State::unchecked;
  bool replaceable = false;  ///< After `update data`.
};

template <typename T>
struct Computed {
  std::optional<T> value;
  bool in_progress = false;
};

/// What one entry of a domain runs over: a set, or else the numbers first + k·step for k below `size`.
struct Extent {
  SetHandle set;
  double first = 0;
  double step = 0;
  double size = 0;
};

/// A domain that is a product of whole sets, at one moment.
using DomainBox = std::vector<Extent>;

/// The tuples for which a formula was evaluated, and the model's revision then.
struct Coverage {
  SetHandle tuples;
  std::uint64_t revision = 0;
};

/// How the members of a set or a parameter get their values.
template <typename T>
struct Valued {
  std::optional<Formula> definition;
  std::optional<Formula> fallback;  ///< `default`.
  std::vector<Formula> supersets;   ///< `within` and `in`.

  TupleMap<Given<T>> given;
  std::optional<Given<T>> given_default;
  bool checked = false;
  /// Once the model has been solved: the domain at the last check, if it is a box, and the revision then.
  std::shared_ptr<const DomainBox> box;
  std::uint64_t checked_at = 0;
  /// The box when a `Coverage` last rested on it, which is null if the domain was no box.
  std::optional<std::shared_ptr<const DomainBox>> covered;
  TupleMap<Computed<T>> computed;  ///< Values of the definition or the fallback.

  void forget_data() {
    given.clear();
    given_default.reset();
    computed.clear();
  }
};

struct SetEntity : Valued<SetHandle> {
  std::size_t dimension = 0;  ///< Of its tuples.
  bool circular = false;
  bool reversed = false;
  std::optional<Formula> order;  ///< `ordered by`.
};

struct Parameter : Valued<Value> {
  struct Condition {
    syntax::Op relation;
    Formula limit;
    bool is_definition = false;  ///< `= limit` is also the default, so only data needs the test.
  };
  bool integer = false;
  bool binary = false;
  bool symbolic = false;
  std::vector<Condition> conditions;
};

/// What solves and commands have left in the members of a variable or a constraint. It follows the subscripts when
/// the index set changes.
struct MemberStates {
  struct State {
    std::optional<double> value;
    std::optional<double> dual;  ///< If `let` has set it since the last solve.
    bool held = false;           ///< A fixed variable, or a dropped constraint.
    /// The last solve found no point. The variable reads as 0, and its earlier value serves only as a start.
    bool is_stale = false;
    double sos_number = 0;  ///< AMPL's `.sosno` and `.ref`.
    double sos_weight = 0;
  };
  SetHandle members;
  std::vector<State> states;                                     ///< Empty until one is set.
  std::map<std::string, TupleMap<Value>, std::less<>> suffixes;  ///< The stored ones, as far as they were set.

  [[nodiscard]] State get(std::size_t position) const { return states.empty() ? State{} : states[position]; }
  State& edit(std::size_t position) {
    states.resize(members->size());
    return states[position];
  }
  void follow(const SetHandle& current);
};

struct Variable {
  /// `obj`, `coeff`, `from` or `to`: a coefficient of this variable in a row that was declared before it.
  struct ColumnEntry {
    std::optional<Indexing> domain;
    Formula row;
    Formula coefficient;
    double sign = 1;
  };

  std::optional<Formula> lower;
  std::optional<Formula> upper;
  std::optional<Formula> start;
  std::optional<Formula> values;  ///< `in`, with any set but a single interval.
  bool integer = false;
  bool binary = false;
  bool symmetric = false;  ///< Only one of `[i,j]` and `[j,i]` is a member, and both spellings name it.
  std::vector<ColumnEntry> entries;

  TupleMap<Given<Value>> given;  ///< Starting values from data, until the members are known.
  MemberStates states;
  std::vector<std::pair<double, double>> bounds;  ///< Empty until evaluated.
  std::size_t first_column = 0;
  SetHandle numbered;  ///< Its members when it last got columns.
};

/// A name for an expression in the variables.
struct DefinedVariable {
  Formula definition;
  TupleMap<Computed<std::size_t>> expanded;  ///< Positions in `Model::Expansion::definitions`.
};

/// A constraint or an objective.
struct Constraint {
  enum class Role { constraint, minimize, maximize };
  Role role = Role::constraint;
  /// `lower <= left - right <= upper`, where the bounds do not vary. An equation has 0 for both.
  std::optional<Formula> left;
  std::optional<Formula> right;
  std::optional<Formula> lower;
  std::optional<Formula> upper;
  bool has_to_come = false;
  std::vector<Entity*> contributors;  ///< Variables with column entries here.

  MemberStates states;
  std::vector<std::optional<Row>> rows;    ///< By member, as far as they are expanded.
  std::vector<std::vector<Term>> columns;  ///< What the contributors add to each member. Empty until needed.

  /// A linear sum in a row, as it was last expanded. It outlives the graph, so that a set that has grown costs only its
  /// new terms.
  struct KeptSum {
    struct Part {
      Entity* variable;
      std::uint32_t position;
      Site site;
      double coefficient;
    };
    Coverage coverage;
    double scale = 0;
    double offset = 0;
    std::vector<Part> parts;
  };
  std::map<Site, TupleMap<KeptSum>> kept_sums;  ///< By the place of the sum, and by member.
};

/// Anything that a model declares by name, but for tables.
struct Entity {
  std::string name;
  std::string alias;
  Span span;         ///< Of the name.
  Span declaration;  ///< Of the statement.
  std::optional<Indexing> domain;
  std::size_t frame_size = 0;
  int depth = 1;  ///< Of its deepest expression.
  std::variant<SetEntity, Parameter, Variable, DefinedVariable, Constraint> kind;

  std::vector<Entity*> dependents;
  std::vector<Entity*> bounded;  ///< Variables whose bounds or start, but not their members, depend on this.
  std::uint64_t last_change = 0;

  /// The last revision at which a member changed its value or its position, and did not merely join the others.
  std::uint64_t last_rewrite = 0;
  std::vector<std::pair<std::string, Formula>> suffix_defaults;  ///< From `suffix name value` in its declaration.
  bool is_in_initial = true;                                     ///< It was not declared under a named problem.
  bool in_command = false;                                       ///< A table, a problem or a standing check names it.
  SetHandle members;                                             ///< Null until evaluated.

  [[nodiscard]] std::size_t dimension() const { return domain ? domain->dimension() : 0; }
  template <typename Kind>
  [[nodiscard]] Kind* as() {
    return std::get_if<Kind>(&kind);
  }
  template <typename Kind>
  [[nodiscard]] const Kind* as() const {
    return std::get_if<Kind>(&kind);
  }
  [[nodiscard]] bool is_objective() const {
    return as<Constraint>() != nullptr && as<Constraint>()->role != Constraint::Role::constraint;
  }
  /// "a set", "an objective".
  [[nodiscard]] std::string_view noun() const;
};

/// One member of a variable, a constraint or an objective.
struct Member {
  Entity* entity = nullptr;
  std::size_t position = 0;
};

}  // namespace conifer
