#include "frontend/model/set.hpp"

#include <algorithm>
#include <numeric>

namespace conifer {
namespace {

std::uint64_t hash_of(Tuple tuple) {
  std::uint64_t hash = 0;
  for (const Value value : tuple) hash = mix_hash(hash, value.bits());
  return hash;
}

}  // namespace

/// The positions of all tuples, grouped by the components in `mask`.
struct Set::Slices {
  std::uint32_t mask = 0;
  Set keys;
  std::vector<std::size_t> starts;
  std::vector<int> positions;
};

int Set::find(Tuple tuple) const {
  if (dimension_ == 0) return empty() ? -1 : 0;
  const auto is_at = [&](std::size_t position) {
    return position < size_ && std::equal(tuple.begin(), tuple.end(), (*this)[position].begin());
  };
  // Data mostly comes, and is mostly used, in order. Then the index is never built.
  if (is_at(last_found_) || is_at(++last_found_)) return static_cast<int>(last_found_);
  if (extends_order(tuple)) return -1;
  if (is_at(last_found_ = 0)) return 0;
  for (std::size_t position = index_.size(); position < size_; ++position) {
    index_.insert(hash_of((*this)[position]), static_cast<int>(position));
  }
  const int found = index_.find(hash_of(tuple), is_at);
  last_found_ = static_cast<std::size_t>(std::max(found, 0));
  return found;
}

bool Set::extends_order(Tuple tuple) const {
  if (empty() || !ascending_) return ascending_;
  const Tuple last = (*this)[size_ - 1];
  return std::lexicographical_compare(last.begin(), last.end(), tuple.begin(), tuple.end(),
                                      [](Value a, Value b) { return a.bits() < b.bits(); });
}

std::size_t Set::insert(Tuple tuple) {
  if (const int position = find(tuple); position >= 0) return static_cast<std::size_t>(position);
  append(tuple);
  return size_ - 1;
}

void Set::append(Tuple tuple) {
  ascending_ = extends_order(tuple);
  values_.insert(values_.end(), tuple.begin(), tuple.end());
  ++size_;
  slices_.clear();
}

const Set::Slices& Set::slices(std::uint32_t mask) const {
  for (const auto& known : slices_) {
    if (known->mask == mask) return *known;
  }
  Slices built{mask, Set(static_cast<std::size_t>(std::popcount(mask))), {}, std::vector<int>(size_)};
  std::vector<std::size_t> group(size_);
  for (std::size_t position = 0; position < size_; ++position) {
    TupleBuffer key;
    for (std::size_t k = 0; k < dimension_; ++k) {
      if ((mask >> k & 1U) != 0) key.push_back((*this)[position][k]);
    }
    group[position] = built.keys.insert(key.tuple());
  }
  built.starts.assign(built.keys.size() + 1, 0);
  for (const std::size_t g : group) ++built.starts[g];
  std::partial_sum(built.starts.begin(), built.starts.end(), built.starts.begin());
  for (std::size_t position = size_; position-- > 0;)
    built.positions[--built.starts[group[position]]] = static_cast<int>(position);
  return *slices_.emplace_back(std::make_shared<const Slices>(std::move(built)));
}

std::span<const int> Set::slice(std::uint32_t mask, Tuple key) const {
  if (empty()) return {};
  const Slices& grouped = slices(mask);
  const int found = grouped.keys.find(key);
  if (found < 0) return {};
  const auto g = static_cast<std::size_t>(found);
  return std::span(grouped.positions).subspan(grouped.starts[g], grouped.starts[g + 1] - grouped.starts[g]);
}

}  // namespace conifer
