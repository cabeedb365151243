#include "backend/strengthen/extraction.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "dcp/conic/low_rank.hpp"

namespace conifer {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The work of dense algebra on m bases over n variables, for m n min(m, n).
constexpr double algebra_work = 4e-4;
/// That may take this much, and so much for each coefficient of the bases. So a full matrix qualifies at any size that
/// fits in memory, and a large sparse one, which would only be filled in, does not.
constexpr double free_algebra_work = 5e4;
constexpr double algebra_work_a_coefficient = 20;
/// A factor model with a remainder is used if that takes at most this share of its diagonal.
constexpr double largest_remainder_share = 0.2;

/// (a x + b)^2 gives a^2 x^2, and leaves a linear term.
void add_single_square(const Affine& base, std::map<int, double>& diagonal, Affine& linear) {
  diagonal[base.terms[0].index] += base.terms[0].value * base.terms[0].value;
  if (base.constant != 0) linear.add(base.terms, base.constant / 2, 2 * base.constant);
}

}  // namespace

Extraction::Extraction(std::vector<Affine> bases, bool has_constant_scale, std::vector<Gift> gifts)
    : has_constant_scale_(has_constant_scale), gifts_(std::move(gifts)), coupled_(std::move(bases)) {
  take_single_squares();
}

void Extraction::take_single_squares() {
  std::map<int, double> diagonal;
  for (const Affine& base : coupled_) {
    const bool is_single = base.terms.size() == 1 && gifts_[base.terms[0].index] != Gift::nothing;
    if (is_single && (base.constant == 0 || has_constant_scale_)) {
      add_single_square(base, diagonal, fixed_.linear);
    } else {
      fixed_.bases.push_back(base);
    }
  }
  for (const auto& [column, entry] : diagonal) fixed_.blocks.push_back({.first = column, .first_entry = entry});
  // A few single squares are just rows of a factor, such as the last of a triangle. Pairs want the whole matrix.
  const std::vector<Gift> gifts = gifts_of(variables_of(coupled_));
  const auto giving = std::ssize(gifts) - std::ranges::count(gifts, Gift::nothing);
  if (2 * std::ssize(diagonal) <= giving || std::ranges::count(gifts, Gift::pair) > 0) return;
  coupled_ = fixed_.bases;
  beside_ = {{}, fixed_.linear, fixed_.blocks};
}

std::vector<Gift> Extraction::gifts_of(std::span<const int> columns) const {
  std::vector<Gift> gifts;
  for (const int j : columns) gifts.push_back(gifts_[j]);
  return gifts;
}

double Extraction::work_to_deepen() const {
  const auto gives = [&](const Entry& term) { return gifts_[term.index] != Gift::nothing; };
  if (std::ranges::none_of(coupled_, [&](const Affine& base) { return std::ranges::count_if(base.terms, gives) > 1; }))
    return 0;
  const auto m = static_cast<double>(coupled_.size());
  const auto n = static_cast<double>(variables_of(coupled_).size());
  double coefficients = 0;
  for (const Affine& base : coupled_) coefficients += static_cast<double>(base.terms.size());
  const double work = algebra_work * m * n * std::min(m, n);
  // With fewer bases than variables, only zeros among the coefficients can keep a variable out of the null space.
  if (m < n && coefficients > m * (n - 1)) return 0;
  return work <= free_algebra_work + (m < n ? 0 : algebra_work_a_coefficient * coefficients) ? work : 0;
}

void Extraction::deepen(Budget& budget) {
  if (work_to_deepen() == 0 || budget.exhausted()) return;
  const bool is_homogeneous =
      !has_constant_scale_ && std::ranges::any_of(coupled_, [](const Affine& base) { return base.constant != 0; });
  bool is_done = false;
  if (!is_homogeneous && coupled_.size() >= variables_of(coupled_).size()) {
    Projection whole = multiply_out(coupled_, budget);
    is_done = take_factor_model(whole, budget);
    if (!is_done) is_done = search_in(std::move(whole), budget);
  }
  if (!is_done && !budget.exhausted()) {
    std::vector<bool> gives;
    for (const Gift gift : gifts_) gives.push_back(gift != Gift::nothing);
    if (std::optional<Projection> part = project(coupled_, gives, is_homogeneous, budget))
      search_in(std::move(*part), budget);
  }
  coupled_.clear();
}

