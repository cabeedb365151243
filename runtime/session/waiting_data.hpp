#pragma once

#include <deque>
#include <functional>

#include "frontend/model/model.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

/// The statements of `Script::data`, each until its names are declared. A command among them waits for all before it.
class WaitingData {
 public:
  enum class Which {
    declared,
    all,  ///< Data for a name that is not declared is an error then.
  };

  /// `model` gives the current model, which a command may replace. `run` runs a command, and may call `load` again.
  WaitingData(std::function<Model&()> model, std::function<void(const syntax::Statement&)> run)
      : model_(std::move(model)), run_(std::move(run)) {}

  void add(syntax::Block statements);
  /// Throws the faults of consecutive data statements together.
  void load(Which which);
  void clear() { statements_.clear(); }

 private:
  std::function<Model&()> model_;
  std::function<void(const syntax::Statement&)> run_;
  std::deque<syntax::Statement> statements_;
};

}  // namespace conifer
