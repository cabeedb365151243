#pragma once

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
  [[nodiscard]] const std::vector<std::pair<std::string, std::string>>& settings() const { return settings_; }

  /// Paths, as for the flags of these names.
  std::string start;
  std::string checkpoint;
  std::string resume;

 private:
  std::vector<std::pair<std::string, std::string>> settings_;
};

}  // namespace conifer::api
