#include "runtime/session/vocabulary.hpp"

#include "frontend/evaluate/builtins.hpp"
#include "grammar/keywords.hpp"

namespace conifer {

std::vector<std::string> names_in(const Model& model) {
  std::vector<std::string> names{
      "_var", "_varname", "_con", "_conname", "_obj", "_objname", "Reals", "Integers", std::string(initial_problem)};
  names.insert(names.end(), std::begin(keywords::functions), std::end(keywords::functions));
  for (const Builtin& builtin : builtins()) {
    if (builtin.name != "$") names.emplace_back(builtin.name);
  }
  for (const auto& entity : model.entities()) names.push_back(entity->name);
  for (const auto& [name, problem] : model.problems.declared) names.push_back(name);
  return names;
}

std::vector<std::string> suffixes_in(const Model& model) {
  std::vector<std::string> names;
  for (const BuiltinSuffix& builtin : builtin_suffixes()) names.emplace_back(builtin.name);
  for (const auto& [name, declared] : model.suffixes) names.push_back(name);
  return names;
}

}  // namespace conifer
