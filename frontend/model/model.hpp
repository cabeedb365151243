#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <unordered_map>

#include "frontend/model/entity.hpp"
#include "frontend/model/function.hpp"

namespace conifer {

struct Table;

/// The declarations, data and results of a session, and what has been computed from them. Everything computed is kept
/// until something that it depends on changes.
class Model {
 public:
  /// The expanded constraints share one graph and one numbering of the variables.
  struct Expansion {
    std::shared_ptr<Graph> graph = std::make_shared<Graph>();
    /// A member of a defined variable. It is added up only when it is used, since of a running sum, whose members have
    /// n^2 / 2 terms together, that may be only the last.
    struct Definition {
      Sum own;
      std::vector<std::pair<std::size_t, double>> uses;  ///< Earlier definitions, with their coefficients.
      std::optional<Ref> whole;
    };
    std::deque<Definition> definitions;
    std::vector<Entity*> variables;
    std::size_t columns = 0;
    std::size_t entities_seen = 0;  ///< How far the numbering has come.
    std::size_t stale_terms = 0;    ///< Of rows that have been expanded again since.
    std::vector<double> point;      ///< The variables' current values, as far as they were asked for.
    std::vector<double> node_values;
    /// The last solve's. At a jump, or on the edge of a condition, only the solve knows which value is meant.
    std::vector<double> solved_point;
    std::vector<double> solved_node_values;
  };

  /// How the last solve ended, in AMPL's terms.
  struct Outcome {
    std::string result = "?";
    int number = -1;
    std::string message;
    bool lacks_point = false;
    bool has_warned = false;  ///< Of reading values that the solve did not give.
  };

  /// The declarations and data at one moment. What was computed from them is not part of it.
  struct Snapshot {
    std::vector<std::pair<std::shared_ptr<Entity>, Entity>> entities;
    std::map<std::string, std::shared_ptr<const Table>> tables;
    std::vector<Entity*> readers;
    std::optional<std::pair<Entity*, std::vector<Value>>> chosen_objective;
    Outcome outcome;
    bool after_solve = false;
  };

  Model(const Sources& all_sources, Functions atoms) : sources(all_sources), functions(atoms) {}

  [[nodiscard]] Entity* find(std::string_view name) const;
  [[nodiscard]] const std::vector<std::shared_ptr<Entity>>& entities() const { return entities_; }
  Entity& add(std::unique_ptr<Entity> entity);
  /// Requires that nothing uses the entity.
  void remove(Entity& entity);
  /// Removes what an entity's declaration has recorded in others, and forgets what was computed from it.
  void unlink(Entity& entity);

  [[nodiscard]] Snapshot snapshot() const;
  void restore(Snapshot snapshot);

  /// Forgets what was computed from an entity whose data has changed.
  void data_changed(Entity& entity);
  /// Forgets what was computed from the values and suffixes of variables and constraints.
  void values_changed();
  /// Forgets the rows of a constraint.
  void forget_rows(Constraint& constraint);
  /// Forgets the graph, with the numbering of the variables and all rows.
  void forget_expansion();

  Site add_site(Span span);

  const Sources& sources;
  const Functions functions;
  const std::shared_ptr<Symbols> symbols = std::make_shared<Symbols>();
  std::vector<Span> sites{Span{}};
  std::map<std::string, std::shared_ptr<const Table>> tables;
  std::vector<Entity*> readers;  ///< Entities whose formulas read values or suffixes.
  std::unordered_map<Site, SetHandle> invariant_sets;
  /// The strings that tables gave in the spelling of a number, such as `007`: by symbol, each with its first cell.
  std::unordered_map<std::uint32_t, Span> table_codes;
  Expansion expansion;
  std::function<void(Span, std::string)> warn = [](Span /*place*/, const std::string& /*message*/) {};
  std::mt19937_64 random;  // NOLINT(cert-msc51-cpp): runs must repeat.

  /// The objective that `objective` chose, by its subscripts.
  std::optional<std::pair<Entity*, std::vector<Value>>> chosen_objective;
  Outcome outcome;
  bool after_solve = false;  ///< A `solve` has been passed, so declarations may read variables.
  /// A call has asked for the time, so the same text and seed need not give the same model again.
  bool has_read_clock = false;

 private:
  void invalidate(std::vector<Entity*> pending);

  std::vector<std::shared_ptr<Entity>> entities_;
  std::map<std::string, Entity*, std::less<>> names_;
  std::uint64_t changes_ = 0;
};

}  // namespace conifer
