#include "frontend/evaluate/iteration.hpp"

#include <algorithm>
#include <string>

#include "frontend/evaluate/sets.hpp"
#include "grammar/watch.hpp"

namespace conifer {
namespace {

using Code = Formula::Code;

/// An error if the indexing is known, without a loop, to run over more tuples than the limit.
void limit_size(Evaluator& evaluator, const Indexing& indexing, double limit) {
  // The size is known beforehand as far as the entries are whole sets that do not depend on each other.
  double size = 1;
  for (const Indexing::Entry& entry : indexing.entries) {
    const Formula& members = entry.set;
    const bool independent =
        &entry == indexing.entries.data() || members.lowest_slot >= static_cast<int>(entry.first_slot);
    if (!independent || members.lowest_slot < 0 || !entry.fixed.empty() || size == 0) break;
    size *= members.code == Code::range ? range_steps(evaluator, members).size
                                        : static_cast<double>(set_value(evaluator, members)->size());
  }
  limit_members(size, indexing.span, limit);
}

void note_indices(Evaluator& evaluator, InputError& error, const Indexing& indexing) {
  std::string values;
  for (std::size_t k = 0; k < indexing.dimension(); ++k) {
    if (indexing.names[k].empty()) continue;
    values += fmt::format("{}{} = {}", values.empty() ? "" : ", ", indexing.names[k],
                          evaluator.model().symbols->literal(evaluator.frames()[indexing.first_slot + k]));
  }
  if (!values.empty()) error.add_note("with " + values);
}

/// Runs the loops of the entries from `level` on. Returns false if `visit` stopped them.
bool iterate_from(Evaluator& evaluator, const Indexing& indexing, std::size_t level, Visitor visit) {
  if (level == indexing.entries.size()) return visit();
  const Indexing::Entry& entry = indexing.entries[level];
  if (entry.set.code == Code::range && entry.fixed.empty()) {
    const RangeSteps steps = range_steps(evaluator, entry.set);
    limit_members(steps.size, entry.set.span, limits::iterations);
    for (std::size_t k = 0; k < static_cast<std::size_t>(steps.size); ++k) {
      evaluator.frames()[entry.first_slot] = steps.at(k);
      if (!iterate_from(evaluator, indexing, level + 1, visit)) return false;
    }
    return true;
  }
  const SetHandle members = set_value(evaluator, entry.set);
  const auto enter = [&](std::size_t position) {
    const Tuple tuple = (*members)[position];
    for (std::size_t k = 0, next = entry.first_slot; k < tuple.size(); ++k) {
      if ((entry.fixed_mask >> k & 1U) == 0) evaluator.frames()[next++] = tuple[k];
    }
    return iterate_from(evaluator, indexing, level + 1, visit);
  };
  if (entry.fixed.empty()) {
    for (std::size_t position = 0; position < members->size(); ++position) {
      if (!enter(position)) return false;
    }
    return true;
  }
  TupleBuffer key;
  for (const Formula& component : entry.fixed) key.push_back(evaluator.value(component));
  const auto positions = members->slice(entry.fixed_mask, key.tuple());
  return std::all_of(positions.begin(), positions.end(),
                     [&](int position) { return enter(static_cast<std::size_t>(position)); });
}

}  // namespace

bool for_each_tuple(Evaluator& evaluator, const Indexing& indexing, Visitor visit) {
  if (indexing.entries.size() > 1) limit_size(evaluator, indexing, limits::iterations);
  const auto guarded = [&] {
    Watch::step();
    try {
      if (indexing.condition && !evaluator.truth(*indexing.condition)) return true;
      return visit();
    } catch (InputError& error) {
      note_indices(evaluator, error, indexing);
      throw;
    }
  };
  return iterate_from(evaluator, indexing, 0, guarded);
}

SetHandle collect_tuples(Evaluator& evaluator, const Indexing& indexing) {
  if (!indexing.condition) {
    if (indexing.entries.size() == 1 && indexing.entries[0].fixed.empty() && indexing.entries[0].set.dimension > 0)
      return set_value(evaluator, indexing.entries[0].set);
    limit_size(evaluator, indexing, limits::members);
  }
  auto result = std::make_shared<Set>(indexing.dimension());
  for_each_tuple(evaluator, indexing, [&] {
    result->append(evaluator.indices(indexing).tuple());
    limit_growth(*result, indexing.span);
  });
  return result;
}

void for_each_tuple_of(Evaluator& evaluator, const Indexing& indexing, const Set& tuples, Visitor visit,
                       std::size_t first) {
  try {
    for (std::size_t position = first; position < tuples.size(); ++position) {
      for (std::size_t k = 0; k < indexing.dimension(); ++k)
        evaluator.frames()[indexing.first_slot + k] = tuples[position][k];
      Watch::step();
      const bool goes_on = visit();
      if (!goes_on) return;
    }
  } catch (InputError& error) {
    note_indices(evaluator, error, indexing);
    throw;
  }
}

bool indexing_contains(Evaluator& evaluator, const Indexing& indexing, Tuple tuple) {
  for (const Indexing::Entry& entry : indexing.entries) {
    // An entry's set may use the slots of later entries for dummies of its own, so each is bound in its turn.
    const Tuple own = tuple.subspan(entry.first_slot - indexing.first_slot, entry.slots);
    if (!set_contains(evaluator, entry.set, entry.fixed.empty() ? own : entry_tuple(evaluator, entry, own).tuple()))
      return false;
    evaluator.frames().bind(entry.first_slot, own);
  }
  return !indexing.condition || evaluator.truth(*indexing.condition);
}

TupleBuffer entry_tuple(Evaluator& evaluator, const Indexing::Entry& entry, Tuple own) {
  TupleBuffer tuple;
  std::size_t fixed = 0;
  for (std::size_t k = 0; k < entry.slots + entry.fixed.size(); ++k) {
    tuple.push_back((entry.fixed_mask >> k & 1U) != 0 ? evaluator.value(entry.fixed[fixed++]) : own[k - fixed]);
  }
  return tuple;
}

void for_each_item(Evaluator& evaluator, const Formula& item, const std::function<void(const Formula&)>& visit) {
  if (item.code != Code::list) return visit(item);
  const auto visit_all = [&] {
    for (const Formula& inner : item.operands) for_each_item(evaluator, inner, visit);
  };
  if (item.indexing) {
    for_each_tuple(evaluator, *item.indexing, visit_all);
  } else {
    visit_all();
  }
}

}  // namespace conifer
