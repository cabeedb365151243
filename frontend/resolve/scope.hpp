#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "frontend/model/formula.hpp"
#include "frontend/model/model.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

/// A name that is not declared. It is told apart so that a failed declaration does not cause more errors.
class UnknownName : public InputError {
 public:
  UnknownName(const syntax::Name& unknown, std::string message)
      : InputError(Diagnostic{unknown.span, std::move(message)}), name(unknown.text) {}
  std::string name;
};

/// What names mean at one place in a statement. A dummy index hides an entity of its name, and an inner dummy an outer
/// one. A dummy's position here is its slot in the statement's frame.
class Scope {
 public:
  /// `self` is an entity under declaration, which the model does not have yet, or null.
  Scope(const Model& model, Entity* self) : model_(model), self_(self) {}

  /// The number of dummies, which is the slot of the next.
  [[nodiscard]] std::size_t size() const { return dummies_.size(); }
  /// `set` is what the dummy runs over, if that is a whole one-dimensional set.
  void add_dummy(std::string name, std::optional<Formula> set) {
    dummies_.push_back({std::move(name), std::move(set)});
  }
  void add_unnamed_dummies(std::size_t count) { dummies_.resize(dummies_.size() + count); }
  void name_dummy(std::size_t slot, const std::string& name) { dummies_[slot].name = name; }
  /// Takes away the names of an indexing's dummies, which keep their slots.
  void hide(const Indexing& indexing);
  /// Removes the dummies of an indexing, and all that came after them.
  void close(const Indexing& indexing) { dummies_.resize(indexing.first_slot); }

  [[nodiscard]] std::optional<std::size_t> slot_of(std::string_view name) const;
  /// The set that `ord` and `next` take for a dummy when they are given none.
  [[nodiscard]] const std::optional<Formula>& set_of(std::size_t slot) const { return dummies_[slot].set; }

  [[nodiscard]] Entity* self() const { return self_; }
  /// The entity of this name, even where a dummy hides it, or null.
  [[nodiscard]] Entity* find_entity(std::string_view name) const;
  /// The same, but `UnknownName` with a suggestion if there is none.
  [[nodiscard]] Entity& entity(const syntax::Name& name) const;

 private:
  struct Dummy {
    std::string name;
    std::optional<Formula> set;
  };

  const Model& model_;
  Entity* self_;
  std::vector<Dummy> dummies_;
};

}  // namespace conifer
