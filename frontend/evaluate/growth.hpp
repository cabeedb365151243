#pragma once

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {

// A script that adds a column or a cut changes a counter, and with it all that is indexed by that. But what was known
// of the older members still holds. These functions say when, so that only the new members cost time.

/// Says that what a formula has just given will be kept. Only then does a `let` on what it read count as a change.
void rely_on(const Formula& formula);

/// The same for a body and the condition of its indexing, over some tuples.
Coverage cover(const Model& model, const Indexing& indexing, SetHandle tuples, const Formula& body);

/// Whether a formula that was relied on at a revision gives what it gave, for the dummies that it had then.
bool is_stable(Evaluator& evaluator, const Formula& formula, std::uint64_t since);

/// The set that an indexing runs over, before its condition. Null unless that is one whole set.
SetHandle plain_tuples(Evaluator& evaluator, const Indexing& indexing);

/// How many of the first of those tuples were covered before, with results of the condition and the body that still
/// hold.
std::size_t settled_count(Evaluator& evaluator, const Indexing& indexing, const Set& tuples, const Formula& body,
                          const Coverage& earlier);

/// Binds the dummies to each of those tuples from `first` on that meets the condition.
void for_each_from(Evaluator& evaluator, const Indexing& indexing, const Set& tuples, std::size_t first, Visitor visit);

/// Null unless the domain is a product of named sets and ranges that do not depend on each other.
std::shared_ptr<const DomainBox> box_of(Evaluator& evaluator, Entity& entity);
bool has_grown(const DomainBox& before, const DomainBox& now);
bool box_contains(const DomainBox& box, Tuple subscripts);

}  // namespace conifer
