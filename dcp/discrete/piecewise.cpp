#include "dcp/discrete/piecewise.hpp"

#include <array>

#include "dcp/discrete/ordered_sets.hpp"

namespace conifer {
namespace {

/// The formulations that list the simplices refuse more than this many.
constexpr double most_listed_simplices = 2e6;

/// Builds a point of the function's graph as a weighted sum of vertices.
class PiecewiseWriter {
 public:
  PiecewiseWriter(Scaffold& scaffold, const Grid& grid) : scaffold_(scaffold), grid_(grid), x_(grid.axes.size()) {}

  /// Ties the point to the arguments, and returns its value.
  Affine finish(const std::vector<Affine>& arguments) {
    for (std::size_t axis = 0; axis < x_.size(); ++axis) scaffold_.equal(x_[axis], arguments[axis]);
    return value_;
  }

  std::vector<Affine> mix_vertices() {
    std::vector<Affine> weights;
    Affine total;
    for (int v = 0; v < grid_.vertex_count(); ++v) total.add(weights.emplace_back(add_vertex(v)));
    scaffold_.equal(total, Affine::number(1));
    return weights;
  }

  void convex_combination() {
    const std::vector<Affine> weights = mix_vertices();
    const std::vector<Grid::Simplex> simplices = grid_.simplices();
    const std::vector<Affine> chosen = scaffold_.partition(Affine::number(1), simplices.size());
    std::vector<Affine> allowed(weights.size());
    for (std::size_t k = 0; k < simplices.size(); ++k) {
      for (const int v : simplices[k]) allowed[v].add(chosen[k]);
    }
    for (std::size_t v = 0; v < weights.size(); ++v) scaffold_.at_most(weights[v], allowed[v]);
  }

  /// Chooses a stretch on each axis, and then for each pair of axes which of the two goes first in the simplex: one way
  /// no vertex is even on the one and odd on the other, and the other way none is odd and even.
  void by_axes(bool branches) {
    const std::vector<Affine> weights = mix_vertices();
    for (int axis = 0; axis < grid_.dimension(); ++axis) {
      const std::vector<double>& points = grid_.axes[axis];
      std::vector<Affine> layers(points.size());
      for (int v = 0; v < grid_.vertex_count(); ++v) layers[grid_.position(v, axis)].add(weights[v]);
      if (branches) {
        branch_on_axis(points, layers);
      } else {
        select_by_code(scaffold_, layers, grid_.stretches(axis));
      }
      for (int other = 0; other < axis; ++other) order_axes(axis, other, weights, branches);
    }
  }

  void disaggregated(bool by_code) {
    std::vector<Affine> shares;
    std::vector<Grid::Stretch> each;
    Affine total;
    for (const Grid::Simplex& simplex : grid_.simplices()) {
      each.push_back({static_cast<int>(shares.size()), static_cast<int>(shares.size())});
      Affine& share = shares.emplace_back();
      for (const int v : simplex) share.add(add_vertex(v));
      total.add(share);
    }
    if (by_code) {
      scaffold_.equal(total, Affine::number(1));
      return select_by_code(scaffold_, shares, each);
    }
    const std::vector<Affine> chosen = scaffold_.partition(Affine::number(1), shares.size());
    for (std::size_t k = 0; k < shares.size(); ++k) scaffold_.equal(shares[k], chosen[k]);
  }

  /// Each simplex has a copy of x, in the coordinates of its path: `chosen >= u_1 >= u_2 >= ... >= 0`.
  void multiple_choice() {
    const std::vector<Grid::Simplex> simplices = grid_.simplices();
    const std::vector<Affine> chosen = scaffold_.partition(Affine::number(1), simplices.size());
    for (std::size_t k = 0; k < simplices.size(); ++k) {
      Affine before = chosen[k];
      add(simplices[k][0], before);
      for (std::size_t step = 1; step < simplices[k].size(); ++step) {
        const Affine progress = scaffold_.variable({0, 1});
        scaffold_.at_most(progress, before);
        add_step(simplices[k][step - 1], simplices[k][step], before = progress);
      }
    }
  }

  /// A walk through all simplices, which leaves one only from its last vertex. Where the next does not start there, the
  /// binary that passes on takes the leap, so any order will do, and so will jumps.
  void incremental() {
    Affine entered = Affine::number(1);
    Affine at_end;
    int end = -1;
    for (const Grid::Simplex& simplex : grid_.simplices()) {
      if (end < 0) {
        add(simplex[0], entered);
      } else {
        entered = scaffold_.binary();
        scaffold_.at_most(entered, at_end);
        add_step(end, simplex[0], entered);
      }
      Affine total;
      at_end = entered;
      for (std::size_t k = 1; k < simplex.size(); ++k) {
        total.add(at_end = scaffold_.variable({0, 1}));
        add_step(simplex[0], simplex[k], at_end);
      }
      if (simplex.size() > 1) scaffold_.at_most(total, entered);
      end = simplex.back();
    }
  }

