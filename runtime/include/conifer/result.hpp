#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "conifer/errors.hpp"
#include "conifer/values.hpp"

namespace conifer::api {

enum class Status {
  optimal,
  infeasible,
  unbounded,
  time_limit,
  node_limit,
  memory_limit,
  interrupted,
  numerical_trouble
};

CONIFER_API std::string_view to_string(Status status);

/// Where a solve stands. What does not exist or is infinite is empty.
struct Progress {
  std::optional<double> objective;
  std::optional<double> bound;
  std::optional<double> gap;
  std::int64_t nodes = 0;
  std::int64_t open_nodes = 0;
  double seconds = 0;
};

/// Takes text piece by piece.
using Sink = std::function<void(std::string_view)>;

/// The end of one solve. It stays as it is when its model changes or ends. Asking for a name or a value that it does
/// not have throws a `ModelError`.
class CONIFER_API Result : public Progress {
 public:
  using Table = std::vector<std::pair<Key, double>>;
  struct Content;
  explicit Result(std::shared_ptr<const Content> content);

  Status status;
  double max_violation;

  /// The declared names, or those of an MPS or LP file, in their order.
  [[nodiscard]] std::vector<std::string> variables() const;
  [[nodiscard]] std::vector<std::string> constraints() const;

  [[nodiscard]] double value(const std::string& variable, const Key& key = {}) const;
  [[nodiscard]] Table values(const std::string& variable) const;
  /// The members whose values are not within 1e-9 of 0.
  [[nodiscard]] Table nonzeros(const std::string& variable) const;
  /// The position of a member in `x`.
  [[nodiscard]] std::size_t column(const std::string& variable, const Key& key = {}) const;
  /// For a later solve, also of a model whose sets have changed.
  [[nodiscard]] StartPoint as_start() const;
  /// With the option `pool`, the best points that the search met, best first. Each but the answer has the
  /// status `interrupted`, as an incumbent does.
  [[nodiscard]] std::vector<Result> pool() const;
  /// All values in the order of the problem's variables, or none.
  [[nodiscard]] const std::vector<double>& x() const;

  /// How the objective changes with one unit more of a constraint's bound. Integers count as fixed at their values,
  /// which takes one more solve the first time.
  [[nodiscard]] double dual(const std::string& constraint, const Key& key = {}) const;
  [[nodiscard]] Table duals(const std::string& constraint) const;
  /// The same for all constraints in their order. Empty if there are none.
  [[nodiscard]] const std::vector<double>& row_duals() const;
  /// In the order of `x`, for a problem without integers. Empty if there are none.
  [[nodiscard]] const std::vector<double>& reduced_costs() const;
  /// For a `ConicProblem` without integers: a point y of the dual cones, with an entry for each row of `a`. At an
  /// optimum, c − aᵀy (or −c − aᵀy when maximising) is 0 but for variables at their bounds. If the problem is
  /// infeasible, y proves it: yᵀ(a x + b) < 0 for all x within the bounds. Empty if the solver has no such point.
  /// A `.cbf`, `.mps` or `.lp` file has the same for its own rows, as docs/command-line.md lays out.
  [[nodiscard]] std::vector<double> conic_duals() const;

  /// The variables that are not zero, as the command line lists them.
  [[nodiscard]] std::string listing() const;
  /// What `why;` prints.
  [[nodiscard]] std::string why() const;
  /// What the flags `--json`, `--solution`, `--report` and `--results` write.
  void write_json(const Sink& sink) const;
  void write_solution(const Sink& sink) const;
  void write_report(const Sink& sink) const;
  void write_workbook(const Sink& sink) const;

 private:
  friend const Content& content_of(const Result& result) { return *result.content_; }

  std::shared_ptr<const Content> content_;
};

}  // namespace conifer::api
