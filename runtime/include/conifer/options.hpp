#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "conifer/errors.hpp"
#include "conifer/values.hpp"

namespace conifer::api {

/// Options by the names of `option` statements, over which they win: `{{"time_limit", 5}, {"method", "conic"}}`.
class CONIFER_API Options {
 public:
  Options() = default;
  Options(std::initializer_list<std::pair<std::string, Scalar>> settings);

  /// Throws an `OptionError` for an unknown name or an unfit value.
  Options& set(const std::string& name, const Scalar& value);
  /// The same, but an unfit value changes nothing and returns what is wrong with it: "takes 0 or 1, not `2`".
  [[nodiscard]] std::optional<std::string> try_set(const std::string& name, const Scalar& value);
  /// What has been set, as text for people.
  [[nodiscard]] const std::vector<std::pair<std::string, std::string>>& settings() const { return settings_; }

  /// Paths, as for the flags of these names.
  std::string start;
  std::string checkpoint;
  std::string resume;

  /// The moment from which `time_limit` counts, such as one before the model was loaded. Without it, the limit counts
  /// from the call that takes these options.
  std::optional<std::chrono::steady_clock::time_point> started;

  /// For the first solve, like the file `start`, over which it wins.
  StartPoint start_values;

  struct Values;

 private:
  friend const Values& values_of(const Options& options);

  std::vector<std::pair<std::string, std::string>> settings_;
  std::shared_ptr<const Values> values_;
};

/// What help says of an option.
struct OptionDescription {
  std::string name;
  std::string flag;      ///< "--time-limit".
  std::string argument;  ///< "SECONDS", or the choices with `|` between them. Empty for a switch, which takes 0 or 1.
  std::string meaning;
  std::string default_value;
};

/// Every option, in the order of `conifer solve --help`.
CONIFER_API std::vector<OptionDescription> describe_options();

}  // namespace conifer::api
