#pragma once
#include <map>
#include <optional>
#include <string>
#include <vector>
#include "frontend/evaluate/evaluator.hpp"
#include "runtime/solving/answer.hpp"

namespace conifer {

/// What a reader of an answer needs besides its numbers, taken from the model at the time of the solve.
struct Outline {
  struct Declaration {
    std::string alias;
    Span statement;
    std::string sets;                  ///< Those that index it, as `PLANTS, MONTHS`.
    std::vector<std::string> indices;  ///< A heading for each subscript.
  };
  struct Defined {
    Family family;
    std::vector<double> values;
  };
  /// One solve of a script.
  struct Solve {
    std::string objective_name;
    std::optional<double> objective;
    std::vector<std::pair<std::string, double>> parameters;  ///< The single numbers that the model uses.
  };

  /// Takes a solve whose solution the model has stored.
  void add(Evaluator& evaluator, const Answer& answer);
  /// For a family that no statement declares, this has only numbered headings.
  [[nodiscard]] Declaration declaration_of(const Family& family) const;

  std::map<std::string, Declaration> declarations;
  std::vector<Defined> defined;
  std::vector<Solve> solves;
};

/// The values of one declaration, by the positions of its members.
struct ValueColumn {
  const Family* family;
  Numbers values;
};

/// The variables and then the defined variables of a model's answer. There are none without a point.
std::vector<ValueColumn> variable_columns(const Answer& answer, const Outline& outline);

}  // namespace conifer
