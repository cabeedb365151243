#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "backend/core/hooks.hpp"
#include "dcp/conic/formats/problem_file.hpp"
#include "dcp/formulation.hpp"
#include "frontend/expand/added_rows.hpp"
#include "runtime/files/console.hpp"
#include "runtime/solving/options.hpp"

namespace conifer {

class Checkpoints;

struct SolvedModel {
  Instance instance;
  Formulation formulation;
};

/// Values of some variables.
struct StartValues {
  std::map<std::string, std::pair<double, Span>> by_name = {};  ///< With where they were read.
  std::vector<double> by_column = {};                           ///< NaN where there is none.
  bool may_name_others = false;                                 ///< Or a name that the problem lacks is an error.
  bool stands_alone = false;                                    ///< Or the values that the variables hold fill it up.
};

/// What a callback has to say at a point.
struct Advice {
  std::vector<AddedRow> rows;
  std::vector<Span> sites;  ///< The model's, if a row that is not linear refers to them.
  std::vector<double> proposal;
};

/// A solve's result in the user's terms: only the user's own variables, and their names.
struct Answer {
  Solution solution;
  std::string objective_name = "objective";
  /// Absent for a file that does not name its variables.
  std::function<std::string(std::size_t)> variable_name;
  std::shared_ptr<const SolvedModel> model;  ///< Null for a problem file.
  std::shared_ptr<const ProblemFile> file;   ///< Null for a model.
  std::vector<Progress> history;             ///< Thinned to a few hundred moments.
  std::vector<double> full_point;            ///< With the variables that the formulation added.
  std::vector<double> node_values;           ///< Of the model's graph at the point, if it has discrete constructs.

  [[nodiscard]] std::string name_of(std::size_t j) const {
    return variable_name ? variable_name(j) : "x[" + std::to_string(j) + "]";
  }
  /// If so, the rows of the solution are the user's.
  [[nodiscard]] bool names_rows() const { return model || !file->row_names.empty(); }
  /// Requires `names_rows`.
  [[nodiscard]] std::string row_name(std::size_t i) const {
    return model ? model->instance.row_name(i) : file->row_names[i];
  }
};

/// Follows a solve, and may steer it. Each may be left out.
struct Observer {
  std::function<void(const Progress&)> progress;
  std::function<void(Answer)> incumbent;
  /// For each point that is feasible so far, and for fractional ones.
  std::function<Advice(Answer)> lazy;
  std::function<Advice(Answer)> cuts;
};

/// What the caller lends to a solve. Each may be left out.
struct SolveMeans {
  const std::atomic<bool>* interrupt = nullptr;
  Transport* ranks = nullptr;
  Checkpoints* checkpoints = nullptr;
  Observer observer = {};
};

/// What a solve needs besides the problem.
struct SolveContext {
  Options options;  ///< With the deadline, which formulating counts against too.
  const Console& console;
  SolveMeans means = {};
  StartValues start = {};
  std::function<void(const Formulation&)> formulated = {};  ///< Called before the search, for its warning.
  const Answer* earlier = nullptr;  ///< To the same problem with other data, for its basis and a file's start.
};

/// Puts values into a point, which has NaN where there is none.
void add_start(const Answer& answer, std::size_t variables, StartValues values, std::vector<double>& start);

/// Proves a model convex and solves it. Each incumbent is checked against the model's own expressions too.
/// Several objectives are optimised in turn, and the answer is that of the last.
/// `start` has values by column, as `Hooks::start`; those of the context replace them.
Answer solve_instance(Instance instance, std::vector<double> start, const SolveContext& context);
Answer solve_file(const std::shared_ptr<const ProblemFile>& file, const SolveContext& context);

}  // namespace conifer
