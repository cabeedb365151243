#include "backend/interior/chordal.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "backend/interior/ldl/analysis.hpp"

namespace conifer {
namespace {

using Clique = ChordalProblem::Clique;

/// The cliques may have this share of their matrix's entries together.
constexpr double largest_share_in_cliques = 0.25;
/// The least share by which the duals' diagonal is raised while they are completed, which keeps the blocks regular.
constexpr double least_completion_margin = 1e-11;

double entries_of_order(std::size_t order) { return static_cast<double>(order) * static_cast<double>(order + 1) / 2; }

/// For each row in the order of elimination, the later ones that its column of the Cholesky factor has.
std::vector<std::vector<int>> filled_columns(const ldl::Analysis& analysis) {
  std::vector<std::vector<int>> columns(analysis.size());
  std::vector<int> marks(analysis.size(), -1);
  for (int k = 0; k < analysis.size(); ++k) analysis.walk_row(k, marks, [&](int i) { columns[i].push_back(k); });
  return columns;
}

/// From the root down, each row joins the clique of its parent, unless that would double its entries.
std::vector<Clique> cliques_of(const ldl::Analysis& analysis) {
  std::vector<int> rows(analysis.size());
  for (int i = 0; i < analysis.size(); ++i) rows[analysis.order[i]] = i;
  const std::vector<std::vector<int>> columns = filled_columns(analysis);
  std::vector<Clique> cliques;
  std::vector<int> homes(analysis.size());
  for (int k = analysis.size() - 1; k >= 0; --k) {
    const int parent = analysis.parents[k] >= 0 ? homes[analysis.parents[k]] : -1;
    const std::size_t fill =
        parent >= 0 ? cliques[parent].own.size() + cliques[parent].shared.size() - columns[k].size() : 0;
    const bool joins = parent >= 0 && fill <= columns[k].size();
    homes[k] = joins ? parent : static_cast<int>(cliques.size());
    if (!joins) {
      Clique& clique = cliques.emplace_back(Clique{{}, {}, parent});
      for (const int i : columns[k]) clique.shared.push_back(rows[i]);
    }
    cliques[homes[k]].own.push_back(rows[k]);
  }
  return cliques;
}

/// Empty if the matrix is to stay whole.
std::vector<Clique> find_cliques(const ConicProblem& problem, const Cone& cone, Budget& budget) {
  if (cone.kind != ConeKind::semidefinite) return {};
  const double most_entries = largest_share_in_cliques * cone.size;
  std::vector<ldl::Position> pattern;
  for (int i = 0, k = cone.first; i < cone.order(); ++i) {
    for (int j = 0; j <= i; ++j, ++k) {
      if (i == j || !problem.members[k].empty() || problem.member_constant[k] != 0) pattern.push_back({i, j});
    }
  }
  if (static_cast<double>(pattern.size()) > most_entries) return {};
  const std::optional<ldl::Analysis> analysis = ldl::analyse(pattern, cone.order(), budget);
  if (!analysis) return {};
  std::vector<Clique> cliques = cliques_of(*analysis);
  double entries = 0;
  for (const Clique& clique : cliques) entries += entries_of_order(clique.own.size() + clique.shared.size());
  return entries <= most_entries ? cliques : std::vector<Clique>();
}

/// Each entry comes from the clique that owns it. Takes the cliques' duals off `duals`.
Eigen::MatrixXd duals_on_cliques(const std::vector<Clique>& cliques, int order, Point& duals) {
  Eigen::MatrixXd z = Eigen::MatrixXd::Zero(order, order);
  for (const Clique& clique : cliques) {
    const std::vector<int> rows = clique.rows();
    for (int j = 0; j < std::ssize(clique.own); ++j) {
      for (int i = j; i < std::ssize(rows); ++i)
        z(rows[i], rows[j]) = z(rows[j], rows[i]) = duals[triangle_index(i, j)] / (i == j ? 1 : 2);
    }
    duals = duals.subspan(rows.size() * (rows.size() + 1) / 2);
  }
  return z;
}

/// The completion of largest determinant. Between a clique's own rows N and the rows D of those before it, that is
/// Z_ND = Z_NS Z_SS^-1 Z_SD, where S are its shared rows. Neighbours disagree by the residual of the solve, so the
/// diagonal is raised meanwhile, until each block is definite.
void complete_by_cliques(const std::vector<Clique>& cliques, Eigen::MatrixXd& z) {
  const Eigen::VectorXd diagonal = z.diagonal();
  double margin = least_completion_margin;
  for (const Clique& clique : cliques) {
    const std::vector<int> rows = clique.rows();
    const auto is_definite = [&] {
      Eigen::MatrixXd block = z(rows, rows);
      block.diagonal() *= 1 + margin / 2;
      return block.llt().info() == Eigen::Success;
    };
    while (margin < 1 && !is_definite()) margin *= 2;
  }
  z.diagonal() *= 1 + margin;
  std::vector<int> done;
  for (const Clique& clique : cliques) {
    const Eigen::MatrixXd known = z(clique.rows(), clique.own);
    const Eigen::MatrixXd shared = z(clique.shared, clique.shared);
    Eigen::MatrixXd columns = z(Eigen::all, clique.shared) * shared.llt().solve(known.bottomRows(shared.rows()));
    columns(clique.rows(), Eigen::all) = known;
    z(done, clique.own) = columns(done, Eigen::all);
    z(clique.own, done) = columns(done, Eigen::all).transpose();
    done.insert(done.end(), clique.own.begin(), clique.own.end());
  }
  z.diagonal() = diagonal;
}

}  // namespace

std::vector<int> Clique::rows() const {
  std::vector<int> all = own;
  all.insert(all.end(), shared.begin(), shared.end());
  return all;
}

std::optional<ChordalProblem> ChordalProblem::of(const ConicProblem& problem, Budget& budget) {
  ChordalProblem result(problem);
  for (const Cone& cone : problem.cones) result.cliques_.push_back(find_cliques(problem, cone, budget));
  if (std::ranges::all_of(result.cliques_, &std::vector<Clique>::empty)) return std::nullopt;
  result.split = problem;
  for (std::size_t c = 0; auto& [cone, members] : result.split.take_cones()) {
    if (const std::vector<Clique>& cliques = result.cliques_[c++]; cliques.empty()) {
      result.split.add_cone(cone.kind, std::move(members), cone.weights);
    } else {
      result.add_cliques(cliques, members);
    }
  }
  return result;
}

void ChordalProblem::add_cliques(const std::vector<Clique>& cliques, const std::vector<Affine>& members) {
  std::vector<std::vector<Affine>> blocks;
  for (const Clique& clique : cliques) {
    const std::vector<int> rows = clique.rows();
    const int own = static_cast<int>(clique.own.size());
    const std::vector<int> above = clique.parent >= 0 ? cliques[clique.parent].rows() : std::vector<int>();
    std::vector<int> places;
    for (const int row : clique.shared)
      places.push_back(static_cast<int>(std::ranges::find(above, row) - above.begin()));
    std::vector<Affine> block;
    for (int i = 0; i < std::ssize(rows); ++i) {
      for (int j = 0; j <= i; ++j) {
        block.push_back(j < own ? members[triangle_index(rows[i], rows[j])] : Affine::variable(split.add_variable()));
        if (j >= own)
          blocks[clique.parent][triangle_index(places[i - own], places[j - own])].terms.push_back(
              {block.back().terms[0].index, -1});
      }
    }
    blocks.push_back(std::move(block));
  }
  for (std::vector<Affine>& block : blocks) split.add_cone(ConeKind::semidefinite, std::move(block));
}

/// A clique makes a dense block among its variables or its members. Each block must be assembled, and the largest
/// factored.
double ChordalProblem::least_work() const {
  // Over all iterations.
  constexpr double work_per_block_square = 0.5;
  constexpr double work_per_block_cube = 6e-4;
  double squares = 0;
  double largest = 0;
  for (const Cone& cone : split.cones) {
    if (cone.kind != ConeKind::semidefinite) continue;
    std::vector<Entry> variables;
    for (const Entry& term : split.terms_of(cone)) variables.push_back({term.index, 1});
    normalize(variables);
    const double size = std::min<double>(static_cast<double>(variables.size()), cone.size);
    squares += size * size;
    largest = std::max(largest, size);
  }
  return work_per_block_square * squares + work_per_block_cube * largest * largest * largest;
}

ConicResult ChordalProblem::restore(ConicResult result) const {
  result.x.resize(given_->variable_count());
  result.reduced_costs.clear();
  std::vector<double> whole;
  Point duals = result.member_duals;
  for (std::size_t c = 0; const Cone& cone : given_->cones) {
    if (const std::vector<Clique>& cliques = cliques_[c++]; cliques.empty()) {
      whole.insert(whole.end(), duals.begin(), duals.begin() + cone.size);
      duals = duals.subspan(cone.size);
    } else {
      Eigen::MatrixXd z = duals_on_cliques(cliques, cone.order(), duals);
      complete_by_cliques(cliques, z);
      for (int i = 0; i < cone.order(); ++i) {
        for (int j = 0; j <= i; ++j) whole.push_back((i == j ? 1 : 2) * z(i, j));
      }
    }
  }
  result.member_duals = std::move(whole);
  return result;
}

}  // namespace conifer
