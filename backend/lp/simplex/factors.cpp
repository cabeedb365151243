#include "backend/lp/simplex/factors.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace conifer::simplex {
namespace {

constexpr int word_bits = 64;
/// Rounding errors grow with the updates, whatever they cost.
constexpr int most_updates = 150;
/// So many rows can be added between two factorisations.
constexpr int spare_rows = 128;
/// A row of U gets room for so many entries of later columns.
constexpr int spare_entries = 3;
/// Marking pays while the results fill less than this share, in an average that gives the last one this weight.
constexpr double sparse_share = 0.15;
constexpr double density_memory = 0.1;

}  // namespace

void Factors::factor(const ScaledLp& lp, std::span<const int> columns, std::span<const char> is_open,
                     Elimination& elimination, std::vector<int>& basic) {
  const int rows = lp.row_count();
  elimination.run(lp, columns, is_open, lower_);
  slack_ranks_ = (rows + spare_rows) / word_bits * word_bits;
  basic.resize(rows);
  ranks_.resize(rows);
  row_of_rank_.resize(slack_ranks_);
  std::iota(basic.begin(), basic.end(), lp.column_count());
  std::iota(ranks_.begin(), ranks_.end(), 0);
  std::iota(row_of_rank_.begin(), row_of_rank_.end(), 0);
  inverse_pivots_.assign(rows, 1);
  upper_columns_.reset(rows);
  counts_.assign(rows, 0);
  factoring_cost_ = elimination.operations() + 8 * static_cast<std::size_t>(lp.variable_count());
  for (const auto& [row, column, value] : elimination.pivots()) {
    basic[row] = column;
    ranks_[row] = row_of_rank_.size();
    row_of_rank_.push_back(row);
    inverse_pivots_[row] = 1 / value;
    const Entries above = elimination.above(column);
    upper_columns_.open(row, static_cast<int>(above.size()));
    for (const Entry& entry : above) {
      upper_columns_.push(row, entry);
      ++counts_[entry.index];
    }
    factoring_cost_ += 4 * above.size();
  }
  transpose_upper(rows);
  transpose_lower(elimination.pivots(), rows);
  marks_.assign(row_of_rank_.size() / word_bits + 1, 0);
  row_operations_.clear();
  updates_ = 0;
  growth_ = wear_ = 0;
  operations_ += factoring_cost_;
}

void Factors::transpose_upper(int rows) {
  upper_rows_.reset(rows);
  for (int i = 0; i < rows; ++i) upper_rows_.open(i, counts_[i] + spare_entries);
  for (const int place : std::span(row_of_rank_).subspan(slack_ranks_)) {
    for (const auto [i, value] : upper_columns_[place]) upper_rows_.push(i, {place, value});
  }
}

void Factors::transpose_lower(std::span<const Elimination::Pivot> pivots, int rows) {
  lower_by_rows_.clear();
  if (lower_.size() == 0) return;
  // The entries are sorted by row into `spike_`, and each count becomes the end of its row there.
  counts_.assign(rows + 1, 0);
  for (int k = 0; k < lower_.size(); ++k) {
    for (const Entry& entry : lower_[k]) ++counts_[entry.index + 1];
  }
  std::partial_sum(counts_.begin(), counts_.end(), counts_.begin());
  spike_.resize(lower_.nonzeros());
  for (int k = 0; k < lower_.size(); ++k) {
    for (const auto [i, value] : lower_[k]) spike_[counts_[i]++] = {lower_.row(k), value};
  }
  const auto append = [&](int row) {
    for (int k = row == 0 ? 0 : counts_[row - 1]; k < counts_[row]; ++k) lower_by_rows_.push(spike_[k]);
    lower_by_rows_.close(row);
  };
  for (int i = 0; i < rows; ++i) {
    if (std::cmp_less(ranks_[i], slack_ranks_)) append(i);
  }
  std::for_each(pivots.rbegin(), pivots.rend(), [&](const Elimination::Pivot& pivot) { append(pivot.row); });
}

template <bool is_sparse>
void Factors::solve_lower(std::span<double> v) {
  double* values = v.data();
  std::size_t operations = lower_.size() + row_operations_.nonzeros() + 4 * row_operations_.size();
  for (int k = 0; k < lower_.size(); ++k) {
    const double x = values[lower_.row(k)];
    if (std::abs(x) <= negligible) continue;
    for (const auto [i, value] : lower_[k]) {
      values[i] -= x * value;
      if constexpr (is_sparse) mark(i);
    }
    operations += 6 + lower_[k].size();
  }
  for (int k = 0; k < row_operations_.size(); ++k) {
    const double sum = dot(row_operations_[k], v);
    values[row_operations_.row(k)] -= sum;
    if (is_sparse && sum != 0) mark(row_operations_.row(k));
  }
  operations_ += operations;
}

