#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <unordered_map>

#include <chrono>
#include <set>
#include "frontend/model/entity.hpp"
#include "frontend/model/function.hpp"
#include "frontend/model/problem.hpp"

namespace conifer {

struct Table;

/// Whose way goes where AMPL and MathProg differ. Unless one is chosen, it is MathProg's, with a warning.
enum class Dialect { unstated, ampl, mathprog };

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
    bool has_skipped = false;       ///< A variable whose members are not known yet.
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

  /// What solves have taken, in seconds.
  struct Times {
    struct Taken {
      double elapsed = 0;
      double user = 0;
      double system = 0;
    };
    Taken last_solve;
    Taken all_solves;
  };

  /// All that belongs to named problems. A problem with subscripts goes by its whole name, as `Sub[3]`.
  struct Problems {
    std::map<std::string, std::shared_ptr<const Problem>, std::less<>> declared;
    std::string current{initial_problem};
    std::vector<Value> subscripts;  ///< Of the current one.
    std::map<std::string, ProblemChanges> changes;
    std::map<std::string, Outcome> outcomes;  ///< Of objectives too.
    /// Of the last solve of each problem, with the latest last.
    std::vector<std::pair<std::string, std::shared_ptr<Results>>> results;
  };

  /// The declarations and data at one moment. What was computed from them is not part of it.
  struct Snapshot {
    std::vector<std::pair<std::shared_ptr<Entity>, Entity>> entities;
    std::map<std::string, std::shared_ptr<const Table>> tables;
    std::vector<Entity*> readers;
    Problems problems;
    std::map<std::string, std::shared_ptr<Entity>, std::less<>> suffixes;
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

  /// Forgets what was computed from an entity whose data has changed. With `only_extends`, no value that a `Coverage`
  /// rests on is different now.
  void data_changed(Entity& entity, bool only_extends = false);
  /// It rises with each change of data or values.
  [[nodiscard]] std::uint64_t revision() const { return changes_; }
  [[nodiscard]] bool has_solved() const { return !problems.results.empty(); }
  /// The current problem, as `Sub[3]`.
  [[nodiscard]] std::string problem_name() const { return symbols->subscripted(problems.current, problems.subscripts); }
  /// For a place where the dialects give different results. Unless one is chosen, it warns, once for each difference.
  bool follows_ampl(Span span, std::string_view difference);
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

  Problems problems;
  std::optional<std::pair<std::uint64_t, Selection>> selection;  ///< Of the current problem, at a revision.
  /// The declared suffixes, each as the parameter whose conditions its values must meet.
  std::map<std::string, std::shared_ptr<Entity>, std::less<>> suffixes;
  /// What `$name` reads.
  std::function<std::string(const std::string&)> option_text = [](const std::string& /*name*/) { return ""; };
  Dialect dialect = Dialect::unstated;
  Times times;
  const std::chrono::steady_clock::time_point born = std::chrono::steady_clock::now();
  int shell_exit_code = 0;
  Outcome outcome;
  bool after_solve = false;  ///< A `solve` has been passed, so declarations may read variables.
  /// A call has asked for the time, so the same text and seed need not give the same model again.
  bool has_read_clock = false;

 private:
  void invalidate(std::vector<Entity*> pending);

  std::vector<std::shared_ptr<Entity>> entities_;
  std::map<std::string, Entity*, std::less<>> names_;
  std::uint64_t changes_ = 0;
  std::set<std::string, std::less<>> warned_differences_;
};

}  // namespace conifer
