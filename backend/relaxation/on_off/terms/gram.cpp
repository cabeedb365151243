#include "backend/relaxation/on_off/terms/gram.hpp"

#include <algorithm>

#include "backend/relaxation/on_off/terms/kernels.hpp"

namespace conifer {
namespace {

/// The columns are forgotten when they hold more numbers than this, which is 256 MB.
constexpr std::size_t most_stored = std::size_t{1} << 25;
/// Each update of the product adds its rounding error.
constexpr int most_updates_of_product = 30;
/// The work of one multiplication in a dense loop, and in a sparse one.
constexpr double dense_work = 2e-4;
constexpr double sparse_work = 8e-4;

}  // namespace

Gram::Gram(std::span<const Affine> forms, int size, Budget& budget)
    : budget_(budget), diagonal_(size), linear_(size), squared_lengths_(size), columns_(size), leads_(size) {
  for (const Affine& form : forms) {
    constant_ += form.constant * form.constant;
    for (const auto [j, value] : form.terms) {
      linear_[j] += value * form.constant;
      squared_lengths_[j] += value * value;
    }
    if (form.terms.size() == 1) diagonal_[form.terms[0].index] += form.terms[0].value * form.terms[0].value;
    if (form.terms.size() > 1) forms_.append(form.terms);
  }
  transposed_ = forms_.transposed(size);
  product_ = linear_;
}

Point Gram::column(int j) {
  if (!columns_[j].empty()) return columns_[j];
  if (stored_ > most_stored) {
    for (std::vector<double>& column : columns_) column = std::vector<double>();
    stored_ = 0;
  }
  std::vector<double>& column = columns_[j];
  column.resize(leads_.size());
  stored_ += column.size();
  column[j] = diagonal_[j];
  for (const auto [row, factor] : transposed_[j]) {
    for (const auto [i, value] : forms_[row]) column[i] += factor * value;
    budget_.spend(sparse_work * static_cast<double>(forms_[row].size()));
  }
  return column;
}

void Gram::multiply_by_forms(std::span<const int> support) {
  product_ = linear_;
  form_values_.assign(forms_.size(), 0);
  for (const int j : support) {
    product_[j] += diagonal_[j] * leads_[j];
    for (const auto [row, value] : transposed_[j]) form_values_[row] += value * leads_[j];
  }
  for (int row = 0; row < forms_.size(); ++row) {
    const double factor = form_values_[row];
    for (const auto [j, value] : forms_[row]) product_[j] += factor * value;
  }
}

void Gram::evaluate(std::span<const Moments> moments, std::span<const int> support) {
  const int size = static_cast<int>(leads_.size());
  changed_.clear();
  for (int j = 0; j < size; ++j) {
    if (moments[j].lead != leads_[j]) changed_.push_back(j);
  }
  const bool updates = 2 * changed_.size() < support.size() && updates_ < most_updates_of_product;
  const double by_columns = dense_work * size * static_cast<double>(updates ? changed_.size() : support.size());
  const double by_forms = sparse_work * static_cast<double>(forms_.nonzeros() + size);
  budget_.spend(std::min(by_columns, by_forms) + sparse_work * size);
  if (updates && by_columns < by_forms) {
    for (const int j : changed_) kernel::add_scaled(moments[j].lead - leads_[j], column(j), product_);
    for (const int j : changed_) leads_[j] = moments[j].lead;
    updates_ += changed_.empty() ? 0 : 1;
  } else {
    for (const int j : changed_) leads_[j] = moments[j].lead;
    updates_ = 0;
    if (by_columns < by_forms) {
      product_ = linear_;
      for (const int j : support) kernel::add_scaled(leads_[j], column(j), product_);
    } else {
      multiply_by_forms(support);
    }
  }
  value_ = size_ = constant_;
  for (const int j : support) {
    value_ += (product_[j] + linear_[j]) * leads_[j];
    size_ += std::max(std::abs((product_[j] - linear_[j]) * leads_[j]), squared_lengths_[j] * leads_[j] * leads_[j]);
  }
}

void Gram::add_hessian(double factor, std::span<const Move> moves, std::span<double> hessian) {
  const std::size_t size = moves.size();
  for (std::size_t a = 0; a < size; ++a) {
    const double scaled = factor * moves[a].change.lead;
    if (scaled == 0 || squared_lengths_[moves[a].group] == 0) continue;
    const Point entries = column(moves[a].group);
    for (std::size_t b = a; b < size; ++b)
      hessian[a * size + b] += scaled * entries[moves[b].group] * moves[b].change.lead;
  }
  budget_.spend(sparse_work * static_cast<double>(size * size) / 2);
}

}  // namespace conifer