void Factors::solve_upper_sparsely(SparseVector& v) {
  double* values = v.values.data();
  std::size_t operations = marks_.size();
  int count = 0;
  for (int word = static_cast<int>(marks_.size()) - 1; word >= slack_ranks_ / word_bits; --word) {
    while (marks_[word] != 0) {
      const int bit = word_bits - 1 - std::countl_zero(marks_[word]);
      marks_[word] ^= std::uint64_t{1} << bit;
      const int row = row_of_rank_[word * word_bits + bit];
      const double x = std::abs(values[row]) > negligible ? values[row] * inverse_pivots_[row] : 0;
      values[row] = x;
      if (x == 0) continue;
      v.places[count++] = row;
      for (const auto [i, value] : upper_columns_[row]) {
        values[i] -= x * value;
        mark(i);
      }
      operations += 12 + 2 * upper_columns_[row].size();
    }
  }
  for (int word = 0; word < slack_ranks_ / word_bits; ++word) {
    for (std::uint64_t bits = std::exchange(marks_[word], 0); bits != 0; bits &= bits - 1) {
      const int row = word * word_bits + std::countr_zero(bits);
      const bool is_kept = std::abs(values[row]) > negligible;
      values[row] = kept_if(is_kept, values[row]);
      v.places[count] = row;
      count += static_cast<int>(is_kept);
    }
  }
  v.count = count;
  operations_ += operations + 2 * static_cast<std::size_t>(count);
}

void Factors::solve_upper_densely(SparseVector& v) {
  double* values = v.values.data();
  std::size_t operations = 2 * ranks_.size();
  for (int rank = static_cast<int>(row_of_rank_.size()) - 1; rank >= slack_ranks_; --rank) {
    const int row = row_of_rank_[rank];
    if (row < 0 || std::abs(values[row]) <= negligible) continue;
    const double x = values[row] *= inverse_pivots_[row];
    for (const auto [i, value] : upper_columns_[row]) values[i] -= x * value;
    operations += 8 + upper_columns_[row].size();
  }
  v.find_nonzeros();
  operations_ += operations;
}

void Factors::solve(SparseVector& v, bool is_entering) {
  const auto rows = static_cast<double>(ranks_.size());
  if (density_ < sparse_share && v.count < sparse_share * rows) {
    for (const int i : v.nonzeros()) mark(i);
    solve_lower<true>(v.values);
    if (is_entering) note_spike(v);
    solve_upper_sparsely(v);
  } else {
    solve_lower<false>(v.values);
    if (is_entering) {
      v.find_nonzeros();
      v.copy_to(spike_);
    }
    solve_upper_densely(v);
  }
  density_ += density_memory * (v.count / (rows + 1) - density_);
}

/// Dense solves share one pass over U.
void Factors::solve_entering_with(SparseVector& column, const SparseVector& second, SparseVector& result) {
  result.clear();
  if (density_ < sparse_share) {
    for (const int i : second.nonzeros()) result.add(i, second.values[i]);
    solve(column, true);
    return solve(result);
  }
  beside_ = second.values;
  solve_lower<false>(column.values);
  solve_lower<false>(beside_);
  column.find_nonzeros();
  column.copy_to(spike_);
  double* __restrict first_values = column.values.data();
  double* __restrict second_values = beside_.data();
  std::size_t operations = 4 * ranks_.size();
  for (int rank = static_cast<int>(row_of_rank_.size()) - 1; rank >= slack_ranks_; --rank) {
    const int row = row_of_rank_[rank];
    if (row < 0 || std::abs(first_values[row]) + std::abs(second_values[row]) <= negligible) continue;
    const double x = first_values[row] *= inverse_pivots_[row];
    const double y = second_values[row] *= inverse_pivots_[row];
    for (const auto [i, value] : upper_columns_[row]) {
      first_values[i] -= x * value;
      second_values[i] -= y * value;
    }
    operations += 10 + 3 * upper_columns_[row].size() / 2;
  }
  column.find_nonzeros();
  for (const int i : column.nonzeros()) result.values[i] = second_values[i];
  result.count = column.count;
  std::ranges::copy(column.nonzeros(), result.places.begin());
  operations_ += operations;
  density_ += density_memory * (column.count / static_cast<double>(ranks_.size() + 1) - density_);
}

void Factors::note_spike(const SparseVector& v) {
  spike_.clear();
  for (std::size_t word = 0; word < marks_.size(); ++word) {
    for (std::uint64_t bits = marks_[word]; bits != 0; bits &= bits - 1) {
      const int row = row_of_rank_[word * word_bits + std::countr_zero(bits)];
      if (std::abs(v.values[row]) > negligible) spike_.push_back({row, v.values[row]});
    }
  }
}

void Factors::solve_upper_transposed_sparsely(SparseVector& v) {
  double* values = v.values.data();
  std::size_t operations = marks_.size();
  for (const int i : v.nonzeros()) mark(i);
  int count = 0;
  for (std::size_t word = 0; word < marks_.size(); ++word) {
    while (marks_[word] != 0) {
      const int row = row_of_rank_[word * word_bits + std::countr_zero(marks_[word])];
      marks_[word] &= marks_[word] - 1;
      const double x = std::abs(values[row]) > negligible ? values[row] * inverse_pivots_[row] : 0;
      values[row] = x;
      if (x == 0) continue;
      v.places[count++] = row;
      for (const auto [place, value] : upper_rows_[row]) {
        values[place] -= x * value;
        mark(place);
      }
      operations += 12 + 2 * upper_rows_[row].size();
    }
  }
  v.count = count;
  operations_ += operations;
}

