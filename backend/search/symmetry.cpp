#include "backend/search/symmetry.hpp"

#include <algorithm>
#include <bliss/graph.hh>
#include <map>
#include <set>
#include <tuple>

#include "backend/core/partition.hpp"

namespace conifer {
namespace {

/// The search for automorphisms cannot be stopped, so it gets only graphs that it is quick on.
constexpr std::size_t most_entries = 60000;
constexpr int most_columns = 10000;
constexpr std::size_t most_generators = 1000;

/// bliss does not free its arrays for component recursion when the colours alone tell all vertices apart.
struct TidyGraph : bliss::Graph {
  ~TidyGraph() override { p.cr_free(); }
};

/// Vertices for variables, rows, cones and their members, coloured by all that tells them apart. The entries of a row
/// that have the same value hang on it through one vertex of that value.
class ProblemGraph {
 public:
  explicit ProblemGraph(const ConicProblem& problem) {
    for (int j = 0; j < problem.variable_count(); ++j)
      add(problem.integer[j] ? Kind::integer : Kind::continuous, problem.cost[j], problem.lower[j], problem.upper[j]);
    for (int i = 0; i < problem.rows.size(); ++i)
      attach(add(Kind::row, problem.row_lower[i], problem.row_upper[i]), problem.rows[i]);
    for (const Cone& cone : problem.cones) {
      const unsigned whole = add(Kind::cone, static_cast<double>(cone.kind));
      for (int k = 0; k < cone.size; ++k) {
        const int role = cone.bounds_a_norm() ? std::min(k, cone.heads()) : k;
        const unsigned member = add(Kind::member, role, problem.member_constant[cone.first + k],
                                    k < std::ssize(cone.weights) ? cone.weights[k] : 0);
        graph.add_edge(whole, member);
        attach(member, problem.members[cone.first + k]);
      }
    }
    for (const SpecialSet& set : problem.sets) {
      const unsigned whole = add(Kind::set, set.order);
      for (int k = 0; k < std::ssize(set.columns); ++k) {
        const unsigned place = add(Kind::place, set.order == 1 ? 0 : k);
        graph.add_edge(whole, place);
        graph.add_edge(place, set.columns[k]);
      }
    }
  }

  TidyGraph graph;

 private:
  enum class Kind { continuous, integer, row, cone, member, value, set, place };

  unsigned add(Kind kind, double a, double b = 0, double c = 0) {
    return graph.add_vertex(colours_.try_emplace({kind, a, b, c}, colours_.size()).first->second);
  }

  void attach(unsigned vertex, Entries entries) {
    std::map<double, unsigned> values{{1, vertex}};
    for (const Entry& entry : entries) {
      const auto [at, is_new] = values.try_emplace(entry.value);
      if (is_new) graph.add_edge(vertex, at->second = add(Kind::value, entry.value));
      graph.add_edge(at->second, entry.index);
    }
  }

  std::map<std::tuple<Kind, double, double, double>, unsigned> colours_;
};

/// A quick test that most problems fail: whether two binaries have the same cost and the same sum of coefficients.
bool has_alike_binaries(const ConicProblem& problem) {
  std::vector<std::size_t> prints(problem.variable_count());
  for (const SparseRows* matrix : {&problem.rows, &problem.members}) {
    for (int i = 0; i < matrix->size(); ++i) {
      std::size_t print = 0;
      for (const Entry& entry : (*matrix)[i]) print += std::hash<double>()(entry.value * 3 + problem.cost[entry.index]);
      for (const Entry& entry : (*matrix)[i]) prints[entry.index] += print * std::hash<double>()(entry.value);
    }
  }
  std::set<std::pair<double, std::size_t>> seen;
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (problem.is_binary(j) && !seen.emplace(problem.cost[j], prints[j]).second) return true;
  }
  return false;
}

}  // namespace

Symmetry::Symmetry(const ConicProblem& problem, Budget& budget, bool with_orbitopes)
    : problem_(problem), budget_(budget), is_decision_(problem.integer) {
  for (const SpecialSet& set : problem.sets) {
    for (const int j : set.columns) is_decision_[j] = true;
  }
  if (problem.rows.nonzeros() + problem.members.nonzeros() > most_entries || problem.variable_count() > most_columns ||
      !has_alike_binaries(problem))
    return;
  const auto keep = [](void* context, unsigned /*size*/, const unsigned* images) {
    Symmetry& self = *static_cast<Symmetry*>(context);
    if (self.generators_.size() == most_generators) return;
    Permutation moves;
    for (int j = 0; j < self.problem_.variable_count(); ++j) {
      if (self.is_decision_[j] && static_cast<int>(images[j]) != j) moves.emplace_back(j, images[j]);
    }
    if (std::ranges::any_of(moves, [&](const auto& move) { return self.problem_.is_binary(move.first); }))
      self.generators_.push_back(std::move(moves));
  };
  ProblemGraph drawing(problem);
  bliss::Stats statistics;
  drawing.graph.set_splitting_heuristic(bliss::Graph::shs_f);
  drawing.graph.find_automorphisms(statistics, keep, this);
  if (with_orbitopes) orbitopes_ = find_orbitopes(generators_);
}

