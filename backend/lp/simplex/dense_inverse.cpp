#include "backend/lp/simplex/dense_inverse.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "backend/core/kernels.hpp"
#include "backend/core/wide.hpp"

namespace conifer::simplex {
namespace {

/// The stored entries gather the rounding errors of all pivots, so a result below this is taken for 0.
constexpr double dense_noise = 1e-12;
/// A row of the inverse may miss its checksum by this share of the terms.
constexpr double tolerated_error = 2e-13;
/// A pass over a whole column is as fast as visiting this share of its entries.
constexpr double vector_share = 0.25;
/// The price of visiting an entry, which doubles when the inverse has so many, as they leave the caches.
constexpr double entry_price = 0.75;
constexpr double cached_entries = 2e5;

/// Between 1 and 2, and without a pattern that a basis could cancel.
double checked_number(int variable) {
  const double turns = variable * std::numbers::phi;
  return 1 + (turns - static_cast<double>(static_cast<std::int64_t>(turns)));
}

/// With room for more rows, and an odd number of cache lines, so that a row does not crowd one set of the cache.
std::size_t stride_for(int rows) { return (static_cast<std::size_t>(rows + rows / 8) / 16 + 1) * 16 + 8; }

double price_of_an_entry(int rows, int tight_rows) { return entry_price * (1 + rows / cached_entries * tight_rows); }

CONIFER_WIDE void pivot_pass(double* __restrict own, double in_row, double step, const double* __restrict entering,
                             double* __restrict products, int size) {
  for (int i = 0; i < size; ++i) {
    products[i] += in_row * own[i];
    own[i] -= step * entering[i];
  }
}

CONIFER_WIDE void keep_where_not_zero(double* __restrict values, const double* __restrict pattern, int size) {
  for (int i = 0; i < size; ++i) values[i] = pattern[i] != 0 ? values[i] : 0;
}

}  // namespace

double DenseInverse::pivot_price(int rows, int tight_rows, int row_nonzeros, int column_nonzeros) {
  constexpr int passes_of_a_solve = 4;
  const double pass = vector_share * rows;
  return rows + price_of_an_entry(rows, tight_rows) * (2 * tight_rows + passes_of_a_solve * pass +
                                                       row_nonzeros * std::min<double>(pass, column_nonzeros));
}

void DenseInverse::spend_on_passes(int columns) {
  operations_ += price_of_an_entry(size_, tight_rows()) * vector_share * size_ * columns;
}

void DenseInverse::assign(Factors& factors, std::span<const int> basic) {
  size_ = lp_->row_count();
  stride_ = stride_for(size_);
  state_ = {};
  state_.slots.assign(size_, -1);
  state_.places.assign(size_, -1);
  state_.checksums.assign(size_, 0);
  state_.is_basic.assign(lp_->column_count(), 0);
  for (int place = 0; place < size_; ++place) {
    if (basic[place] >= lp_->column_count()) state_.places[basic[place] - lp_->column_count()] = place;
    add_to_checksums(basic[place], 1);
  }
  entries_.clear();
  entries_.reserve(stride_ * std::ranges::count(state_.places, -1));
  SparseVector unit;
  unit.resize(size_);
  for (int i = 0; i < size_; ++i) {
    if (state_.places[i] >= 0) continue;
    unit.clear();
    unit.add(i, 1);
    factors.solve(unit);
    open_slot(i);
    std::ranges::copy(unit.values, column_of(i));
  }
  spend_on_passes(2 * tight_rows());
}

void DenseInverse::open_slot(int row) {
  if (state_.free_slots.empty()) {
    state_.free_slots.push_back(static_cast<int>(entries_.size() / stride_));
    entries_.resize(entries_.size() + stride_);
  }
  state_.slots[row] = state_.free_slots.back();
  state_.free_slots.pop_back();
  state_.tight.push_back(row);
}

void DenseInverse::close_slot(int row) {
  state_.free_slots.push_back(std::exchange(state_.slots[row], -1));
  *std::ranges::find(state_.tight, row) = state_.tight.back();
  state_.tight.pop_back();
}

void DenseInverse::add_to_checksums(int variable, double sign) {
  // A slack's number is the same for all, since their rows are renumbered.
  if (variable >= lp_->column_count()) {
    state_.checksums[variable - lp_->column_count()] += sign;
    return;
  }
  state_.is_basic[variable] = static_cast<char>(sign > 0);
  const double number = sign * checked_number(variable);
  for (const auto [i, value] : lp_->column(variable)) state_.checksums[i] += number * value;
}

void DenseInverse::check(int variable, const SparseVector& row) {
  double sum = variable >= lp_->column_count() ? -1 : -checked_number(variable);
  double size = 1;
  for (const int i : row.nonzeros()) {
    sum += row.values[i] * state_.checksums[i];
    size += std::abs(row.values[i] * state_.checksums[i]);
  }
  state_.is_worn = state_.is_worn || !(std::abs(sum) <= tolerated_error * size);
}

void DenseInverse::solve(SparseVector& v) {
  v.copy_to(given_);
  v.clear();
  int passes = 0;
  for (const auto [i, value] : given_) {
    if (state_.slots[i] < 0) {
      v.values[state_.places[i]] += value;
    } else {
      wide::add_multiple(value, column_of(i), v.values.data(), size_);
      ++passes;
    }
  }
  v.find_nonzeros(dense_noise);
  spend_on_passes(passes);
  operations_ += size_ / 2.0;
}

void DenseInverse::solve_transposed(SparseVector& v) {
  v.copy_to(given_);
  const bool is_sparse = v.count < vector_share * size_;
  results_.clear();
  for (int i = 0; i < size_; ++i) {
    const double value = state_.slots[i] < 0 ? v.values[state_.places[i]]
                         : is_sparse         ? dot(given_, {column_of(i), stride_})
                                             : wide::inner_product(column_of(i), v.values.data(), size_);
    if (std::abs(value) > dense_noise) results_.push_back({i, value});
  }
  operations_ +=
      size_ + price_of_an_entry(size_, tight_rows()) * tight_rows() * std::min<double>(vector_share * size_, v.count);
  v.clear();
  for (const auto [i, value] : results_) v.add(i, value);
}

void DenseInverse::read_row(int place, int basic, SparseVector& v) {
  const double* first = entries_.data() + place;
  const int* slots = state_.slots.data();
  int* __restrict places = v.places.data();
  int count = 0;
  for (const int i : state_.tight) {
    places[count] = i;
    count += static_cast<int>(std::abs(first[stride_ * slots[i]]) > dense_noise);
  }
  v.count = count;
  for (const int i : v.nonzeros()) v.values[i] = first[stride_ * slots[i]];
  if (basic >= lp_->column_count()) v.add(basic - lp_->column_count(), 1);
  operations_ += 2 * price_of_an_entry(size_, tight_rows()) * tight_rows();
}

void DenseInverse::replace(int place, int leaving, int entering, const SparseVector& row, const SparseVector& column,
                           std::span<double> products) {
  check(leaving, row);
  add_to_checksums(leaving, -1);
  add_to_checksums(entering, 1);
  if (const int i = leaving - lp_->column_count(); i >= 0) {
    open_slot(i);
    std::fill_n(change_column_of(i), size_, 0);
    column_of(i)[place] = 1;
  }
  const double* alpha = column.values.data();
  const bool is_sparse = column.count < vector_share * size_;
  for (const int i : row.nonzeros()) {
    double* own = change_column_of(i);
    const double in_row = row.values[i];
    const double step = in_row / alpha[place];
    if (is_sparse) {
      for (const int k : column.nonzeros()) {
        products[k] += in_row * own[k];
        own[k] -= step * alpha[k];
      }
    } else {
      pivot_pass(own, in_row, step, alpha, products.data(), size_);
    }
    own[place] = step;
  }
  if (!is_sparse) keep_where_not_zero(products.data(), alpha, size_);
  if (const int i = entering - lp_->column_count(); i >= 0) {
    close_slot(i);
    state_.places[i] = place;
  }
  operations_ +=
      price_of_an_entry(size_, tight_rows()) * row.count * std::min<double>(vector_share * size_, column.count);
}

/// The new row of the inverse is the slack's unit vector, less the entries times their places' rows.
double DenseInverse::add_row(Entries entries) {
  if (std::cmp_equal(size_, stride_)) widen();
  double squared_length = 1;
  for (const int i : state_.tight) {
    const double value = -dot(entries, {column_of(i), stride_});
    column_of(i)[size_] = value;
    squared_length += value * value;
  }
  double checksum = 1;
  for (const auto [j, value] : lp_->row(size_)) checksum += state_.is_basic[j] != 0 ? value * checked_number(j) : 0;
  state_.checksums.push_back(checksum);
  state_.slots.push_back(-1);
  state_.places.push_back(size_++);
  operations_ += price_of_an_entry(size_, tight_rows()) * tight_rows() * static_cast<double>(entries.size() + 2);
  return squared_length;
}

void DenseInverse::widen() {
  const std::size_t slots = entries_.size() / stride_;
  const std::size_t old = std::exchange(stride_, stride_for(size_));
  std::vector<double> wider(slots * stride_);
  for (std::size_t slot = 0; slot < slots; ++slot) std::copy_n(&entries_[slot * old], size_, &wider[slot * stride_]);
  entries_ = std::move(wider);
  spend_on_passes(2 * tight_rows());
}

void DenseInverse::remove_place(int place, int last_basic) {
  --size_;
  for (const int i : state_.tight) column_of(i)[place] = column_of(i)[size_];
  if (last_basic >= lp_->column_count()) state_.places[last_basic - lp_->column_count()] = place;
  operations_ += 2 * price_of_an_entry(size_, tight_rows()) * tight_rows();
}

void DenseInverse::forget_rows(std::span<const int> rows) {
  erase_at(state_.slots, 0, rows);
  erase_at(state_.places, 0, rows);
  erase_at(state_.checksums, 0, rows);
  state_.tight.clear();
  for (int i = 0; i < size_; ++i) {
    if (state_.slots[i] >= 0) state_.tight.push_back(i);
  }
}

void DenseInverse::keep() {
  is_keeping_ = true;
  kept_ = state_;
  is_saved_.assign(entries_.size() / stride_, 0);
}

double* DenseInverse::change_column_of(int row) {
  double* column = column_of(row);
  const int slot = state_.slots[row];
  if (is_keeping_ && slot < std::ssize(is_saved_) && is_saved_[slot] == 0) {
    is_saved_[slot] = 1;
    saved_slots_.push_back(slot);
    saved_entries_.insert(saved_entries_.end(), column, column + size_);
  }
  return column;
}

void DenseInverse::restore() {
  std::swap(state_, kept_);
  entries_.resize(stride_ * is_saved_.size());
  for (std::size_t k = 0; k < saved_slots_.size(); ++k)
    std::copy_n(&saved_entries_[k * size_], size_, &entries_[stride_ * saved_slots_[k]]);
  spend_on_passes(2 * static_cast<int>(saved_slots_.size()));
  saved_slots_.clear();
  saved_entries_.clear();
  is_keeping_ = false;
}

std::size_t DenseInverse::take_operations() { return static_cast<std::size_t>(std::exchange(operations_, 0)); }

}  // namespace conifer::simplex