/// The slacks' rows receive nothing, so only those of the right-hand side count.
void Factors::solve_upper_transposed_densely(SparseVector& v) {
  double* values = v.values.data();
  std::size_t operations = 2 * (row_of_rank_.size() - slack_ranks_);
  int count = 0;
  const auto take = [&](int row) {
    const double x = values[row] *= inverse_pivots_[row];
    v.places[count++] = row;
    for (const auto [place, value] : upper_rows_[row]) values[place] -= x * value;
    operations += 8 + upper_rows_[row].size();
  };
  for (const int row : v.nonzeros()) {
    if (std::cmp_less(ranks_[row], slack_ranks_)) take(row);
  }
  for (const int row : std::span(row_of_rank_).subspan(slack_ranks_)) {
    if (row < 0) continue;
    if (std::abs(values[row]) > negligible) {
      take(row);
    } else {
      values[row] = 0;
    }
  }
  v.count = count;
  operations_ += operations;
}

template <bool is_sparse>
void Factors::solve_lower_transposed(SparseVector& v) {
  double* values = v.values.data();
  std::size_t operations = lower_by_rows_.size() + row_operations_.size();
  const auto apply = [&](const Etas& etas, int k) {
    const double x = values[etas.row(k)];
    if (std::abs(x) <= negligible) return;
    for (const auto [i, value] : etas[k]) {
      if constexpr (is_sparse) {
        v.add(i, -x * value);
      } else {
        values[i] -= x * value;
      }
    }
    operations += 4 + (is_sparse ? 2 : 1) * etas[k].size();
  };
  for (int k = row_operations_.size() - 1; k >= 0; --k) apply(row_operations_, k);
  for (int k = 0; k < lower_by_rows_.size(); ++k) apply(lower_by_rows_, k);
  operations_ += operations;
}

void Factors::solve_transposed(SparseVector& v, bool is_leaving) {
  if (transposed_density_ < sparse_share) {
    solve_upper_transposed_sparsely(v);
  } else {
    solve_upper_transposed_densely(v);
  }
  const auto pivots = static_cast<double>(row_of_rank_.size() - slack_ranks_);
  transposed_density_ += density_memory * (v.count / (pivots + 1) - transposed_density_);
  if (is_leaving) v.copy_to(leaving_row_);
  if (v.count < sparse_share * static_cast<double>(ranks_.size())) {
    solve_lower_transposed<true>(v);
    v.drop_negligible();
  } else {
    solve_lower_transposed<false>(v);
    v.find_nonzeros();
  }
}

/// With z' = e' inverse(U) for the leaving row, the sum of the rows of U with the weights z / z_row is empty but for
/// the pivot. That sum takes the row's place, the row and the new column go last, and the pivot gains the factor
/// `pivot`.
void Factors::replace(int row, double pivot) {
  const double old_pivot = 1 / inverse_pivots_[row];
  for (const auto [i, value] : leaving_row_) {
    if (i != row) row_operations_.push({i, -value * old_pivot});
  }
  row_operations_.close(row);
  for (const Entry& entry : upper_columns_[row]) upper_rows_.take(entry.index, row);
  for (const Entry& entry : upper_rows_[row]) upper_columns_.take(entry.index, row);
  operations_ += 8 * (upper_columns_[row].size() + upper_rows_[row].size() + spike_.size()) + 2 * leaving_row_.size();
  upper_rows_.empty(row);
  upper_columns_.open(row, static_cast<int>(spike_.size()));
  for (const Entry& entry : spike_) {
    if (entry.index == row) continue;
    upper_columns_.push(row, entry);
    upper_rows_.push(entry.index, {row, entry.value});
  }
  inverse_pivots_[row] /= pivot;
  row_of_rank_[ranks_[row]] = -1;
  ranks_[row] = row_of_rank_.size();
  row_of_rank_.push_back(row);
  marks_.resize(row_of_rank_.size() / word_bits + 1);
  ++updates_;
  growth_ += spike_.size() + 2 * leaving_row_.size();
  wear_ += growth_;
}

void Factors::add_row(Entries entries) {
  const int row = static_cast<int>(ranks_.size());
  ranks_.push_back(row);
  inverse_pivots_.push_back(1);
  upper_columns_.add_list();
  upper_rows_.add_list();
  upper_rows_.open(row, static_cast<int>(entries.size()) + spare_entries);
  for (const Entry& entry : entries) {
    upper_rows_.push(row, entry);
    upper_columns_.push(entry.index, {row, entry.value});
  }
  operations_ += 6 * entries.size();
}

/// With a cost that grows by the same amount each time, the mean cost of a pivot is least when all that the updates
/// have added equals the cost of factoring. Each pivot meets an entry about twice.
bool Factors::is_worn() const { return updates_ >= most_updates || 2 * wear_ > factoring_cost_; }

std::size_t Factors::take_operations() { return std::exchange(operations_, 0); }

}  // namespace conifer::simplex
