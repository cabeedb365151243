#include <algorithm>
#include <cmath>

#include "backend/domain/domain.hpp"
#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

constexpr double free_merging_readings = 1e6;
constexpr double merging_readings = 300;
constexpr double work_per_merged_literal = 0.002;

/// The literals of which a row allows at most one, if that is all that one of its sides says.
std::vector<Literal> packed_literals(const Workspace& work, const Workspace::Row& row, double sign) {
  std::vector<Literal> literals;
  const double size = std::abs(row.terms[0].value);
  double room = (sign > 0 ? row.upper : -row.lower) / size;
  for (const auto [j, value] : row.terms) {
    if (!work.is_binary(j) || std::abs(value) != size) return {};
    literals.push_back(literal_of(j, sign * value > 0));
    room += sign * value > 0 ? 0 : 1;
  }
  return room == 1 ? literals : std::vector<Literal>();
}

/// Achterberg, Bixby, Gu, Rothberg and Weninger, "Presolve reductions in mixed integer programming", section 5.3.
class CliqueMerger {
 public:
  explicit CliqueMerger(Workspace& work)
      : work_(work), memberships_(2 * static_cast<std::size_t>(work.column_count())), counts_(memberships_.size()) {
    for (int i = 0; i < work.row_count(); ++i) {
      const Workspace::Row& row = work.rows[i];
      for (const double sign : {1, -1}) {
        std::vector<Literal> literals =
            row.is_linear() && row.terms.size() > 1 ? packed_literals(work, row, sign) : std::vector<Literal>();
        if (literals.empty()) continue;
        for (const Literal literal : literals) memberships_[literal].push_back(static_cast<int>(cliques_.size()));
        allowed_ += merging_readings * static_cast<double>(literals.size());
        cliques_.push_back({std::move(literals), std::isinf(row.upper - row.lower) ? i : -1});
      }
    }
    neighbours_.resize(memberships_.size());
  }

  double run() {
    for (std::size_t k = 0; k < cliques_.size() && readings_ < allowed_; ++k) {
      if (cliques_[k].row < 0) continue;
      const std::vector<Literal> extended = extend(cliques_[k].literals);
      if (extended.size() > cliques_[k].literals.size()) replace(extended);
    }
    return readings_;
  }

 private:
  struct Clique {
    std::vector<Literal> literals;
    int row;  ///< -1 for one that cannot go, or has gone.
  };

  const std::vector<Literal>& neighbours_of(Literal literal) {
    std::vector<Literal>& own = neighbours_[literal];
    if (!own.empty()) return own;
    for (const int k : memberships_[literal])
      own.insert(own.end(), cliques_[k].literals.begin(), cliques_[k].literals.end());
    readings_ += 10 * static_cast<double>(own.size());
    std::ranges::sort(own);
    own.erase(std::unique(own.begin(), own.end()), own.end());
    std::erase_if(own, [&](Literal other) { return column_of(other) == column_of(literal); });
    return own;
  }

  /// Of the candidates, the one that has joined the fewest so far goes next, so that the cliques cover different rows.
  std::vector<Literal> extend(std::vector<Literal> literals) {
    std::vector<Literal> candidates = neighbours_of(literals[0]);
    for (std::size_t k = 1; !candidates.empty(); ++k) {
      if (k == literals.size())
        ++counts_[literals.emplace_back(
            *std::ranges::min_element(candidates, {}, [&](Literal own) { return counts_[own]; }))];
      std::vector<Literal> common;
      readings_ += static_cast<double>(candidates.size() + neighbours_of(literals[k]).size());
      std::ranges::set_intersection(candidates, neighbours_of(literals[k]), std::back_inserter(common));
      candidates = std::move(common);
    }
    std::ranges::sort(literals);
    return literals;
  }

  /// The larger clique takes the place of the rows that it contains.
  void replace(const std::vector<Literal>& literals) {
    Affine sum;
    for (const Literal literal : literals) {
      sum.add(indicator(literal));
      readings_ += static_cast<double>(memberships_[literal].size());
      for (const int k : memberships_[literal]) {
        Clique& clique = cliques_[k];
        if (clique.row >= 0 && clique.literals[0] == literal && std::ranges::includes(literals, clique.literals))
          work_.remove_row(std::exchange(clique.row, -1));
      }
    }
    work_.add_row(std::move(sum), -infinity, 1);
  }

  Workspace& work_;
  std::vector<Clique> cliques_;
  std::vector<std::vector<int>> memberships_;  ///< These three are by literal.
  std::vector<std::vector<Literal>> neighbours_;
  std::vector<int> counts_;
  double allowed_ = free_merging_readings;
  double readings_ = 0;
};

}  // namespace

void cliques(Workspace& work, Budget& budget) { budget.spend(work_per_merged_literal * CliqueMerger(work).run()); }

}  // namespace conifer::reduce
