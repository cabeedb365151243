#include "backend/cuts/pool.hpp"

#include <algorithm>
#include <cmath>

namespace conifer {
namespace {

/// A cut goes when so many selections have passed it over. One that was never chosen gets only a few.
constexpr int oldest = 300;
constexpr std::size_t capacity = 3000;
/// The coefficients of a cut, in the LP's scale, differ by at most this factor.
constexpr double widest_range = 1e5;
/// How far a cut must be from the point.
constexpr double least_root_efficacy = 1e-4;
constexpr double least_node_efficacy = 0.05;
constexpr double most_parallelism = 0.7;

double violation(const LpRow& row, Point x) { return row.lower - dot(row.entries, x); }

/// The cosine between two cuts of length 1.
double parallelism(const LpRow& first, const LpRow& second, const LinearProgram& lp) {
  double sum = 0;
  auto other = second.entries.begin();
  for (const auto [j, value] : first.entries) {
    while (other != second.entries.end() && other->index < j) ++other;
    if (other != second.entries.end() && other->index == j)
      sum += value * other->value * std::pow(lp.column_scale(j), 2);
  }
  return sum;
}

}  // namespace

CutPool::CutPool(const Pieces& pieces) {
  for (const auto& [piece, make] : {std::pair{Piece::implied_bounds, &make_implied_bounds},
                                    {Piece::cliques, &make_cliques},
                                    {Piece::covers, &make_covers},
                                    {Piece::flow_covers, &make_flow_covers},
                                    {Piece::mir, &make_mir},
                                    {Piece::gomory, &make_gomory}}) {
    if (pieces.has(piece)) sources_.push_back({piece, make()});
  }
}

/// Small coefficients go by relaxing the cut with bounds, and the side gives way by more than its rounding error.
bool CutPool::add(const CutContext& context, Affine form) {
  const auto size = [&](const Entry& term) { return std::abs(term.value) * context.lp.column_scale(term.index); };
  const auto largest_term = [&] {
    double most = 0;
    for (const Entry& term : form.terms) most = std::max(most, size(term));
    return most;
  };
  const double before_merging = largest_term();
  normalize(form.terms);
  const double largest = largest_term();
  // What is left where all terms have cancelled is rounding error, and scaling it up would make a false cut.
  if (largest * widest_range < before_merging) return false;
  LpRow row;
  double squares = 0;
  double reach = std::abs(form.constant);
  for (const Entry& term : form.terms) {
    if (size(term) * widest_range < largest || context.lower[term.index] == context.upper[term.index]) {
      form.constant += term.value * (term.value > 0 ? context.lower : context.upper)[term.index];
      continue;
    }
    row.entries.push_back({term.index, -term.value});
    squares += size(term) * size(term);
    reach += std::abs(term.value * context.x()[term.index]);
  }
  const double longest = 15 + 0.1 * context.lp.column_count();
  if (!std::isfinite(form.constant + squares) || squares == 0 || static_cast<double>(row.entries.size()) > longest)
    return false;
  for (Entry& entry : row.entries) entry.value /= std::sqrt(squares);
  row.lower = (form.constant - 1e-11 * reach) / std::sqrt(squares);
  if (violation(row, context.x()) < least_root_efficacy) return false;
  cuts_.push_back({std::make_shared<LpRow>(std::move(row)), oldest - 3});
  return true;
}

void CutPool::separate(const CutContext& context) {
  for (Source& source : sources_) {
    // One that keeps failing is called ever more rarely.
    if (++source.calls < source.failures * source.failures) continue;
    const Budget::Charge charge(context.lp.budget(), source.piece);
    context.lp.budget().spend(0.01 * static_cast<double>(context.lp.nonzeros()));
    bool found = false;
    source.separator->separate(context, [&](Affine form) { found = add(context, std::move(form)) || found; });
    source.failures = found ? 0 : source.failures + 1;
    source.calls = 0;
  }
}

bool CutPool::contains(const LpRow& row) const {
  return std::ranges::any_of(cuts_, [&](const Cut& cut) { return cut.row.get() == &row; });
}

std::vector<LpRow> CutPool::take_news() {
  std::vector<LpRow> news;
  for (Cut& cut : cuts_) {
    if (cut.fame != Cut::Fame::news) continue;
    cut.fame = Cut::Fame::known;
    news.push_back(*cut.row);
  }
  return news;
}

RowHandle CutPool::adopt(LpRow cut, const LinearProgram& lp) {
  double length = 0;
  for (const auto [j, value] : cut.entries) length = std::hypot(length, value * lp.column_scale(j));
  // A power of 2 is near enough, and rounds nothing.
  const double factor = std::isnormal(length) ? std::exp2(-std::round(std::log2(length))) : 1;
  for (Entry& entry : cut.entries) entry.value *= factor;
  cut.lower *= factor;
  return cuts_.emplace_back(Cut{std::make_shared<LpRow>(std::move(cut)), oldest / 2, Cut::Fame::known}).row;
}

std::vector<RowHandle> CutPool::select(const CutContext& context) {
  std::erase_if(cuts_, [](Cut& cut) { return ++cut.age > oldest; });
  if (cuts_.size() > capacity) {
    std::ranges::stable_sort(cuts_, {}, &Cut::age);
    cuts_.resize(capacity);
  }
  std::vector<std::pair<double, Cut*>> violated;
  for (Cut& cut : cuts_) {
    context.lp.budget().spend(0.002 * static_cast<double>(cut.row->entries.size() + 5));
    // A short cut costs the LP less.
    const double score = violation(*cut.row, context.x()) / (1 + 0.01 * static_cast<double>(cut.row->entries.size()));
    if (score > (context.at_root ? least_root_efficacy : least_node_efficacy)) violated.emplace_back(score, &cut);
  }
  std::ranges::stable_sort(violated, std::greater(), &std::pair<double, Cut*>::first);
  const std::size_t most = context.at_root ? 20 + context.model_rows / 5 : 10;
  std::vector<RowHandle> chosen;
  for (const auto& [score, cut] : violated) {
    if (chosen.size() == most || score < 0.02 * violated[0].first) break;
    const auto is_alike = [&, &own = *cut->row](const RowHandle& other) {
      return parallelism(own, *other, context.lp) > most_parallelism;
    };
    if (std::ranges::any_of(chosen, is_alike)) continue;
    chosen.push_back(cut->row);
    cut->age = 0;
    cut->fame = std::max(cut->fame, Cut::Fame::news);
  }
  return chosen;
}

}  // namespace conifer
