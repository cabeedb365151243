// The left-looking method of Ng and Peyton. A supernode is a run of columns with the same rows below them, stored as
// one dense block. It takes the updates of all earlier ones that have rows among its columns, and is then factored.

#include <algorithm>
#include <utility>

#include "backend/core/kernels.hpp"
#include "backend/core/wide.hpp"
#include "backend/interior/ldl/factor.hpp"
#include "dcp/conic/dense.hpp"

namespace conifer::ldl {
namespace {

/// Wider runs are cut, since the upper half of a diagonal block is computed in vain.
constexpr int widest_supernode = 128;
/// A run goes on while at most this share of its block is zeros.
constexpr double tolerated_zeros = 0.15;
/// Fewer columns than this are not worth a product of matrices.
constexpr int narrow_width = 6;
/// Narrow updates that fill this share of their target are gathered, so many columns at a time, and applied as one.
constexpr double gathered_share = 0.1;
constexpr int gathered_columns = 128;

/// Each entry also adds to the size of its row's pivot.
CONIFER_WIDE void divide_column(double* __restrict column, double inverse, double* __restrict sizes, int count) {
  for (int i = 0; i < count; ++i) {
    sizes[i] += std::abs(column[i] * column[i] * inverse);
    column[i] *= inverse;
  }
}

class SupernodalFactor final : public Factor {
 public:
  explicit SupernodalFactor(const Analysis& analysis)
      : analysis_(analysis), owners_(analysis.size()), places_(analysis.size()) {
    for (std::vector<double>* each : {&inverse_pivots, &pivots_, &sizes_}) each->resize(analysis.size());
    find_supernodes();
    find_rows();
    place_entries();
  }

  bool compute(Point values, const PivotRule& rule, const Budget& budget) override {
    std::ranges::fill(values_, 0);
    for (std::size_t p = 0; p < targets_.size(); ++p) values_[targets_[p]] = values[p];
    for (Supernode& node : nodes_) node.first_waiting = -1;
    for (int k = 0; k < analysis_.size(); ++k) sizes_[k] = std::abs(values[analysis_.starts[k + 1] - 1]);
    double unchecked = 0;
    for (int s = 0; s < std::ssize(nodes_); ++s) {
      constexpr double entries_between_budget_checks = 1e4;
      unchecked += static_cast<double>(nodes_[s].height()) * nodes_[s].width;
      if (unchecked > entries_between_budget_checks) {
        if (budget.exhausted()) return false;
        unchecked = 0;
      }
      if (nodes_[s].first_waiting >= 0) take_updates(nodes_[s]);
      factor_node(nodes_[s], rule);
      queue(s, nodes_[s].width);
    }
    return true;
  }

  void substitute(std::span<double> x) override {
    for (const Supernode& node : nodes_) substitute_forward(node, x);
    std::for_each(nodes_.rbegin(), nodes_.rend(), [&](const Supernode& node) { substitute_backward(node, x); });
  }

 private:
  struct Supernode {
    int first = 0;
    int width = 1;
    std::span<int> rows = {};  ///< Its own columns, and then the rows below, ascending.
    std::size_t start = 0;
    int next_row = 0;        ///< The first that has not yet passed its update on.
    int first_waiting = -1;  ///< A list of the supernodes whose next row is among its columns.
    int next_waiting = -1;

    [[nodiscard]] int height() const { return static_cast<int>(rows.size()); }
  };

  [[nodiscard]] dense::View block_of(const Supernode& node) {
    return {values_.data() + node.start, node.height(), node.width, node.height()};
  }

  void find_supernodes() {
    double entries = 0;
    for (int k = 0; k < analysis_.size(); ++k) {
      const double width = k > 0 ? nodes_.back().width + 1 : 0;
      const double block = width * (analysis_.counts[k] + (width + 1) / 2);
      entries += analysis_.counts[k] + 1;
      if (k > 0 && analysis_.parents[k - 1] == k && width <= widest_supernode &&
          entries >= (1 - tolerated_zeros) * block) {
        ++nodes_.back().width;
      } else {
        nodes_.push_back({k});
        entries = analysis_.counts[k] + 1;
      }
      owners_[k] = static_cast<int>(nodes_.size()) - 1;
    }
  }

