#include "backend/domain/nogoods.hpp"

#include <algorithm>

#include "backend/domain/domain.hpp"

namespace conifer {
namespace {

/// A nogood over so few decisions ties them together for good (Audemard and Simon, "Predicting learnt clauses quality
/// in modern SAT solvers"). Others go by how long they have been idle, times their levels.
constexpr int gluing_levels = 2;

}  // namespace

void Nogoods::watch(int index, std::size_t position) {
  const std::vector<BoundChange>& bounds = kept_[index].nogood.bounds;
  if (bounds.size() > 1)
    watches_[bounds[position].bound()].push_back({bounds[position].value, bounds[1 - position], index});
}

void Nogoods::add(Nogood nogood, std::size_t capacity) {
  if (kept_.size() - vacant_.size() > capacity) forget_half();
  if (vacant_.empty()) {
    vacant_.push_back(static_cast<int>(kept_.size()));
    kept_.emplace_back();
  }
  const int index = vacant_.back();
  vacant_.pop_back();
  kept_[index] = {std::move(nogood), ++clock_};
  for (const std::size_t position : {0, 1}) watch(index, position);
  young_.push_back(index);
}

void Nogoods::forget_half() {
  for (const int index : young_) kept_[index].last_use = clock_;
  std::vector<std::pair<std::size_t, int>> ranked;
  for (int index = 0; index < std::ssize(kept_); ++index) {
    const auto& [nogood, last_use] = kept_[index];
    if (!nogood.bounds.empty())
      ranked.emplace_back((clock_ - last_use) * std::max(0, nogood.levels - gluing_levels), index);
  }
  std::ranges::sort(ranked);
  for (const auto& [rank, index] : std::span(ranked).subspan(ranked.size() / 2)) {
    kept_[index] = {};
    vacant_.push_back(index);
  }
  const auto is_forgotten = [&](int index) { return kept_[index].nogood.bounds.empty(); };
  std::erase_if(young_, is_forgotten);
  for (std::vector<Watch>& list : watches_)
    std::erase_if(list, [&](const Watch& own) { return is_forgotten(own.index); });
}

std::size_t Nogoods::follow(const Trail::Step& step, Domain& domain) {
  std::vector<Watch>& list = watches_[step.change.bound()];
  std::size_t looks = list.size();
  for (std::size_t k = 0; k < list.size() && !domain.is_empty();) {
    const BoundChange watched{step.change.column, step.change.is_upper, list[k].value};
    if (!watched.follows_from(step.change.value) || watched.follows_from(step.replaced) ||
        domain.denies(list[k].other)) {
      ++k;
      continue;
    }
    const int index = list[k].index;
    std::vector<BoundChange>& bounds = kept_[index].nogood.bounds;
    if (bounds[0].bound() == watched.bound()) std::swap(bounds[0], bounds[1]);
    const auto open = domain.denies(bounds[0]) ? bounds.end()
                                               : std::find_if(bounds.begin() + 2, bounds.end(),
                                                              [&](const BoundChange& own) { return !domain.has(own); });
    looks += open - bounds.begin();
    if (open != bounds.end()) {
      std::swap(bounds[1], *open);
      watch(index, 1);
      list[k] = list.back();
      list.pop_back();
      continue;
    }
    list[k++].other = bounds[0];
    if (domain.denies(bounds[0])) continue;
    kept_[index].last_use = clock_;
    domain.apply(domain.opposite(bounds[0]), {Reason::Kind::nogood, index});
  }
  return looks;
}

std::size_t Nogoods::check_young(Domain& domain) {
  const std::size_t looks = young_.size();
  std::erase_if(young_, [&](int index) {
    const std::vector<BoundChange>& bounds = kept_[index].nogood.bounds;
    if (bounds.size() > 1 && !domain.has(bounds[0]) && !domain.has(bounds[1])) return true;
    const std::size_t last = bounds.size() > 1 && domain.has(bounds[0]) ? 1 : 0;
    const auto is_held = [&](const BoundChange& own) { return &own == &bounds[last] || domain.has(own); };
    if (!domain.denies(bounds[last]) && std::ranges::all_of(bounds, is_held))
      domain.apply(domain.opposite(bounds[last]), {Reason::Kind::nogood, index});
    return false;
  });
  return looks;
}

}  // namespace conifer