  /// One bounded column for each piece, and no row: the simplex method takes those in its stride.
  void pieces_in_any_order(Interval domain) {
    const std::vector<double>& points = grid_.axes[0];
    add(0, Affine::number(1));
    for (int k = 1; k < grid_.vertex_count(); ++k) {
      const double width = points[k] - points[k - 1];
      const Affine length =
          scaffold_.variable({k == 1 && std::isinf(domain.lower) ? -infinity : 0,
                              k + 1 == grid_.vertex_count() && std::isinf(domain.upper) ? infinity : width});
      x_[0].add(length);
      value_.add(length, (grid_.values[k] - grid_.values[k - 1]) / width);
    }
  }

 private:
  void add(int vertex, const Affine& weight) {
    for (int axis = 0; axis < grid_.dimension(); ++axis) x_[axis].add(weight, grid_.coordinate(vertex, axis));
    value_.add(weight, grid_.values[vertex]);
  }

  void add_step(int from, int to, const Affine& weight) {
    for (int axis = 0; axis < grid_.dimension(); ++axis)
      x_[axis].add(weight, grid_.coordinate(to, axis) - grid_.coordinate(from, axis));
    value_.add(weight, grid_.values[to] - grid_.values[from]);
  }

  Affine add_vertex(int vertex) {
    Affine weight = scaffold_.variable({0, 1});
    add(vertex, weight);
    return weight;
  }

  void branch_on_axis(const std::vector<double>& points, std::vector<Affine> layers) {
    for (Affine& layer : layers) layer = Affine::variable(scaffold_.column_for(layer));
    scaffold_.add_special_set(2, layers);
    for (std::size_t k = 1; k < points.size(); ++k) {
      if (points[k] == points[k - 1]) scaffold_.add_special_set(1, {layers[k - 1], layers[k]});
    }
  }

  void order_axes(int first, int second, const std::vector<Affine>& weights, bool branches) {
    std::vector<Affine> sides(2);
    for (int v = 0; v < grid_.vertex_count(); ++v) {
      const int parity = grid_.position(v, first) % 2;
      if (parity != grid_.position(v, second) % 2) sides[parity].add(weights[v]);
    }
    if (sides[0].terms.empty() || sides[1].terms.empty()) return;
    if (branches) return scaffold_.add_special_set(1, sides);
    select_by_code(scaffold_, sides, {{0, 0}, {1, 1}});
  }

  Scaffold& scaffold_;
  const Grid& grid_;
  std::vector<Affine> x_;
  Affine value_;
};

/// `docs/discrete.md` has the measurements behind this.
Piecewise choose_formulation(const Grid& grid, const DiscreteSettings& settings) {
  if (settings.piecewise == Piecewise::sos2 && !settings.branches) return Piecewise::log;
  if (settings.piecewise != Piecewise::automatic) return settings.piecewise;
  // Up to these sizes, the cuts and branches on a binary for each simplex pay for the larger LP.
  return grid.most_simplices() <= (grid.dimension() == 1 ? 16 : 128) ? Piecewise::mc : Piecewise::log;
}

}  // namespace

Affine formulate_piecewise(Scaffold& scaffold, const Grid& grid, const std::vector<Affine>& x) {
  const Piecewise choice = choose_formulation(grid, scaffold.settings);
  const std::string_view name = piecewise_names[static_cast<std::size_t>(choice)];
  if (choice != Piecewise::log && choice != Piecewise::sos2 && grid.most_simplices() > most_listed_simplices) {
    fail(
        scaffold.span(),
        "the formulation `{}` cannot express this function, for it lists the simplices and there are {:.3g}; use `log`",
        name, grid.most_simplices());
  }
  scaffold.note(fmt::format("the formulation `{}`", name));
  PiecewiseWriter writer(scaffold, grid);
  switch (choice) {
    case Piecewise::cc: writer.convex_combination(); break;
    case Piecewise::dcc:
    case Piecewise::dlog: writer.disaggregated(choice == Piecewise::dlog); break;
    case Piecewise::mc: writer.multiple_choice(); break;
    case Piecewise::inc: writer.incremental(); break;
    default: writer.by_axes(choice == Piecewise::sos2);
  }
  return writer.finish(x);
}

Affine formulate_envelope(Scaffold& scaffold, const Grid& grid, const std::vector<Affine>& x, Interval domain) {
  scaffold.note("linear rows, as it is convex where it stands");
  PiecewiseWriter writer(scaffold, grid);
  if (grid.dimension() == 1) {
    writer.pieces_in_any_order(domain);
  } else {
    writer.mix_vertices();
  }
  return writer.finish(x);
}

}  // namespace conifer
