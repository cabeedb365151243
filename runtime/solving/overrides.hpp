#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/solving/options.hpp"

namespace conifer {

/// The options that a caller has given, by flags or through the library, as values of their own types.
class Overrides {
 public:
  /// Returns what is wrong with the value, if anything, and then changes nothing.
  std::optional<std::string> set(const OptionSpec& spec, const OptionInput& value);

  [[nodiscard]] bool has(std::string_view name) const;
  /// The options with those that were given here in their place.
  [[nodiscard]] Options over(Options options) const;
  /// For a run that began so many seconds ago. Nothing unless a time limit was given.
  [[nodiscard]] std::optional<Deadline> deadline(double seconds_gone) const;

 private:
  Options values_;
  std::vector<const OptionSpec*> given_;
};

}  // namespace conifer