  /// Row k is in the supernodes on the paths from its entries up to its own.
  void find_rows() {
    std::vector<int> marks(nodes_.size(), -1);
    const auto height_of = [&](const Supernode& node) {
      return node.width + analysis_.counts[node.first + node.width - 1];
    };
    std::size_t all = 0;
    for (const Supernode& node : nodes_) all += height_of(node);
    rows_.resize(all);
    for (int* next = rows_.data(); Supernode & node : nodes_)
      node.rows = {std::exchange(next, next + height_of(node)), static_cast<std::size_t>(height_of(node))};
    std::vector<int> filled(nodes_.size());
    for (int k = 0; k < analysis_.size(); ++k) {
      const auto add_row = [&](int s) {
        marks[s] = k;
        nodes_[s].rows[filled[s]++] = k;
      };
      add_row(owners_[k]);
      for (std::size_t p = analysis_.starts[k]; p < analysis_.starts[k + 1]; ++p) {
        for (int s = owners_[analysis_.rows[p]]; marks[s] != k;
             s = owners_[analysis_.parents[nodes_[s].first + nodes_[s].width - 1]])
          add_row(s);
      }
    }
  }

  void place_entries() {
    std::size_t size = 0;
    for (Supernode& node : nodes_) node.start = std::exchange(size, size + node.rows.size() * node.width);
    values_.resize(size);
    targets_.resize(analysis_.rows.size());
    for (int k = 0; k < analysis_.size(); ++k) {
      for (std::size_t p = analysis_.starts[k]; p < analysis_.starts[k + 1]; ++p) {
        Supernode& node = nodes_[owners_[analysis_.rows[p]]];
        while (node.rows[node.next_row] < k) ++node.next_row;
        targets_[p] = node.start + node.rows.size() * (analysis_.rows[p] - node.first) + node.next_row;
      }
    }
  }

  void queue(int s, int next_row) {
    Supernode& node = nodes_[s];
    node.next_row = next_row;
    if (next_row < node.height())
      node.next_waiting = std::exchange(nodes_[owners_[node.rows[next_row]]].first_waiting, s);
  }

  /// A source with the rows L1 among the target's columns, and L2 from those on, subtracts L2 D L1'.
  void take_updates(Supernode& target) {
    for (int k = 0; k < target.height(); ++k) places_[target.rows[k]] = k;
    const dense::View block = block_of(target);
    for (int s = target.first_waiting; s >= 0;) {
      Supernode& source = nodes_[s];
      const std::span<const int> rows = std::span(source.rows).subspan(source.next_row);
      const auto inside = static_cast<int>(std::ranges::lower_bound(rows, target.first + target.width) - rows.begin());
      const dense::View from = block_of(source).part(source.next_row, 0, static_cast<int>(rows.size()), source.width);
      local_.resize(rows.size());
      for (std::size_t k = 0; k < rows.size(); ++k) local_[k] = places_[rows[k]];
      const double share = static_cast<double>(from.rows) * inside / block.rows / block.columns;
      if (source.width >= narrow_width) {
        update_by_product(block, from, inside, source.first);
      } else if (share >= gathered_share && target.width >= 2 * narrow_width) {
        gather(block, from, inside, source.first);
      } else {
        update_by_entries(block, from, inside, source.first);
      }
      const int next = source.next_waiting;
      queue(std::exchange(s, next), source.next_row + inside);
    }
    apply_gathered(block);
  }

  void update_by_entries(dense::View block, dense::ConstView from, int inside, int first) {
    for (int c = 0; c < from.columns; ++c) {
      const double* column = from.column(c);
      for (int j = 0; j < inside; ++j) {
        const double factor = column[j] * pivots_[first + c];
        double* to = block.column(local_[j]);
        for (int i = j; i < from.rows; ++i) to[local_[i]] -= factor * column[i];
      }
    }
  }

  /// The first rows of some columns of L, times their pivots.
  dense::View times_pivots(dense::ConstView from, int rows, int first) {
    const dense::View scaled = dense::shaped(scaled_, rows, from.columns);
    for (int c = 0; c < from.columns; ++c) {
      const double pivot = pivots_[first + c];
      for (int j = 0; j < rows; ++j) scaled(j, c) = from(j, c) * pivot;
    }
    return scaled;
  }

  void update_by_product(dense::View block, dense::ConstView from, int inside, int first) {
    const dense::View scaled = times_pivots(from, inside, first);
    if (local_.back() - local_[0] + 1 == from.rows)
      return dense::multiply_transposed(block.part(local_[0], local_[0], from.rows, inside), 1, -1, from, scaled);
    const dense::View product = dense::shaped(product_, from.rows, inside);
    dense::multiply_transposed(product, 0, 1, from, scaled);
    for (int j = 0; j < inside; ++j) {
      double* to = block.column(local_[j]);
      const double* column = product.column(j);
      for (int i = j; i < from.rows; ++i) to[local_[i]] -= column[i];
    }
  }

  void gather(dense::View block, dense::ConstView from, int inside, int first) {
    const dense::View all = dense::shaped(gathered_, block.rows + block.columns, gathered_columns);
    for (int c = 0; c < from.columns; ++c) {
      double* to = all.column(gathered_count_);
      std::fill_n(to, all.rows, 0);
      const double pivot = pivots_[first + c];
      for (int i = 0; i < from.rows; ++i) to[local_[i]] = from(i, c);
      for (int j = 0; j < inside; ++j) to[block.rows + local_[j]] = from(j, c) * pivot;
      if (++gathered_count_ == gathered_columns) apply_gathered(block);
    }
  }