std::vector<int> Symmetry::orbital_zeros(std::span<const BoundChange> branchings, std::span<const int> held) const {
  enum class Role : char { free, one, pinned };
  std::vector<Role> roles(problem_.variable_count());
  for (const BoundChange& change : branchings)
    roles[change.column] = !problem_.is_binary(change.column) ? Role::pinned : change.is_upper ? Role::free : Role::one;
  for (const int j : held) roles[j] = Role::pinned;
  Partition orbits(problem_.variable_count());
  std::vector<int> moved;
  for (const Permutation& moves : generators_) {
    const auto disturbs = [&](const auto& move) {
      return roles[move.first] == Role::pinned || roles[move.first] != roles[move.second];
    };
    budget_.spend(0.005 * static_cast<double>(moves.size()));
    if (std::ranges::any_of(moves, disturbs)) continue;
    for (const auto& [from, to] : moves) {
      orbits.unite(from, to);
      moved.push_back(from);
    }
  }
  for (const Orbitope& orbitope : orbitopes_) {
    std::map<std::vector<Role>, const std::vector<int>*> twins;
    for (const std::vector<int>& block : orbitope.blocks) {
      std::vector<Role> own;
      for (const int j : block) own.push_back(roles[j]);
      budget_.spend(0.02 * static_cast<double>(block.size()));
      if (std::ranges::count(own, Role::pinned) > 0) continue;
      const auto [twin, is_first] = twins.try_emplace(std::move(own), &block);
      for (std::size_t k = 0; !is_first && k < block.size(); ++k) {
        orbits.unite(block[k], (*twin->second)[k]);
        moved.insert(moved.end(), {block[k], (*twin->second)[k]});
      }
    }
  }
  std::vector<bool> is_zero(roles.size());
  for (const BoundChange& change : branchings) {
    if (problem_.is_binary(change.column) && change.is_upper) is_zero[orbits.find(change.column)] = true;
  }
  std::erase_if(moved, [&](int j) { return !is_zero[orbits.find(j)]; });
  return moved;
}

/// A split of a set is told by its first two changes, so no branch on an integer may look like one.
OrbitalFixing::OrbitalFixing(const ConicProblem& problem, const Pieces& pieces, Budget& budget)
    : problem_(problem),
      budget_(budget),
      is_on_(pieces.has(Piece::symmetry)),
      has_orbitopes_(pieces.has(Piece::orbitopes)),
      is_in_set_(problem.variable_count()) {
  for (const SpecialSet& set : problem.sets) {
    for (const int j : set.columns) {
      is_in_set_[j] = true;
      is_on_ = is_on_ && !(problem.integer[j] && problem.lower[j] < 0);
    }
  }
}

std::vector<int> OrbitalFixing::zeros(const Node& node, std::int64_t number) {
  constexpr std::int64_t nodes_before_symmetry = 8;
  if (!is_on_ || !node.branch || number < nodes_before_symmetry) return {};
  const Budget::Charge charge(budget_, Piece::symmetry);
  if (!symmetry_) symmetry_.emplace(problem_, budget_, has_orbitopes_);
  is_on_ = !symmetry_->generators().empty();
  std::vector<BoundChange> branchings{*node.branch};
  std::vector<int> pinned;
  const auto splits_a_set = [&](const Path* path) {
    if (path == nullptr || path->changes.size() < 2) return false;
    const BoundChange& first = path->changes[0];
    return is_in_set_[first.column] && !first.is_upper && first.value == 0;
  };
  for (const Path* path = node.path.get(); path != nullptr; path = path->parent.get()) {
    if (splits_a_set(path)) {
      for (const BoundChange& change : path->changes) pinned.push_back(change.column);
    } else if (!splits_a_set(path->parent.get())) {
      branchings.push_back(path->changes[0]);
    }
  }
  return symmetry_->orbital_zeros(branchings, pinned);
}

}  // namespace conifer