/// M = F F' + D + E. With a margin that exceeds E taken off D, the rest is semidefinite.
bool Extraction::take_factor_model(const Projection& part, Budget& budget) {
  const std::vector<Gift> gifts = gifts_of(part.columns);
  if (std::ranges::count(gifts, Gift::pair) > 0 || budget.exhausted()) return false;
  const int n = static_cast<int>(part.columns.size());
  const std::optional<FactorModel> model = find_factor_model(part.matrix, n);
  budget.spend(algebra_work * n * n * n / 10);
  if (!model) return false;
  Decomposition parts = beside_;
  MatrixXd rest = Eigen::Map<const MatrixXd>(part.matrix.data(), n, n);
  for (int k = 0; k < n; ++k) {
    const double margin = (model->remainder + semidefinite_margin) * rest(k, k);
    if (margin > largest_remainder_share * model->diagonal[k]) return false;
    if (gifts[k] == Gift::nothing && model->is_exact)
      parts.bases.push_back(std::sqrt(model->diagonal[k]) * Affine::variable(part.columns[k]));
    if (gifts[k] == Gift::nothing) continue;
    parts.blocks.push_back({.first = part.columns[k], .first_entry = model->diagonal[k] - margin});
    rest(k, k) -= parts.blocks.back().first_entry;
  }
  // An exact model loses only its margin, which is far below any tolerance. Any other keeps a dense rest.
  std::vector<std::vector<double>> rows = model->factors;
  if (!model->is_exact) {
    const Eigen::LLT<Eigen::Ref<MatrixXd>> factor(rest);
    if (factor.info() != Eigen::Success) return false;
    rest.triangularView<Eigen::StrictlyUpper>().setZero();
    rows.clear();
    for (int k = 0; k < n; ++k) rows.emplace_back(rest.col(k).begin(), rest.col(k).end());
  }
  for (const std::vector<double>& row : rows) {
    Affine& base = parts.bases.emplace_back();
    for (int k = 0; k < n; ++k) {
      if (row[k] != 0) base.terms.push_back({part.columns[k], row[k]});
    }
  }
  parts.linear.add(part.linear);
  fixed_ = std::move(parts);
  return true;
}

bool Extraction::search_in(Projection part, Budget& budget) {
  if (budget.exhausted()) return false;
  move_centre(part, budget);
  BlockSearch search(std::move(part.matrix), gifts_of(part.columns), budget);
  if (!search.is_usable()) return false;
  search_ = std::move(search);
  fixed_ = {std::move(part.bases), beside_.linear + part.linear, beside_.blocks};
  columns_ = std::move(part.columns);
  centre_ = std::move(part.centre);
  return true;
}

int Extraction::size() const {
  std::set<int> giving;
  for (const Block& block : blocks()) giving.insert({block.first, block.is_pair() ? block.second : block.first});
  return static_cast<int>(giving.size());
}

std::vector<Block> Extraction::blocks() const {
  std::vector<Block> result = search_ ? search_->blocks() : std::vector<Block>();
  for (Block& block : result) {
    block.first = columns_[block.first];
    if (block.is_pair()) block.second = columns_[block.second];
  }
  result.insert(result.end(), fixed_.blocks.begin(), fixed_.blocks.end());
  return result;
}

/// (x - c)' M (x - c) = (x - c)' (M - B) (x - c) + x'Bx - 2 c'Bx + c'Bc.
Decomposition Extraction::decomposition() const {
  Decomposition result = fixed_;
  if (!search_) return result;
  const int n = static_cast<int>(columns_.size());
  MatrixXd taken = MatrixXd::Zero(n, n);
  for (const Block& block : search_->blocks()) {
    taken(block.first, block.first) = block.first_entry;
    if (!block.is_pair()) continue;
    taken(block.second, block.second) = block.second_entry;
    taken(block.first, block.second) = taken(block.second, block.first) = block.between;
  }
  const MatrixXd root = MatrixXd(Eigen::Map<const MatrixXd>(search_->matrix().data(), n, n) - taken).llt().matrixU();
  const VectorXd centre = Eigen::Map<const VectorXd>(centre_.data(), n);
  const VectorXd pull = taken * centre;
  result.linear.constant += pull.dot(centre);
  for (int i = 0; i < n; ++i) {
    result.linear.terms.push_back({columns_[i], -2 * pull[i]});
    Affine& base = result.bases.emplace_back(Affine::number(-root.row(i).dot(centre)));
    for (int k = i; k < n; ++k) base.terms.push_back({columns_[k], root(i, k)});
  }
  normalize(result.linear.terms);
  result.blocks = blocks();
  return result;
}

void Extraction::learn(Point gains, double share, int newton_steps) {
  if (!search_) return;
  std::vector<double> own;
  for (const int j : columns_) own.push_back(gains[j]);
  search_->learn(own, share, newton_steps);
}

}  // namespace conifer
