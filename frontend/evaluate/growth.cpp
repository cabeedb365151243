#include "frontend/evaluate/growth.hpp"

#include <algorithm>
#include <cmath>

#include "frontend/evaluate/builtins.hpp"
#include "frontend/evaluate/iteration.hpp"
#include "frontend/evaluate/sets.hpp"
#include "grammar/limits.hpp"

namespace conifer {
namespace {

using Code = Formula::Code;

class Stability {
 public:
  Stability(Evaluator& evaluator, std::uint64_t since) : evaluator_(evaluator), since_(since) {}

  bool of(const Formula& formula) {
    return formula.lowest_slot >= 0 && of_its_own(formula) && of(formula.operands) &&
           (!formula.indexing || of(*formula.indexing));
  }

 private:
  bool of(const std::vector<Formula>& formulas) {
    return std::ranges::all_of(formulas, [&](const Formula& formula) { return of(formula); });
  }

  bool of(const Indexing& indexing) {
    return (!indexing.condition || of(*indexing.condition)) &&
           std::ranges::all_of(indexing.entries,
                               [&](const Indexing::Entry& entry) { return of(entry.set) && of(entry.fixed); });
  }

  bool of_its_own(const Formula& formula) {
    Entity* entity = formula.entity;
    switch (formula.code) {
      case Code::suffix:
      case Code::outcome:
      case Code::to_come: return false;
      case Code::builtin: return builtins()[formula.index].kind != Builtin::Kind::state;
      case Code::set:
      case Code::members: return std::max(entity->last_change, entity->last_rewrite) <= since_;
      case Code::variable: return entity->as<Variable>() != nullptr && entity->last_rewrite <= since_;
      case Code::parameter: return of_parameter(*entity);
      default: return true;
    }
  }

  /// It is the check of its data that finds whether its domain has shrunk.
  bool of_parameter(Entity& entity) {
    if (entity.last_rewrite > since_) return false;
    if (entity.last_change <= since_ || std::ranges::count(seen_, &entity) > 0) return true;
    seen_.push_back(&entity);
    const Parameter& parameter = *entity.as<Parameter>();
    if (!parameter.box) return false;
    check_parameter_data(evaluator_, entity);
    const std::optional<Formula>& rule = parameter.definition ? parameter.definition : parameter.fallback;
    return entity.last_rewrite <= since_ && (!rule || of(*rule));
  }

  Evaluator& evaluator_;
  std::uint64_t since_;
  std::vector<const Entity*> seen_;
};

/// Marks the parameters that a formula may have read. One that is not checked has not been read since it last changed.
void mark_covered(const Formula& formula, std::vector<const Entity*>& seen) {
  const auto mark = [&](const std::optional<Formula>& part) { part ? mark_covered(*part, seen) : void(); };
  for (const Formula& operand : formula.operands) mark_covered(operand, seen);
  if (formula.indexing) {
    mark(formula.indexing->condition);
    for (const Indexing::Entry& entry : formula.indexing->entries) {
      mark_covered(entry.set, seen);
      for (const Formula& component : entry.fixed) mark_covered(component, seen);
    }
  }
  if (formula.code != Code::parameter || std::ranges::count(seen, formula.entity) > 0) return;
  seen.push_back(formula.entity);
  Parameter& parameter = *formula.entity->as<Parameter>();
  if (parameter.checked) parameter.covered = parameter.box;
  mark(parameter.definition);
  mark(parameter.fallback);
}

}  // namespace

void rely_on(const Formula& formula) {
  std::vector<const Entity*> seen;
  mark_covered(formula, seen);
}

Coverage cover(const Model& model, const Indexing& indexing, SetHandle tuples, const Formula& body) {
  rely_on(body);
  if (indexing.condition) rely_on(*indexing.condition);
  return {std::move(tuples), model.revision()};
}

bool is_stable(Evaluator& evaluator, const Formula& formula, std::uint64_t since) {
  return Stability(evaluator, since).of(formula);
}

SetHandle plain_tuples(Evaluator& evaluator, const Indexing& indexing) {
  if (indexing.entries.size() != 1 || !indexing.entries[0].fixed.empty()) return nullptr;
  const Formula& set = indexing.entries[0].set;
  const bool is_short_range =
      set.code == Code::range && set.lowest_slot >= 0 && range_steps(evaluator, set).size <= limits::members;
  return set.code == Code::set || is_short_range ? set_value(evaluator, set) : nullptr;
}

std::size_t settled_count(Evaluator& evaluator, const Indexing& indexing, const Set& tuples, const Formula& body,
                          const Coverage& earlier) {
  const bool holds = earlier.tuples && tuples.starts_with(*earlier.tuples) &&
                     is_stable(evaluator, body, earlier.revision) &&
                     (!indexing.condition || is_stable(evaluator, *indexing.condition, earlier.revision));
  return holds ? earlier.tuples->size() : 0;
}

void for_each_from(Evaluator& evaluator, const Indexing& indexing, const Set& tuples, std::size_t first,
                   Visitor visit) {
  for_each_tuple_of(
      evaluator, indexing, tuples,
      [&] { return (indexing.condition && !evaluator.truth(*indexing.condition)) || visit(); }, first);
}

std::shared_ptr<const DomainBox> box_of(Evaluator& evaluator, Entity& entity) {
  if (!entity.domain || entity.domain->condition) return nullptr;
  const Evaluator::Frame frame(evaluator, entity, {});
  auto box = std::make_shared<DomainBox>();
  for (const Indexing::Entry& entry : entity.domain->entries) {
    const Formula& set = entry.set;
    if (!entry.fixed.empty() || std::cmp_less(set.lowest_slot, entity.dimension()) ||
        (set.code != Code::set && set.code != Code::range))
      return nullptr;
    const RangeSteps steps = set.code == Code::range ? range_steps(evaluator, set) : RangeSteps{};
    box->push_back({set.code == Code::set ? set_value(evaluator, set) : nullptr, steps.first, steps.step, steps.size});
  }
  return box;
}

bool has_grown(const DomainBox& before, const DomainBox& now) {
  return std::ranges::equal(before, now, [](const Extent& old, const Extent& own) {
    return own.set ? own.set->starts_with(*old.set)
                   : own.first == old.first && own.step == old.step && own.size >= old.size;
  });
}

bool box_contains(const DomainBox& box, Tuple subscripts) {
  for (const Extent& extent : box) {
    const Tuple own = subscripts.first(extent.set ? extent.set->dimension() : 1);
    subscripts = subscripts.subspan(own.size());
    // Halfway to the next number, so that rounding cannot leave one out.
    if (extent.set ? !extent.set->contains(own) : (own[0].number() - extent.first) / extent.step > extent.size - 0.5)
      return false;
  }
  return true;
}

}  // namespace conifer
