#include "conifer/options.hpp"

#include <fmt/format.h>

#include "runtime/api/translation.hpp"
#include "runtime/solving/options.hpp"

namespace conifer {

api::Options::Options(std::initializer_list<std::pair<std::string, Scalar>> settings) {
  for (const auto& [name, value] : settings) set(name, value);
}

api::Options& api::Options::set(const std::string& name, const Scalar& value) {
  const OptionSpec* spec = find_option(name);
  if (spec == nullptr)
    throw OptionError(
        {without_place(fmt::format("`{}` is not an option{}", name, did_you_mean(name, option_names())))});
  const double* number = std::get_if<double>(&value);
  std::string text = number != nullptr ? fmt::format("{}", *number) : std::get<std::string>(value);
  conifer::Options trial;
  if (const auto objection = spec->set(trial, text))
    throw OptionError({without_place(fmt::format("`{}` {}", name, *objection))});
  std::erase_if(settings_, [&](const auto& setting) { return setting.first == spec->name; });
  settings_.emplace_back(spec->name, std::move(text));
  return *this;
}

}  // namespace conifer
