#pragma once

#include <functional>
#include "frontend/evaluate/evaluator.hpp"
#include "frontend/evaluate/visitor.hpp"

namespace conifer {

// Indexing expressions, such as `{i in A, (i,j) in B: i < j}`. All of these write to the slots of the indexing's
// dummies in the current frame. An error in a loop gets a note with the values of the dummies.

/// Binds the dummies to each tuple in turn, without storing the tuples. Returns false if `visit` stopped it.
bool for_each_tuple(Evaluator& evaluator, const Indexing& indexing, Visitor visit);

/// The tuples of an indexing expression.
SetHandle collect_tuples(Evaluator& evaluator, const Indexing& indexing);
/// A loop over collected tuples, whose body may change what the indexing depends on.
void for_each_tuple_of(Evaluator& evaluator, const Indexing& indexing, const Set& tuples, Visitor visit,
                       std::size_t first = 0);

/// Whether a loop would come to this tuple. It takes one test an entry, and no loop.
bool indexing_contains(Evaluator& evaluator, const Indexing& indexing, Tuple tuple);

/// The tuple of an entry's set that has the entry's fixed components, and `own` for its dummies.
TupleBuffer entry_tuple(Evaluator& evaluator, const Indexing::Entry& entry, Tuple own);

/// Visits a formula, or each item of a list in turn, with the list's dummies bound.
void for_each_item(Evaluator& evaluator, const Formula& item, const std::function<void(const Formula&)>& visit);

}  // namespace conifer
