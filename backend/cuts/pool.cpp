#include "backend/cuts/pool.hpp"

#include <algorithm>
#include <cmath>
#include "backend/core/invariant.hpp"
#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// A cut goes when so many selections have passed it over. One that was never chosen gets only a few.
constexpr int oldest = 300;
constexpr int chances_of_a_new_cut = 3;
constexpr std::size_t capacity = 3000;
/// The coefficients of a cut, in the LP's scale, differ by at most this factor.
constexpr double widest_range = 1e5;
/// How far a cut must be from the point.
constexpr double least_root_efficacy = 1e-4;
constexpr double least_node_efficacy = 0.05;
/// A cut is passed over if its cosine with a better one exceeds this, or its score is below this share of the best.
constexpr double most_parallelism = 0.7;
constexpr double least_share_of_best_score = 0.02;
/// A short cut costs the LP less, so the score is the efficacy over 1 + this times the count of entries.
constexpr double score_penalty_per_entry = 0.01;
/// A cut has at most so many entries, and this share of the columns more.
constexpr double free_cut_length = 15;
constexpr double cut_length_per_column = 0.1;
/// The side gives way by this share of the terms, which is more than the derivation has lost to rounding.
constexpr double cut_side_safety = 1e-11;
/// A round takes at most so many cuts, and at the root one more for every few rows of the model.
constexpr std::size_t most_cuts_at_node = 10;
constexpr std::size_t free_cuts_at_root = 20;
constexpr int model_rows_per_root_cut = 5;

constexpr double separator_work_per_nonzero = 0.01;
/// Scoring a cut takes this work for each entry, and that of a few entries to start.
constexpr double scoring_work_per_entry = 0.002;
constexpr std::size_t scoring_overhead = 5;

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
                                    {Piece::gomory, &make_gomory},
                                    {Piece::zero_half, &make_zero_half},
                                    {Piece::sequencing, &make_sequencing},
                                    {Piece::disjunctions, &make_hull_cuts}}) {
    if (pieces.has(piece)) sources_.push_back({piece, make()});
  }
}

/// Keeps `form <= 0` as a row of length 1 in the LP's scale, so that its violation is its distance from the point. A
/// small term a x goes by putting in the bound at which it is least, which only relaxes the cut. Returns whether the
/// cut was kept.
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
  LpRow row{.entries = {}, .rests_on_integers = true};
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
  const double longest = free_cut_length + cut_length_per_column * context.lp.column_count();
  if (!std::isfinite(form.constant + squares) || squares == 0 || static_cast<double>(row.entries.size()) > longest)
    return false;
  for (Entry& entry : row.entries) entry.value /= std::sqrt(squares);
  row.lower = (form.constant - cut_side_safety * reach) / std::sqrt(squares);
  if (violation(row, context.x()) < least_root_efficacy) return false;
  cuts_.push_back({std::make_shared<LpRow>(std::move(row)), oldest - chances_of_a_new_cut});
  return true;
}

void CutPool::separate(const CutContext& context) {
  invariant(std::ssize(context.lower) == context.lp.column_count() && context.upper.size() == context.lower.size(),
            "the separators have bounds for each column of the LP");
  const bool has_deepened = std::exchange(is_deep_, context.is_deep) != context.is_deep;
  for (Source& source : sources_) {
    if (has_deepened) source.failures = 0;
    // One that has failed n times in a row is called only every n^2 rounds.
    ++source.calls;
    if (source.calls < source.failures * source.failures) continue;
    const Budget::Charge charge(context.lp.budget(), source.piece);
    context.lp.budget().spend(separator_work_per_nonzero * static_cast<double>(context.lp.nonzeros()));
    bool found = false;
    source.separator->separate(context, [&](Affine form) { found |= add(context, std::move(form)); });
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
  for (Cut& cut : cuts_) ++cut.age;
  std::erase_if(cuts_, [](const Cut& cut) { return cut.age > oldest; });
  if (cuts_.size() > capacity) {
    std::ranges::stable_sort(cuts_, {}, &Cut::age);
    cuts_.resize(capacity);
  }
  std::vector<std::pair<double, Cut*>> violated;
  for (Cut& cut : cuts_) {
    context.lp.budget().spend(scoring_work_per_entry * static_cast<double>(cut.row->entries.size() + scoring_overhead));
    const double score =
        violation(*cut.row, context.x()) / (1 + score_penalty_per_entry * static_cast<double>(cut.row->entries.size()));
    // A cut that the point lies on is at work.
    if (std::abs(score) < tolerance::rounding) cut.age = 0;
    if (score > (context.at_root ? least_root_efficacy : least_node_efficacy)) violated.emplace_back(score, &cut);
  }
  std::ranges::stable_sort(violated, std::greater(), &std::pair<double, Cut*>::first);
  const std::size_t most =
      context.at_root ? free_cuts_at_root + context.model_rows / model_rows_per_root_cut : most_cuts_at_node;
  std::vector<RowHandle> chosen;
  for (const auto& [score, cut] : violated) {
    if (chosen.size() == most || score < least_share_of_best_score * violated[0].first) break;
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
