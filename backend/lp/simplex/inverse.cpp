#include "backend/lp/simplex/inverse.hpp"

#include <algorithm>
#include <utility>

namespace conifer::simplex {
namespace {

/// The weight of the last pivot in a mean price.
constexpr double price_memory = 0.02;
/// The account holds no more than so many times the price of writing out, so that it answers to a change.
constexpr double largest_savings = 4;
/// A pivot under factors makes three solves.
constexpr double solves_a_pivot = 3;

}  // namespace

double Inverse::collect_operations() {
  const auto recent = static_cast<double>(factors_.take_operations() + dense_.take_operations());
  operations_ += recent;
  return recent;
}

void Inverse::factor(std::span<const int> columns, std::span<const char> is_open, std::vector<int>& basic) {
  collect_operations();
  factors_.factor(*lp_, columns, is_open, elimination_, basic);
  factoring_price_ = collect_operations();
  if (!is_dense_) savings_ += factoring_price_;
  is_dense_ = false;
  tight_rows_ = static_cast<int>(elimination_.pivots().size());
}

double Inverse::price_of_writing_out() const {
  return factoring_price_ + tight_rows_ * (factored_pivot_price_ / solves_a_pivot + lp_->row_count() / 2.0);
}

void Inverse::reconsider(std::span<const int> basic) {
  if (is_dense_ || is_keeping_ || dense_pivot_price_ == 0 || savings_ <= price_of_writing_out()) return;
  savings_ -= price_of_writing_out();
  dense_.assign(factors_, basic);
  collect_operations();
  is_dense_ = true;
}

bool Inverse::plan_jump(int exchanges) {
  const double by_pivots = exchanges * dense_pivot_price_;
  const double price = std::min(by_pivots, price_of_writing_out());
  if (!is_dense_) savings_ = std::max(0.0, savings_ - price);
  if (!is_dense_ || by_pivots > price) return false;
  // Each of the pivots will be credited with one under factors, which would make none.
  savings_ += factoring_price_ - exchanges * factored_pivot_price_;
  return true;
}

void Inverse::solve(SparseVector& v) {
  if (is_dense_) return dense_.solve(v);
  factors_.solve(v);
}

void Inverse::solve_transposed(SparseVector& v) {
  if (is_dense_) return dense_.solve_transposed(v);
  factors_.solve_transposed(v);
}

void Inverse::compute_multipliers(int place, int basic, PivotVectors& pivot) {
  collect_operations();
  pivot.multipliers.clear();
  if (is_dense_) return dense_.read_row(place, basic, pivot.multipliers);
  pivot.multipliers.add(place, 1);
  factors_.solve_transposed(pivot.multipliers, true);
}

void Inverse::solve_entering(PivotVectors& pivot, bool wants_products) {
  if (is_dense_) return dense_.solve(pivot.column);
  if (wants_products) return factors_.solve_entering_with(pivot.column, pivot.multipliers, pivot.products);
  factors_.solve(pivot.column, true);
}

void Inverse::replace(int place, int leaving, int entering, PivotVectors& pivot) {
  tight_rows_ += static_cast<int>(leaving >= lp_->column_count()) - static_cast<int>(entering >= lp_->column_count());
  const double dense_price =
      DenseInverse::pivot_price(lp_->row_count(), tight_rows_, pivot.multipliers.count, pivot.column.count);
  const double weight = dense_pivot_price_ == 0 ? 1 : price_memory;
  dense_pivot_price_ += weight * (dense_price - dense_pivot_price_);
  if (is_dense_) {
    pivot.products.clear();
    dense_.replace(place, leaving, entering, pivot.multipliers, pivot.column, pivot.products.values);
    std::ranges::copy(pivot.column.nonzeros(), pivot.products.places.begin());
    pivot.products.count = pivot.column.count;
  } else {
    factors_.replace(place, pivot.column.values[place]);
    factored_pivot_price_ += weight * (collect_operations() - factored_pivot_price_);
  }
  savings_ = std::min(savings_ + factored_pivot_price_ - dense_price, largest_savings * price_of_writing_out());
  if (!is_dense_) savings_ = std::max(0.0, savings_);
}

bool Inverse::is_worn() const {
  return is_dense_ ? dense_.is_worn() || savings_ < -price_of_writing_out() : factors_.is_worn();
}

double Inverse::add_row(Entries entries) {
  if (is_dense_) return dense_.add_row(entries);
  factors_.add_row(entries);
  return 1;
}

void Inverse::keep() {
  is_keeping_ = true;
  was_dense_ = is_dense_;
  kept_tight_rows_ = tight_rows_;
  collect_operations();
  if (is_dense_) return dense_.keep();
  kept_factors_ = factors_;
}

void Inverse::restore() {
  is_keeping_ = false;
  is_dense_ = was_dense_;
  tight_rows_ = kept_tight_rows_;
  collect_operations();
  if (is_dense_) return dense_.restore();
  std::swap(factors_, kept_factors_);
}

std::size_t Inverse::take_operations() {
  collect_operations();
  return static_cast<std::size_t>(std::exchange(operations_, 0));
}

}  // namespace conifer::simplex
