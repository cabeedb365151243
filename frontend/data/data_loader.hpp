#pragma once

#include "frontend/model/model.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

/// Stores a data statement in the model. Subscripts and conditions are checked later, when the data is first used. An
/// error leaves the model as it was.
void load_data(Model& model, const syntax::Data& data, Span statement);

/// Loads what a statement gives to names that are declared, and leaves the rest in it. Returns whether that was all.
bool load_declared_data(Model& model, syntax::Data& data, Span statement);

/// Values for one parameter or variable that are read in full before any is stored.
class PendingValues {
 public:
  /// An error at `span` if the entity takes no such data.
  PendingValues(Model& model, Entity& entity, Span span);

  [[nodiscard]] Entity& entity() const { return entity_; }
  /// Refuses a member that is given twice. With `replace`, it may have had a value before.
  void add(Tuple subscripts, Value value, Span span, bool replace = false);
  void set_default(Value value, Span span);
  void commit();

 private:
  Model& model_;
  Entity& entity_;
  TupleMap<Given<Value>>& target_;
  TupleMap<Given<Value>> values_;
  std::optional<Given<Value>> default_;
};

/// An error at `span` unless the entity is a set that takes data.
SetEntity& data_set(Entity& entity, Span span);
void store_set(Model& model, Entity& entity, Tuple subscripts, SetHandle members, Span span);

}  // namespace conifer