  void apply_gathered(dense::View block) {
    const int count = std::exchange(gathered_count_, 0);
    if (count == 0) return;
    const dense::View all = dense::shaped(gathered_, block.rows + block.columns, gathered_columns);
    dense::multiply_transposed(block, 1, -1, all.part(0, 0, block.rows, count),
                               all.part(block.rows, 0, block.columns, count));
  }

  void factor_node(const Supernode& node, const PivotRule& rule) {
    double* sizes = dense::shaped(product_, node.height(), 1).data;
    for (int i = 0; i < node.height(); ++i) sizes[i] = sizes_[node.rows[i]];
    factor_columns(block_of(node), node.first, sizes, rule);
    for (int i = node.width; i < node.height(); ++i) sizes_[node.rows[i]] = sizes[i];
  }

  /// The left half, its update of the right half, and the right half.
  void factor_columns(dense::View block, int first, double* sizes, const PivotRule& rule) {
    if (block.columns > 2 * narrow_width) {
      const int half = block.columns / 2;
      factor_columns(block.part(0, 0, block.rows, half), first, sizes, rule);
      const dense::View below = block.part(half, 0, block.rows - half, half);
      const dense::View right = block.part(half, half, below.rows, block.columns - half);
      dense::multiply_transposed(right, 1, -1, below, times_pivots(below, right.columns, first));
      return factor_columns(right, first + half, sizes + half, rule);
    }
    for (int j = 0; j < block.columns; ++j) {
      double* column = &block(j, j);
      for (int c = 0; c < j; ++c)
        wide::add_multiple(-block(j, c) * pivots_[first + c], &block(j, c), column, block.rows - j);
      pivots_[first + j] = rule.safe_pivot(first + j, column[0], sizes[j]);
      inverse_pivots[first + j] = 1 / pivots_[first + j];
      divide_column(column + 1, inverse_pivots[first + j], sizes + j + 1, block.rows - j - 1);
    }
  }

  void substitute_forward(const Supernode& node, std::span<double> x) {
    const dense::View block = block_of(node);
    if (node.width < narrow_width) {
      for (int j = 0; j < node.width; ++j) {
        const double value = x[node.first + j];
        const double* column = block.column(j);
        for (int i = j + 1; i < block.rows; ++i) x[node.rows[i]] -= column[i] * value;
      }
      return;
    }
    double* own = dense::shaped(product_, block.rows, 1).data;
    for (int i = 0; i < block.rows; ++i) own[i] = x[node.rows[i]];
    for (int j = 0; j < node.width; ++j) wide::add_multiple(-own[j], &block(j, j) + 1, own + j + 1, block.rows - j - 1);
    for (int i = 0; i < block.rows; ++i) x[node.rows[i]] = own[i];
  }

  void substitute_backward(const Supernode& node, std::span<double> x) {
    const dense::View block = block_of(node);
    double* own = dense::shaped(product_, block.rows, 1).data;
    for (int i = 0; i < block.rows && node.width >= narrow_width; ++i) own[i] = x[node.rows[i]];
    for (int j = node.width; j-- > 0;) {
      const double* column = block.column(j);
      double value = x[node.first + j] * inverse_pivots[node.first + j];
      if (node.width < narrow_width) {
        // Two sums, so that a subtraction need not wait for the one before it.
        double second = 0;
        for (int i = j + 1; i < block.rows; ++i) second = std::exchange(value, second - column[i] * x[node.rows[i]]);
        value += second;
      } else {
        value -= wide::inner_product(column + j + 1, own + j + 1, block.rows - j - 1);
      }
      x[node.first + j] = own[j] = value;
    }
  }

  const Analysis& analysis_;
  std::vector<Supernode> nodes_;
  std::vector<int> owners_;  ///< The supernode of each column.
  std::vector<int> rows_;
  std::vector<double> pivots_;
  std::vector<double> sizes_;  ///< Of the terms of each pivot, so far.
  std::vector<double> values_;
  std::vector<std::size_t> targets_;  ///< Where each entry of the matrix is among those.

  std::vector<int> places_;  ///< Of each row in the target,
  std::vector<int> local_;   ///< and of those of the source in hand.
  std::vector<double> scaled_;
  std::vector<double> product_;
  std::vector<double> gathered_;  ///< In each column, L2 spread over the target's rows, and then L1 D.
  int gathered_count_ = 0;
};

}  // namespace

std::unique_ptr<Factor> supernodal_factor(const Analysis& analysis) {
  return std::make_unique<SupernodalFactor>(analysis);
}

}  // namespace conifer::ldl
