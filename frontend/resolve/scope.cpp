#include "frontend/resolve/scope.hpp"

#include "frontend/evaluate/builtins.hpp"

namespace conifer {

void Scope::hide(const Indexing& indexing) {
  for (std::size_t k = 0; k < indexing.dimension(); ++k) name_dummy(indexing.first_slot + k, "");
}

std::optional<std::size_t> Scope::slot_of(std::string_view name) const {
  for (std::size_t slot = dummies_.size(); slot-- > 0;) {
    if (dummies_[slot].name == name) return slot;
  }
  return std::nullopt;
}

Entity* Scope::find_entity(std::string_view name) const {
  return self_ != nullptr && self_->name == name ? self_ : model_.find(name);
}

Entity& Scope::entity(const syntax::Name& name) const {
  if (Entity* found = find_entity(name.text)) return *found;
  std::vector<std::string> candidates;
  for (const Dummy& index : dummies_) {
    if (!index.name.empty()) candidates.push_back(index.name);
  }
  for (const auto& other : model_.entities()) candidates.push_back(other->name);
  for (const Builtin& constant : builtins()) {
    if (constant.kind >= Builtin::Kind::constant) candidates.emplace_back(constant.name);
  }
  throw UnknownName(name, fmt::format("`{}` is not declared{}", name.text, did_you_mean(name.text, candidates)));
}

}  // namespace conifer
