#include "runtime/solving/overrides.hpp"

#include <algorithm>

namespace conifer {

std::optional<std::string> Overrides::set(const OptionSpec& spec, const OptionInput& value) {
  std::optional<std::string> objection = spec.set(values_, value);
  if (!objection && !has(spec.name)) given_.push_back(&spec);
  return objection;
}

bool Overrides::has(std::string_view name) const {
  return std::ranges::find(given_, name, &OptionSpec::name) != given_.end();
}

Options Overrides::over(Options options) const {
  for (const OptionSpec* spec : given_) spec->copy(options, values_);
  return options;
}

std::optional<Deadline> Overrides::deadline(double seconds_gone) const {
  return has("time_limit") ? std::optional(Deadline::after(values_.time_limit - seconds_gone)) : std::nullopt;
}

}  // namespace conifer
