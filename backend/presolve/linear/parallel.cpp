#include "backend/presolve/linear/parallel.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace conifer {
namespace {

/// Two quotients of entries are the same if they differ by less than this share.
constexpr double same_quotient = 1e-12;

/// The same for all multiples and in any order: a sum over the indices and the entries divided by the one with the
/// least index, in single precision.
std::uint64_t direction_hash(Entries entries) {
  constexpr std::uint64_t odd_multiplier = 0x9E3779B97F4A7C15;
  const double scale = 1 / std::ranges::min(entries, {}, &Entry::index).value;
  std::uint64_t sum = 0;
  for (const auto [index, value] : entries) {
    const std::uint64_t word =
        (static_cast<std::uint64_t>(index) << 32U | std::bit_cast<std::uint32_t>(static_cast<float>(scale * value))) *
        odd_multiplier;
    sum += (word ^ word >> 32U) * odd_multiplier;
  }
  return sum;
}

/// The ratio of a vector to one that is spread out and has as many entries, or 0 if it is no multiple.
double ratio_to(Entries entries, Point spread) {
  if (spread[entries[0].index] == 0) return 0;
  const double ratio = entries[0].value / spread[entries[0].index];
  const auto agrees = [&](const Entry& entry) {
    return std::abs(entry.value - ratio * spread[entry.index]) <= same_quotient * std::abs(entry.value);
  };
  return std::ranges::all_of(entries, agrees) ? ratio : 0;
}

/// Of `count` vectors with indices below `length`. `read` gives no entries for one that is to be left out.
std::vector<std::vector<Multiple>> parallel_classes(int count, int length, const auto& read) {
  // An open-addressed table holds the first vector with each hash.
  struct Slot {
    std::uint64_t hash = 0;
    int first = -1;
  };
  std::vector<Slot> table(std::bit_ceil(2 * static_cast<std::size_t>(count) + 1));
  std::vector<std::pair<int, int>> suspects;
  for (int k = 0; k < count; ++k) {
    const Entries entries = read(k);
    if (entries.empty()) continue;
    const std::uint64_t hash = direction_hash(entries);
    std::size_t at = (hash >> 32U) & (table.size() - 1);
    while (table[at].first >= 0 && table[at].hash != hash) at = (at + 1) & (table.size() - 1);
    if (table[at].first >= 0) {
      suspects.emplace_back(table[at].first, k);
    } else {
      table[at] = {hash, k};
    }
  }
  std::ranges::sort(suspects);
  std::vector<std::vector<Multiple>> classes;
  std::vector<double> spread(length);
  for (std::size_t next = 0; next < suspects.size();) {
    const int first = suspects[next].first;
    std::vector<Multiple> members{{first, 1}};
    const std::size_t size = read(first).size();
    for (const auto [index, value] : read(first)) spread[index] = value;
    for (; next < suspects.size() && suspects[next].first == first; ++next) {
      const Entries entries = read(suspects[next].second);
      const double ratio = entries.size() == size ? ratio_to(entries, spread) : 0;
      if (ratio != 0) members.push_back({suspects[next].second, ratio});
    }
    for (const Entry& entry : read(first)) spread[entry.index] = 0;
    if (members.size() > 1) classes.push_back(std::move(members));
  }
  return classes;
}

}  // namespace

std::vector<std::vector<Multiple>> parallel_rows(EditableLp& lp) {
  return parallel_classes(lp.row_count(), lp.column_count(),
                          [&](int i) { return lp.row_size(i) > 1 ? lp.row(i) : Entries(); });
}

std::vector<std::vector<Multiple>> parallel_columns(EditableLp& lp) {
  return parallel_classes(lp.column_count(), lp.row_count(),
                          [&](int j) { return lp.column_size(j) > 0 ? lp.column(j) : Entries(); });
}

}  // namespace conifer
