#include <algorithm>
#include <unordered_map>

#include <map>
#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

/// Columns whose ratio has so many decimal digits stay apart, since the smaller would be lost in their sum.
constexpr double most_digits_between_twins = 3;

/// Finds the earlier one of two sparse vectors that are multiples of each other.
class Parallels {
 public:
  /// Returns the name of such a vector and the factor that takes it to this one, or else keeps this one.
  std::optional<Entry> match(int name, std::vector<Entry> vector) {
    // Multiples have the same ratios of entries. As floats, those lose their rounding errors.
    std::size_t hash = vector.size();
    for (const Entry& entry : vector)
      hash =
          (hash * 1000003 + entry.index) * 31 + std::hash<float>()(static_cast<float>(entry.value / vector[0].value));
    const auto [known, is_new] = known_.try_emplace(hash, name, vector);
    const auto& [other_name, other] = known->second;
    const double factor = vector[0].value / other[0].value;
    const auto agree = [&](const Entry& a, const Entry& b) {
      return a.index == b.index && std::abs(a.value - factor * b.value) <= rounding_of_a_term * std::abs(a.value);
    };
    return !is_new && std::ranges::equal(vector, other, agree) ? std::optional(Entry{other_name, factor})
                                                               : std::nullopt;
  }

 private:
  std::unordered_map<std::size_t, std::pair<int, std::vector<Entry>>> known_;
};

/// If a row is f times an earlier one, its sides over f narrow that one's, and it goes.
void merge_rows(Workspace& work) {
  Parallels parallels;
  for (int i = 0; i < work.row_count(); ++i) {
    const Workspace::Row& row = work.rows[i];
    const auto twin = row.is_linear() && row.terms.size() > 1 ? parallels.match(i, row.terms) : std::nullopt;
    if (!twin) continue;
    Workspace::Row& kept = work.rows[twin->index];
    const Interval sides = between(row.lower / twin->value, row.upper / twin->value);
    // Sides that cross are left for the relaxation to judge, with its tolerances.
    if (sides.lower > kept.upper || sides.upper < kept.lower) continue;
    kept.lower = std::max(kept.lower, sides.lower);
    kept.upper = std::min(kept.upper, sides.upper);
    work.remove_row(i);
  }
}

/// Under a norm, the members u and f u count as much as sqrt(1 + f^2) u alone. The other becomes 0, and so goes.
void merge_members(Workspace& work) {
  for (const Workspace::WorkCone& cone : work.cones) {
    if (!cone.alive || !cone.shape.bounds_a_norm()) continue;
    Parallels parallels;
    std::map<int, double> squares;
    for (const int index : std::span(cone.members).subspan(cone.shape.heads())) {
      Affine member = work.member(index);
      if (member.terms.empty()) continue;
      if (member.constant != 0) member.terms.push_back({-1, member.constant});
      const std::optional<Entry> twin = parallels.match(index, std::move(member.terms));
      if (!twin) continue;
      squares[twin->index] += twin->value * twin->value;
      work.replace_row(index, {});
    }
    for (const auto& [index, sum] : squares) work.replace_row(index, std::sqrt(1 + sum) * work.member(index));
  }
}

/// Two columns that appear only as `first + factor * second` become one. To undo it, the second takes as much as it can
/// of what the sum exceeds some value of the first by.
void merge_pair(Workspace& work, int first, int second, double factor) {
  const Interval own{work.lower[second], work.upper[second]};
  const double anchor = std::clamp(0.0, work.lower[first], work.upper[first]);
  const int sum = work.add_column({{{first, 1}, {second, factor}}});
  work.integer[sum] = work.integer[first];
  work.tighten(sum, Interval{work.lower[first], work.upper[first]} + factor * own);
  work.substitute(first, {{{second, -factor}, {sum, 1}}});
  work.define({second, {{{sum, 1 / factor}}, -anchor / factor}, {}, own});
}

/// The cost counts as an entry of a column. Two integers merge only with a factor of 1 or -1, so that their sum takes
/// every whole value of its range.
void merge_columns(Workspace& work) {
  Parallels parallels;
  for (int j = 0, count = work.column_count(); j < count; ++j) {
    std::vector<Entry> column;
    for (const int index : work.rows_of(j)) column.push_back({index, work.rows[index].coefficient(j)});
    if (column.empty()) continue;
    std::ranges::sort(column, {}, &Entry::index);
    if (work.cost[j] != 0) column.push_back({-1, work.cost[j]});
    const std::optional<Entry> twin = parallels.match(j, std::move(column));
    if (twin && !work.is_removed(twin->index) && work.integer[j] == work.integer[twin->index] &&
        (work.integer[j] ? std::abs(twin->value) == 1
                         : std::abs(std::log10(std::abs(twin->value))) < most_digits_between_twins))
      merge_pair(work, twin->index, j, twin->value);
  }
}

}  // namespace

void duplicates(Workspace& work) {
  merge_rows(work);
  merge_members(work);
  merge_columns(work);
}

}  // namespace conifer::reduce
