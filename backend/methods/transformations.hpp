#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "backend/presolve/presolve.hpp"
#include "backend/strengthen/extension.hpp"

namespace conifer {

/// A stack of problems, each made from the one below it: reductions, and at the top perhaps an extension. Points go
/// down it to the problem as given, and where they can, up.
class Transformations {
 public:
  /// `base` must outlive this. `earlier` are the reductions that led to it.
  explicit Transformations(const ConicProblem& base, std::vector<Undo> earlier = {})
      : base_(base), earlier_(std::move(earlier)) {}

  void push(Presolved reduction);
  void pop() { reductions_.pop_back(); }
  /// Nothing can be pushed after this.
  void extend(Extension extension) { extension_ = std::move(extension); }

  /// The number of its own reductions.
  [[nodiscard]] std::size_t depth() const { return reductions_.size(); }
  /// The problem after so many of them.
  [[nodiscard]] const ConicProblem& at(std::size_t depth) const {
    return depth == 0 ? base_ : reductions_[depth - 1].problem;
  }
  [[nodiscard]] const ConicProblem& top() const { return extension_ ? extension_->problem : at(depth()); }

  /// A point of the top in the variables of the problem as given.
  [[nodiscard]] std::vector<double> restore(Point x) const;
  /// A point of the base after some reductions, or after everything. Empty if it cannot be followed.
  [[nodiscard]] std::vector<double> project(Point x, std::size_t depth) const;
  [[nodiscard]] std::vector<double> project(Point x) const;
  /// All reductions since the problem as given, in their order.
  [[nodiscard]] std::vector<Undo> undos() const;

 private:
  const ConicProblem& base_;
  std::vector<Undo> earlier_;
  std::deque<Presolved> reductions_;
  std::optional<Extension> extension_;
};

}  // namespace conifer
