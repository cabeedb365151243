#include "frontend/evaluate/number_set.hpp"

#include <algorithm>
#include <cmath>

#include "grammar/infinite_bound.hpp"

namespace conifer {
namespace {

/// An interval of integers that must be listed may have this many.
constexpr double most_listed_integers = 1e5;

struct Stretch {
  double lower;
  double upper;
  bool integer;
  Span span;
};

void gather_stretches(Evaluator& evaluator, const Formula& set, std::vector<Stretch>& found) {
  const auto gather = [&](const Formula& part) { gather_stretches(evaluator, part, found); };
  if (set.code == Formula::Code::interval) {
    const double lower = as_bound(evaluator.number(set.operands[0]));
    const double upper = as_bound(evaluator.number(set.operands[1]));
    const bool integer = set.index == 1;
    found.push_back({integer ? std::ceil(lower) : lower, integer ? std::floor(upper) : upper, integer, set.span});
  } else if (set.code == Formula::Code::conditional) {
    gather(set.operands[evaluator.truth(set.operands[0]) ? 1 : 2]);
  } else if (set.code == Formula::Code::set_operation && set.op == syntax::Op::set_union && set.indexing) {
    evaluator.for_each(*set.indexing, [&] { gather(set.operands[0]); });
  } else if (set.code == Formula::Code::set_operation && set.op == syntax::Op::set_union) {
    std::ranges::for_each(set.operands, gather);
  } else {
    const SetHandle members = evaluator.set(set);
    for (std::size_t k = 0; k < members->size(); ++k) {
      const Value value = (*members)[k][0];
      if (!value.is_number())
        fail(set.span, "a variable takes numbers, but this set has `{}`", evaluator.model().symbols->text(value));
      found.push_back({value.number(), value.number(), false, set.span});
    }
  }
}

}  // namespace

NumberSet number_set(Evaluator& evaluator, const Formula& set, bool may_be_integer) {
  std::vector<Stretch> stretches;
  gather_stretches(evaluator, set, stretches);
  std::erase_if(stretches,
                [](const Stretch& s) { return s.lower > s.upper || s.lower == HUGE_VAL || s.upper == -HUGE_VAL; });
  NumberSet result;
  result.integer = may_be_integer && std::ranges::all_of(stretches, [](const Stretch& s) {
                     return s.integer || (s.lower == s.upper && s.lower == std::floor(s.lower));
                   });
  std::vector<std::pair<double, double>> all;
  for (const Stretch& s : stretches) {
    if (result.integer || !s.integer) {
      all.emplace_back(s.lower, s.upper);
      continue;
    }
    if (s.upper - s.lower > most_listed_integers)
      fail(s.span, "these integers are too many to list; declare the variable `integer`, and write `interval` here");
    for (int step = 0; step <= s.upper - s.lower; ++step) all.emplace_back(s.lower + step, s.lower + step);
  }
  std::ranges::sort(all);
  for (const auto& [lower, upper] : all) {
    if (result.intervals.empty() || lower > result.intervals.back().second + (result.integer ? 1 : 0))
      result.intervals.emplace_back(lower, upper);
    result.intervals.back().second = std::max(result.intervals.back().second, upper);
  }
  return result;
}

}  // namespace conifer
