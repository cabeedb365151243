#include "conifer/options.hpp"

#include <fmt/format.h>

#include "runtime/api/state.hpp"
#include "runtime/api/translation.hpp"

namespace conifer {

api::Options::Options(std::initializer_list<std::pair<std::string, Scalar>> settings) {
  for (const auto& [name, value] : settings) set(name, value);
}

api::Options& api::Options::set(const std::string& name, const Scalar& value) {
  if (const auto objection = try_set(name, value))
    throw OptionError({make_diagnostic(fmt::format("`{}` {}", name, *objection))});
  return *this;
}

std::optional<std::string> api::Options::try_set(const std::string& name, const Scalar& value) {
  const OptionSpec* spec = find_option(name);
  if (spec == nullptr)
    throw OptionError(
        {make_diagnostic(fmt::format("`{}` is not an option{}", name, did_you_mean(name, option_names())))});
  const double* number = std::get_if<double>(&value);
  OptionInput input =
      number != nullptr ? OptionInput(*number, fmt::format("{}", *number)) : OptionInput(std::get<std::string>(value));
  // Copies of these options share the values, so a change makes new ones.
  auto values = std::make_shared<Values>(values_of(*this));
  if (auto objection = values->overrides.set(*spec, input)) return objection;
  values_ = std::move(values);
  std::erase_if(settings_, [&](const auto& setting) { return setting.first == spec->name; });
  settings_.emplace_back(spec->name, std::move(input.text));
  return std::nullopt;
}

namespace api {

const Options::Values& values_of(const Options& options) {
  static const Options::Values none;
  return options.values_ ? *options.values_ : none;
}

std::vector<OptionDescription> describe_options() {
  std::vector<OptionDescription> all;
  for (const OptionSpec& spec : option_table())
    all.push_back({std::string(spec.name), spec.flag(), spec.argument, std::string(spec.help), spec.default_text()});
  return all;
}

}  // namespace api

}  // namespace conifer
