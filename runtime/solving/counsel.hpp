#pragma once
#include <exception>
#include <set>
#include <vector>
#include "backend/driver/steered.hpp"
#include "runtime/solving/answer.hpp"

namespace conifer {

/// Passes the advice of callbacks to the solver, and keeps the rows for the answer. The solver takes linear rows as it
/// goes. For any other it must begin again, with a new formulation.
class Counsel {
 public:
  /// Thrown through the solver.
  struct NewFormulation : std::exception {};

  explicit Counsel(const Observer& observer) : observer_(observer) {}

  [[nodiscard]] bool is_on() const { return observer_.lazy || observer_.cuts; }
  /// `named` has only its names, and the first `variables` of the problem are the user's. The result refers to both.
  Steering steering(const Answer& named, const ConicProblem& problem, std::size_t variables);

  /// All that were given so far, each once.
  [[nodiscard]] const std::vector<AddedRow>& rows() const { return rows_; }
  [[nodiscard]] const std::vector<Span>& sites() const { return sites_; }

 private:
  std::vector<Affine> take(Advice advice, bool is_optional);

  const Observer& observer_;
  std::vector<AddedRow> rows_;
  std::set<std::vector<double>> known_;
  std::vector<Span> sites_;
  std::vector<double> proposal_;
  int formulations_ = 0;
};

/// The terms of a row whose body is linear.
std::vector<Entry> linear_terms(const AddedRow& added);

}  // namespace conifer
