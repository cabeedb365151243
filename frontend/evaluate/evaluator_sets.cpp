// Sets, and iteration over indexing expressions.

#include <algorithm>
#include <cmath>
#include <utility>

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {
namespace {

using syntax::Op;
using Code = Formula::Code;

void limit_members(double size, Span span, double limit = limits::members) {
  if (size > limit) fail(span, "this has {:.3g} members; the limit is {:g}", size, limit);
}

void limit_growth(const Set& set, Span span) {
  if (static_cast<double>(set.size()) > limits::members)
    fail(span, "this has more than {:g} members, which is the limit", limits::members);
}

void insert_all(Set& target, const Set& source) {
  for (std::size_t k = 0; k < source.size(); ++k) target.insert(source[k]);
}

template <typename Predicate>
void append_if(Set& target, const Set& source, Predicate keep) {
  for (std::size_t k = 0; k < source.size(); ++k) {
    if (keep(source[k])) target.append(source[k]);
  }
}

}  // namespace

Evaluator::Range Evaluator::range(const Formula& formula) {
  const double first = number(formula.operands[0]);
  const double last = number(formula.operands[1]);
  const double step = formula.operands.size() > 2 ? number(formula.operands[2]) : 1;
  if (step == 0 || !std::isfinite(step) || !std::isfinite(first))
    fail(formula.span, "a range needs a finite start, and a finite step that is not 0");
  return {first, step, std::max(0.0, std::floor((last - first) / step) + 1)};
}

TupleBuffer Evaluator::element(const Formula& formula) {
  if (formula.code == Code::tuple) return operands(formula);
  TupleBuffer single;
  single.push_back(value(formula));
  return single;
}

SetHandle Evaluator::set(const Formula& formula) {
  if (formula.code == Code::set) return member_value<SetEntity, SetHandle>(formula);
  if (!formula.invariant) return build_set(formula);
  if (const auto kept = model_.invariant_sets.find(formula.site); kept != model_.invariant_sets.end())
    return kept->second;
  SetHandle built = build_set(formula);
  model_.invariant_sets.emplace(formula.site, built);
  return built;
}

SetHandle Evaluator::build_set(const Formula& formula) {
  switch (formula.code) {
    case Code::members: return members(*formula.entity);
    case Code::conditional: return set(formula.operands[truth(formula.operands[0]) ? 1 : 2]);
    case Code::indexed: return collect(*formula.indexing);
    case Code::set_operation: return combine_sets(formula);
    case Code::interval:
      fail(formula.span, "an interval can be tested with `in`, but not listed; write `a..b` for that");
    default: break;
  }
  auto result = std::make_shared<Set>(formula.dimension);
  if (formula.code == Code::range) {
    const Range steps = range(formula);
    limit_members(steps.size, formula.span);
    for (std::size_t k = 0; k < static_cast<std::size_t>(steps.size); ++k) {
      const Value member(steps.first + static_cast<double>(k) * steps.step);
      result->append({&member, 1});
    }
  } else if (formula.code == Code::set_of) {
    for_each(*formula.indexing, [&] {
      result->insert(element(formula.operands[0]).tuple());
      limit_growth(*result, formula.span);
    });
  } else {
    for (const Formula& listed : formula.operands) result->insert(element(listed).tuple());
  }
  return result;
}

SetHandle Evaluator::combine_sets(const Formula& formula) {
  auto result = std::make_shared<Set>(formula.dimension);
  const Formula& left_formula = formula.operands.front();
  const Formula& right_formula = formula.operands.back();
  const auto in_right = [&](Tuple tuple) { return contains(right_formula, tuple); };
  if (formula.indexing) {
    bool started = false;
    for_each(*formula.indexing, [&] {
      if (formula.op == Op::set_union || !std::exchange(started, true)) {
        insert_all(*result, *set(left_formula));
      } else {
        append_if(*result, std::exchange(*result, Set(formula.dimension)), in_right);
      }
      limit_growth(*result, formula.span);
    });
    if (formula.op == Op::intersection && !started) fail(formula.span, "an intersection of no sets is not defined");
    return result;
  }
  const SetHandle left = set(left_formula);
  if (right_formula.code == Code::interval && formula.op == Op::intersection) {
    append_if(*result, *left, in_right);
    return result;
  }
  const SetHandle right = set(right_formula);
  if (formula.op == Op::cross) {
    limit_members(static_cast<double>(left->size()) * static_cast<double>(right->size()), formula.span);
    for (std::size_t k = 0; k < left->size() * right->size(); ++k) {
      TupleBuffer pair;
      pair.append((*left)[k / right->size()]);
      pair.append((*right)[k % right->size()]);
      result->append(pair.tuple());
    }
    return result;
  }
  append_if(*result, *left, [&](Tuple t) {
    return formula.op == Op::set_union || right->contains(t) == (formula.op == Op::intersection);
  });
  if (formula.op == Op::set_union || formula.op == Op::symmetric_difference)
    append_if(*result, *right, [&](Tuple t) { return !left->contains(t); });
  limit_growth(*result, formula.span);
  return result;
}

bool Evaluator::contains(const Formula& set, Tuple tuple) {
  const std::vector<Formula>& parts = set.operands;
  switch (set.code) {
    case Code::range: {
      const Range steps = range(set);
      const double k = std::round((tuple[0].number() - steps.first) / steps.step);
      return tuple[0].is_number() && k >= 0 && k < steps.size && steps.first + k * steps.step == tuple[0].number();
    }
    case Code::interval: {
      const double x = tuple[0].number();
      return tuple[0].is_number() && x >= number(parts[0]) && x <= number(parts[1]) &&
             (set.index == 0 || x == std::floor(x));
    }
    case Code::conditional: return contains(parts[truth(parts[0]) ? 1 : 2], tuple);
    case Code::indexed: return admits(*set.indexing, tuple);
    case Code::set_operation: {
      if (set.indexing) break;
      const std::size_t split = std::max<std::size_t>(parts[0].dimension, 1);
      if (set.op == Op::cross)
        return contains(parts[0], tuple.first(split)) && contains(parts[1], tuple.subspan(split));
      const bool in_left = contains(parts[0], tuple);
      if (set.op == Op::set_union) return in_left || contains(parts[1], tuple);
      if (set.op == Op::symmetric_difference) return in_left != contains(parts[1], tuple);
      return in_left && contains(parts[1], tuple) == (set.op == Op::intersection);
    }
    default: break;
  }
  return this->set(set)->contains(tuple);
}

TupleBuffer Evaluator::entry_tuple(const Indexing::Entry& entry, Tuple own) {
  TupleBuffer tuple;
  std::size_t fixed = 0;
  for (std::size_t k = 0; k < entry.slots + entry.fixed.size(); ++k) {
    tuple.push_back((entry.fixed_mask >> k & 1U) != 0 ? value(entry.fixed[fixed++]) : own[k - fixed]);
  }
  return tuple;
}

bool Evaluator::admits(const Indexing& indexing, Tuple tuple) {
  for (const Indexing::Entry& entry : indexing.entries) {
    // An entry's set may use the slots of later entries for dummies of its own, so each is bound in its turn.
    const Tuple own = tuple.subspan(entry.first_slot - indexing.first_slot, entry.slots);
    if (!contains(entry.set, entry.fixed.empty() ? own : entry_tuple(entry, own).tuple())) return false;
    std::copy(own.begin(), own.end(), stack_.begin() + static_cast<std::ptrdiff_t>(base_ + entry.first_slot));
  }
  return !indexing.condition || truth(*indexing.condition);
}

TupleBuffer Evaluator::indices(const Indexing& indexing) const {
  TupleBuffer tuple;
  tuple.append(std::span(stack_).subspan(base_ + indexing.first_slot, indexing.dimension()));
  return tuple;
}

void Evaluator::limit_size(const Indexing& indexing, double limit) {
  // The size is known beforehand as far as the entries are whole sets that do not depend on each other.
  double size = 1;
  for (const Indexing::Entry& entry : indexing.entries) {
    const Formula& members = entry.set;
    const bool independent =
        &entry == indexing.entries.data() || members.lowest_slot >= static_cast<int>(entry.first_slot);
    if (!independent || members.lowest_slot < 0 || !entry.fixed.empty() || size == 0) break;
    size *= members.code == Code::range ? range(members).size : static_cast<double>(set(members)->size());
  }
  limit_members(size, indexing.span, limit);
}

SetHandle Evaluator::collect(const Indexing& indexing) {
  if (!indexing.condition) {
    if (indexing.entries.size() == 1 && indexing.entries[0].fixed.empty() && indexing.entries[0].set.dimension > 0)
      return set(indexing.entries[0].set);
    limit_size(indexing, limits::members);
  }
  auto result = std::make_shared<Set>(indexing.dimension());
  for_each(indexing, [&] {
    result->append(indices(indexing).tuple());
    limit_growth(*result, indexing.span);
  });
  return result;
}

bool Evaluator::for_each(const Indexing& indexing, Visitor visit) {
  if (indexing.entries.size() > 1) limit_size(indexing, limits::iterations);
  const auto guarded = [&] {
    try {
      return (indexing.condition && !truth(*indexing.condition)) || visit();
    } catch (InputError& error) {
      note_indices(error, indexing);
      throw;
    }
  };
  return iterate(indexing, 0, guarded);
}

void Evaluator::for_each_of(const Indexing& indexing, const Set& tuples, Visitor visit) {
  try {
    for (std::size_t position = 0; position < tuples.size(); ++position) {
      for (std::size_t k = 0; k < indexing.dimension(); ++k) slot(indexing.first_slot + k) = tuples[position][k];
      if (!visit()) return;
    }
  } catch (InputError& error) {
    note_indices(error, indexing);
    throw;
  }
}

void Evaluator::note_indices(InputError& error, const Indexing& indexing) {
  std::string values;
  for (std::size_t k = 0; k < indexing.dimension(); ++k) {
    if (indexing.names[k].empty()) continue;
    values += fmt::format("{}{} = {}", values.empty() ? "" : ", ", indexing.names[k],
                          model_.symbols->literal(slot(indexing.first_slot + k)));
  }
  if (!values.empty()) error.add_note("with " + values);
}

bool Evaluator::iterate(const Indexing& indexing, std::size_t level, Visitor visit) {
  if (level == indexing.entries.size()) return visit();
  const Indexing::Entry& entry = indexing.entries[level];
  if (entry.set.code == Code::range && entry.fixed.empty()) {
    const Range steps = range(entry.set);
    limit_members(steps.size, entry.set.span, limits::iterations);
    for (std::size_t k = 0; k < static_cast<std::size_t>(steps.size); ++k) {
      slot(entry.first_slot) = Value(steps.first + static_cast<double>(k) * steps.step);
      if (!iterate(indexing, level + 1, visit)) return false;
    }
    return true;
  }
  const SetHandle members = set(entry.set);
  const auto enter = [&](std::size_t position) {
    const Tuple tuple = (*members)[position];
    for (std::size_t k = 0, next = entry.first_slot; k < tuple.size(); ++k) {
      if ((entry.fixed_mask >> k & 1U) == 0) slot(next++) = tuple[k];
    }
    return iterate(indexing, level + 1, visit);
  };
  if (entry.fixed.empty()) {
    for (std::size_t position = 0; position < members->size(); ++position) {
      if (!enter(position)) return false;
    }
    return true;
  }
  TupleBuffer key;
  for (const Formula& component : entry.fixed) key.push_back(value(component));
  const auto positions = members->slice(entry.fixed_mask, key.tuple());
  return std::all_of(positions.begin(), positions.end(),
                     [&](int position) { return enter(static_cast<std::size_t>(position)); });
}

Value Evaluator::ordered_function(const Formula& formula) {
  const Value argument = formula.code == Code::member ? Value(number(formula.operands[0])) : value(formula.operands[0]);
  const SetHandle ordered = set(formula.operands[1]);
  const auto size = static_cast<double>(ordered->size());
  const bool flag = formula.index == 1;
  double position = flag ? size + 1 - argument.number() : argument.number();
  if (formula.code != Code::member) {
    position = ordered->find({&argument, 1}) + 1;
    if (position == 0 && (formula.code == Code::neighbour || !flag))
      fail(formula.span, "{} is not in the set", model_.symbols->literal(argument));
    if (formula.code == Code::position) return Value(position);
    position += formula.value.number() * number(formula.operands[2]);
    if (flag) position -= size * std::floor((position - 1) / size);
  }
  if (!(position >= 1 && position <= size) || position != std::floor(position)) {
    fail(formula.span, "the set has {}, so none at position {}{}", counted(ordered->size(), "member"), position,
         formula.code == Code::neighbour ? "; `nextw` and `prevw` wrap around" : "");
  }
  return (*ordered)[static_cast<std::size_t>(position) - 1][0];
}

}  // namespace conifer
