#pragma once

#include <map>
#include <optional>
#include <string>

#include "runtime/solving/overrides.hpp"

namespace conifer {

/// What `option` statements have set, for one problem or several.
struct Environment {
  Options options;
  std::map<std::string, std::string> texts;  ///< The options that Conifer does not know, which `$name` can read.
};

/// By their whole names, as `Sub[3]`. One with subscripts starts as a copy of the one without.
class Environments {
 public:
  [[nodiscard]] const std::string& current_name() const { return current_; }
  [[nodiscard]] const Environment& current() const { return all_.at(current_); }
  Environment& current() { return all_.at(current_); }

  /// Null if there is neither that environment nor its family.
  Environment* find(const std::string& name) {
    const auto family = all_.find(name.substr(0, name.find('[')));
    return family == all_.end() ? nullptr : &all_.try_emplace(name, family->second).first->second;
  }

  /// Unless it exists, it starts as a copy of the current one.
  void add(const std::string& name) {
    if (find(name) == nullptr) all_.emplace(name, current());
  }

  void enter(const std::string& name) {
    add(name);
    current_ = name;
  }

  /// Keeps only the current options, as those of `Initial`.
  void reset() {
    all_ = {{std::string(initial_problem), current()}};
    current_ = initial_problem;
  }

 private:
  std::string current_{initial_problem};
  std::map<std::string, Environment> all_{{current_, {}}};
};

/// The options in force: the caller's, over those that statements have set, over the defaults.
struct RunOptions {
  Environments stated;
  Overrides overrides;
  std::optional<Deadline> deadline;  ///< Of the whole run, if the caller has given a time limit.

  /// For work that begins now. Unless the run has a deadline, that work gets all of `option time_limit`.
  [[nodiscard]] Options now() const {
    const Options& own = stated.current().options;
    Options merged = overrides.over(own);
    merged.deadline = deadline.value_or(Deadline::after(own.time_limit));
    return merged;
  }
};

}  // namespace conifer
