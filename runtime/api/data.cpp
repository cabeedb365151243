// Sets and parameters from memory.

#include <cmath>

#include "frontend/data/assignment.hpp"
#include "frontend/data/data_loader.hpp"
#include "runtime/api/state.hpp"
#include "runtime/api/translation.hpp"

namespace conifer {
namespace {

/// Such data has no text, so its errors point at the declaration.
class MemoryData {
 public:
  MemoryData(Model& model, const std::string& name) : model_(model), entity_(find(model, name)) {}

  void set_members(const std::vector<api::Key>& members, const api::Key& subscripts) const {
    auto set = std::make_shared<Set>(data_set(entity_, entity_.span).dimension);
    for (const api::Key& member : members) {
      const TupleBuffer tuple = tuple_of(member, set->dimension(), "member");
      if (set->contains(tuple.tuple()))
        fail(entity_.span, "the data for `{}` has {} twice", entity_.name, model_.symbols->literal(tuple.tuple()));
      set->append(tuple.tuple());
    }
    store_set(model_, entity_, tuple_of(subscripts, entity_.dimension(), "key").tuple(), std::move(set), entity_.span);
  }

  void set_values(const std::vector<std::pair<api::Key, api::Scalar>>& values) const {
    PendingValues pending(model_, entity_, entity_.span);
    for (const auto& [key, value] : values)
      pending.add(tuple_of(key, entity_.dimension(), "key").tuple(), value_of(value), entity_.span, true);
    forget_data(model_, entity_);
    pending.commit();
  }

  void set_default(const api::Scalar& value) const {
    auto* parameter = entity_.as<Parameter>();
    if (parameter == nullptr) fail(entity_.span, "`{}` is {}, which takes no default", entity_.name, entity_.noun());
    parameter->given_default = {value_of(value), entity_.span};
    model_.data_changed(entity_);
  }

 private:
  static Entity& find(const Model& model, const std::string& name) {
    if (Entity* entity = model.find(name)) return *entity;
    std::vector<std::string> names;
    for (const auto& entity : model.entities()) names.push_back(entity->name);
    fail({}, "`{}` is not declared{}", name, did_you_mean(name, names));
  }

  [[nodiscard]] Value value_of(const api::Scalar& scalar) const {
    const double* number = std::get_if<double>(&scalar);
    if (number == nullptr) return model_.symbols->intern(std::get<std::string>(scalar));
    if (std::isnan(*number)) fail(entity_.span, "the data for `{}` has NaN, which is not a number", entity_.name);
    return Value(*number);
  }

  [[nodiscard]] TupleBuffer tuple_of(const api::Key& key, std::size_t size, std::string_view noun) const {
    if (key.size() != size)
      fail(entity_.span, "each {} of `{}` has {}, but the data has one with {}", noun, entity_.name,
           counted(size, "component"), key.size());
    TupleBuffer tuple;
    for (const api::Scalar& part : key) tuple.push_back(value_of(part));
    return tuple;
  }

  Model& model_;
  Entity& entity_;
};

MemoryData data_for(api::Model::State& state, const std::string& name) {
  state.has_memory_data = true;
  return {state.model_session().model_with(name), name};
}

}  // namespace

void api::Model::set_members(const std::string& set, const std::vector<Key>& members, const Key& subscripts) {
  translating(*state_->sources, [&] { data_for(*state_, set).set_members(members, subscripts); });
}

void api::Model::set_values(const std::string& parameter, const std::vector<std::pair<Key, Scalar>>& values) {
  translating(*state_->sources, [&] { data_for(*state_, parameter).set_values(values); });
}

void api::Model::set_values(const std::string& parameter, const std::vector<std::pair<Key, Scalar>>& values,
                            const Scalar& otherwise) {
  set_values(parameter, values);
  translating(*state_->sources, [&] { data_for(*state_, parameter).set_default(otherwise); });
}

}  // namespace conifer
