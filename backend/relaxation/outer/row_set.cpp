#include "backend/relaxation/outer/row_set.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/invariant.hpp"
#include "backend/core/tolerances.hpp"
#include "backend/relaxation/layouts.hpp"

namespace conifer {
namespace {

/// A row leaves when it has been slack for so many solves.
constexpr int cut_patience = 3;
constexpr int model_patience = 15;
/// Fewer inequalities than this, and this share of the columns, cost the LP less than their coming and going would.
constexpr double fewest_lazy_rows = 100;
constexpr double lazy_rows_per_column = 0.7;

std::size_t hash_of(const LpRow& row) {
  std::size_t hash = 0;
  for (const Entry& entry : row.entries) hash = hash * 1000003 + entry.index;
  return hash;
}

}  // namespace

/// A basis with the rows that can leave and are tight in it.
struct RowSet::Snapshot final : WarmStart {
  Basis basis;
  std::vector<RowHandle> tight;
  std::size_t young_entries = 0;  ///< Of the tight cuts that no older snapshot keeps alive.

  [[nodiscard]] std::size_t bytes() const override {
    return sizeof(*this) + basis.size() + tight.size() * sizeof(RowHandle) + young_entries * sizeof(Entry);
  }

  [[nodiscard]] std::string packed() const override {
    Encoder out;
    out(basis, tight.size());
    for (const RowHandle& row : tight) out(*row);
    return std::move(out.bytes);
  }
};

RowSet::RowSet(LinearProgram& lp, bool keeps_all, bool lazy) : lp_(lp), keeps_all_(keeps_all), fixed_(lp.row_count()) {
  std::vector<int> inequalities;
  std::vector<RowHandle> rows;
  for (int i = 0; i < lp.row_count(); ++i) {
    if (lp.row(i)->lower == lp.row(i)->upper) continue;
    inequalities.push_back(i);
    rows.push_back(lp.row(i));
  }
  if (!lazy || keeps_all || std::ssize(rows) < fewest_lazy_rows + lazy_rows_per_column * lp.column_count()) return;
  lp.remove_rows(inequalities);
  fixed_ = lp.row_count();
  for (const RowHandle& row : rows) {
    lazy_index_[row.get()] = static_cast<int>(lazy_.size());
    lazy_by_hash_.emplace(hash_of(*row), lazy_.size());
    lazy_.push_back({row, true, model_patience});
  }
  add(rows);
}

void RowSet::add(std::span<const RowHandle> rows) {
  lp_.add_rows(rows);
  for (const RowHandle& row : rows) {
    const auto known = lazy_index_.find(row.get());
    states_.push_back({0, known != lazy_index_.end() ? known->second : -1});
    if (known != lazy_index_.end()) lazy_[known->second].is_present = true;
  }
}

void RowSet::remove(std::span<const int> rows) {
  lp_.remove_rows(rows);
  for (const int row : rows) {
    invariant(row >= fixed_, "a fixed row never leaves the LP");
    State& state = states_[row - fixed_];
    if (state.lazy >= 0) lazy_[state.lazy].is_present = false;
    state.age = -1;
  }
  std::erase_if(states_, [](const State& state) { return state.age < 0; });
}

bool RowSet::is_old(int row) const {
  const State& state = states_[row - fixed_];
  return state.age > (state.lazy >= 0 ? lazy_[state.lazy].patience : cut_patience);
}

void RowSet::grow_older() {
  for (std::size_t k = 0; !keeps_all_ && k < states_.size(); ++k)
    states_[k].age = lp_.row_duals()[fixed_ + k] != 0 ? 0 : states_[k].age + 1;
}

void RowSet::remove_old() {
  const Basis basis = lp_.basis();
  std::vector<int> old;
  for (int row = fixed_; row < lp_.row_count(); ++row) {
    if (is_old(row) && basis[lp_.column_count() + row] == BasisStatus::basic) old.push_back(row);
  }
  remove(old);
}

std::vector<RowHandle> RowSet::absent_model_rows() const {
  std::vector<RowHandle> rows;
  for (const Lazy& lazy : lazy_) {
    if (!lazy.is_present) rows.push_back(lazy.row);
  }
  return rows;
}

bool RowSet::recall(Point x) {
  constexpr int most_patience = 1 << 20;
  std::vector<RowHandle> violated;
  for (Lazy& lazy : lazy_) {
    if (lazy.is_present) continue;
    const double value = x.empty() ? NAN : dot(lazy.row->entries, x);
    if (value >= lazy.row->lower - tolerance::rounding && value <= lazy.row->upper + tolerance::rounding) continue;
    violated.push_back(lazy.row);
    lazy.patience = std::min(2 * lazy.patience, most_patience);
  }
  add(violated);
  return !violated.empty();
}

std::shared_ptr<const RowSet::WarmStart> RowSet::save() const {
  auto snapshot = std::make_shared<Snapshot>();
  const Basis basis = lp_.basis();
  snapshot->basis.assign(basis.begin(), basis.begin() + lp_.column_count() + fixed_);
  for (int row = fixed_; row < lp_.row_count(); ++row) {
    const BasisStatus status = basis[lp_.column_count() + row];
    if (status == BasisStatus::basic) continue;
    // A row takes about as much memory as so many entries, beside its own.
    constexpr std::size_t overhead = 7;
    if (lp_.row(row).use_count() == 1) snapshot->young_entries += lp_.row(row)->entries.capacity() + overhead;
    snapshot->tight.push_back(lp_.row(row));
    snapshot->basis.push_back(status);
  }
  snapshot->tight.shrink_to_fit();
  snapshot->basis.shrink_to_fit();
  return snapshot;
}

/// A row of the model must be known for what it is, or the LP would get it twice.
std::shared_ptr<const RowSet::WarmStart> RowSet::unpack(std::string_view packed) const {
  auto snapshot = std::make_shared<Snapshot>();
  Decoder in(packed);
  in(snapshot->basis);
  for (std::size_t count = in.next_length(); count > 0; --count) {
    auto row = in.next<LpRow>();
    RowHandle same;
    for (auto [at, end] = lazy_by_hash_.equal_range(hash_of(row)); at != end && !same; ++at) {
      const RowHandle& own = lazy_[at->second].row;
      if (own->entries == row.entries && own->lower == row.lower && own->upper == row.upper) same = own;
    }
    if (same && std::ranges::find(snapshot->tight, same) != snapshot->tight.end()) same = nullptr;
    if (!same) snapshot->young_entries += row.entries.size();
    snapshot->tight.push_back(same ? same : std::make_shared<LpRow>(std::move(row)));
  }
  return snapshot;
}

void RowSet::restore(const WarmStart& start) {
  const auto& snapshot = static_cast<const Snapshot&>(start);
  const std::size_t first = snapshot.basis.size() - snapshot.tight.size();
  std::unordered_map<const LpRow*, BasisStatus> wanted;
  for (std::size_t k = 0; k < snapshot.tight.size(); ++k)
    wanted.emplace(snapshot.tight[k].get(), snapshot.basis[first + k]);

  Basis basis(snapshot.basis.begin(), snapshot.basis.begin() + static_cast<std::ptrdiff_t>(first));
  std::vector<int> old;
  for (int row = fixed_; row < lp_.row_count(); ++row) {
    const auto tight = wanted.extract(lp_.row(row).get());
    basis.push_back(tight ? tight.mapped() : BasisStatus::basic);
    if (!tight && is_old(row)) old.push_back(row);
  }
  std::vector<RowHandle> missing;
  for (const RowHandle& row : snapshot.tight) {
    const auto tight = wanted.extract(row.get());
    if (!tight) continue;
    missing.push_back(row);
    basis.push_back(tight.mapped());
  }
  add(missing);
  lp_.set_basis(basis);
  // Only now are their slacks basic, so that they can go without a new inverse.
  remove(old);
}

}  // namespace conifer
