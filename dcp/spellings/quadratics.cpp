#include "dcp/spellings/quadratics.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "dcp/spellings/factorization.hpp"

namespace conifer {
namespace {

/// A difference below this share of its operands is what the rounding of a few operations leaves of 0.
constexpr double cancellation_error = 2e-15;

/// Calls `visit(term)` for the terms of an expression, and returns its constant.
template <typename Visit>
double each_term(const Graph& graph, Term expression, Visit visit) {
  if (!graph.is(expression.ref, Graph::Op::sum)) {
    visit(expression);
    return 0;
  }
  for (const Term& term : graph.operands(expression.ref)) visit(term);
  return graph.offset(expression.ref);
}

/// Quadratic terms that are linked by their unknowns.
struct Block {
  std::vector<Term> terms;
  std::vector<Term> unknowns;
  std::vector<double> linear;  ///< The sum's own linear terms in these unknowns.
  bool has_products = false;
  bool has_positive = false;
  bool has_negative = false;

  [[nodiscard]] bool has_linear() const {
    return std::any_of(linear.begin(), linear.end(), [](double b) { return b != 0; });
  }
};

/// x'Qx + linear · x + constant, over the unknowns of a block.
struct ExpandedBlock {
  LowerRows lower_rows;
  std::vector<double> linear;
  double constant = 0;
  std::vector<double> centre;  ///< x is the unknowns less this.
};

/// A sum, split into its quadratic blocks and the rest.
class Quadratic {
 public:
  Quadratic(Algebra& algebra, const Sum& sum) : algebra_(algebra), graph_(algebra.graph) {
    std::vector<std::pair<Term, int>> quadratic;
    for (const Term& term : sum.terms) {
      if (is_quadratic_term(algebra, term.ref)) quadratic.emplace_back(term, link(term.ref));
    }
    std::vector<int> block_of(unknowns_.size(), -1);
    for (std::size_t u = 0; u < unknowns_.size(); ++u) {
      int& index = block_of[root(static_cast<int>(u))];
      if (index < 0) index = static_cast<int>(blocks.size());
      blocks.resize(std::max<std::size_t>(blocks.size(), index + 1));
      places_.emplace_back(index, static_cast<int>(blocks[index].unknowns.size()));
      blocks[index].unknowns.push_back(unknowns_[u]);
      blocks[index].linear.push_back(0);
    }
    for (const auto& [term, unknown] : quadratic) {
      Block& block = blocks[places_[unknown].first];
      block.terms.push_back(term);
      (graph_.is(term.ref, Graph::Op::product) ? block.has_products
       : term.coefficient > 0                  ? block.has_positive
                                               : block.has_negative) = true;
    }
    rest.offset = sum.offset;
    for (const Term& term : sum.terms) {
      if (is_quadratic_term(algebra, term.ref)) continue;
      if (const auto found = numbers_.find(term.ref.key()); found != numbers_.end()) {
        blocks[places_[found->second].first].linear[places_[found->second].second] = term.coefficient;
      } else {
        rest.terms.push_back(term);
      }
    }
  }

  /// `sign` times a block, with its linear terms.
  [[nodiscard]] ExpandedBlock expand(const Block& block, double sign) const {
    ExpandedBlock result{LowerRows(block.unknowns.size()), block.linear, 0, centre_of(block)};
    for (double& b : result.linear) b *= sign;
    result.constant = std::inner_product(result.linear.begin(), result.linear.end(), result.centre.begin(), 0.0);
    for (const Term& term : block.terms) {
      const auto factors = graph_.operands(term.ref);
      const bool is_product = graph_.is(term.ref, Graph::Op::product);
      for (const Term& factor : factors.first(is_product ? 1 : factors.size()))
        add_product(result, factor, is_product ? factors[1] : factor, sign * term.coefficient);
    }
    return result;
  }

  /// The squares' bases. With `complete`, they take in what they can of the linear terms.
  std::vector<Term> bases(const Block& block, const Factorization& factors, ExpandedBlock& expanded, bool complete) {
    std::vector<Term> result;
    const Site site = block.terms[0].site;
    const std::vector<double> shifts =
        complete ? absorb(factors, expanded) : std::vector<double>(factors.squares.size());
    for (const Factorization::Square& square : factors.squares) {
      Sum base;
      base.offset = shifts[result.size()];
      base.offset -= dot(square.row, expanded.centre);
      for (const Entry& entry : square.row) base.terms.push_back(entry.value * block.unknowns[entry.index]);
      result.push_back(algebra_.store(std::move(base), site));
    }
    return result;
  }

  /// The shift of each square. For a factor model, x'Qx + b·x = (x + c)'Q(x + c) - c'Qc with 2Qc = b.
  static std::vector<double> absorb(const Factorization& factors, ExpandedBlock& expanded) {
    std::vector<double> shifts;
    if (!factors.model) {
      for (const Factorization::Square& square : factors.squares) shifts.push_back(absorb(square, expanded));
      return shifts;
    }
    const std::vector<double> twice = factors.model->solve(expanded.linear);
    for (const Factorization::Square& square : factors.squares) {
      shifts.push_back(dot(square.row, twice) / 2);
      expanded.constant -= shifts.back() * shifts.back();
    }
    std::ranges::fill(expanded.linear, 0);
    return shifts;
  }

  /// (r·x)^2 + 2 s (r·x) = (r·x + s)^2 - s^2. Returns the s that clears the pivot's linear term.
  static double absorb(const Factorization::Square& square, ExpandedBlock& expanded) {
    const auto own =
        std::find_if(square.row.begin(), square.row.end(), [&](const Entry& e) { return e.index == square.pivot; });
    const double shift = expanded.linear[square.pivot] / (2 * own->value);
    const auto subtract = [](double& from, double amount) {
      from = std::abs(from - amount) <= 1e-13 * std::abs(amount) ? 0 : from - amount;
    };
    for (const Entry& entry : square.row) subtract(expanded.linear[entry.index], 2 * shift * entry.value);
    expanded.constant -= shift * shift;
    return shift;
  }

  std::vector<Block> blocks;
  Sum rest;

 private:
  int root(int u) {
    while (parents_[u] != u) u = parents_[u] = parents_[parents_[u]];
    return u;
  }

  /// Joins the unknowns of a quadratic term, and returns one of them.
  int link(Ref quadratic) {
    int first = -1;
    for (const Term& factor : graph_.operands(quadratic)) {
      each_term(graph_, factor, [&](const Term& term) {
        const auto [at, is_new] = numbers_.try_emplace(term.ref.key(), static_cast<int>(unknowns_.size()));
        if (is_new) {
          unknowns_.push_back({term.ref, term.site});
          parents_.push_back(at->second);
        }
        if (first < 0) first = at->second;
        parents_[root(at->second)] = root(first);
      });
    }
    return first;
  }

  [[nodiscard]] int place(const Term& term) const { return places_[numbers_.at(term.ref.key())].second; }

  /// A factor's value at the centre.
  [[nodiscard]] double constant_of(Term factor, Point centre) const {
    double moved = 0;
    const double own = each_term(graph_, factor, [&](const Term& a) { moved += a.coefficient * centre[place(a)]; });
    return std::abs(own + moved) <= cancellation_error * std::abs(own) ? 0 : own + moved;
  }

  /// The b of a block that is written in x - b, and otherwise 0. Multiplied out around 0, a far b would cancel most
  /// digits of the result, and a repair would grow with x and not with x - b.
  [[nodiscard]] std::vector<double> centre_of(const Block& block) const {
    // A centre is the block's own if it takes this much off the factors' constants.
    constexpr double least_shrinkage = 1e3;
    std::vector<double> origin(block.unknowns.size());
    const auto starts_at_zero = [&](const Term& unknown) { return algebra_.analysis.range(unknown.ref).lower == 0; };
    if (algebra_.convexity_tolerance == 0 && std::ranges::all_of(block.unknowns, starts_at_zero)) return origin;
    std::vector<double> centre = origin;
    for (const Term& term : block.terms) {
      for (const Term& factor : graph_.operands(term.ref)) {
        if (!graph_.is(factor.ref, Graph::Op::sum) || graph_.operands(factor.ref).size() != 1) continue;
        const Term only = graph_.operands(factor.ref)[0];
        if (centre[place(only)] == 0) centre[place(only)] = -graph_.offset(factor.ref) / only.coefficient;
      }
    }
    const auto largest_constant = [&](Point point) {
      double largest = 0;
      for (const Term& term : block.terms) {
        for (const Term& factor : graph_.operands(term.ref))
          largest = std::max(largest, std::abs(constant_of(factor, point)));
      }
      return largest;
    };
    return centre != origin && least_shrinkage * largest_constant(centre) < largest_constant(origin) ? centre : origin;
  }

  void add_product(ExpandedBlock& target, Term left, Term right, double scale) const {
    const double left_constant = constant_of(left, target.centre);
    const double right_constant = constant_of(right, target.centre);
    each_term(graph_, left, [&](const Term& a) {
      const int i = place(a);
      target.linear[i] += scale * a.coefficient * right_constant;
      each_term(graph_, right, [&](const Term& b) {
        const int j = place(b);
        target.lower_rows[std::max(i, j)].push_back(
            {std::min(i, j), scale * a.coefficient * b.coefficient * (i == j ? 1 : 0.5)});
      });
    });
    if (left_constant == 0) return;
    each_term(graph_, right, [&](const Term& b) { target.linear[place(b)] += scale * left_constant * b.coefficient; });
    target.constant += scale * left_constant * right_constant;
  }

  Algebra& algebra_;
  const Graph& graph_;
  std::unordered_map<std::uint32_t, int> numbers_;
  std::vector<Term> unknowns_;
  std::vector<int> parents_;
  std::vector<std::pair<int, int>> places_;  ///< For each unknown, its block and its position there.
};

void add_linear(Sum& sum, const Block& block, const std::vector<double>& coefficients, double sign) {
  for (std::size_t k = 0; k < coefficients.size(); ++k) {
    if (coefficients[k] != 0) sum.terms.push_back(sign * coefficients[k] * block.unknowns[k]);
  }
}

/// Completing the squares is worth it only if that cancels the constant, as for a least-squares fit that was multiplied
/// out. The solver then need not find a small optimum as the difference of large numbers.
bool completing_pays(const Factorization& factors, ExpandedBlock expanded, double constant) {
  const double before = expanded.constant + constant;
  Quadratic::absorb(factors, expanded);
  return std::abs(expanded.constant + constant) < std::abs(before) / 2;
}

/// Notes a repair for the warning, in place of an earlier try at the same block.
void note_repair(Algebra& algebra, const Block& block, double sign, Point centre, const RepairedMatrix& repaired,
                 NegativeEigenvalue eigenvalue) {
  const Term first = block.terms[0];
  if (!algebra.repairs.empty() && algebra.repairs.back().term.ref == first.ref &&
      algebra.repairs.back().term.coefficient == first.coefficient)
    algebra.repairs.pop_back();
  // A rise beyond those of the unknowns is that of the constant 1.
  double most = repaired.rises.size() > centre.size() ? repaired.rises.back() : 0;
  for (std::size_t k = 0; k < centre.size(); ++k) {
    const Interval offsets = algebra.analysis.range(block.unknowns[k].ref) + Interval{-centre[k], -centre[k]};
    most += repaired.rises[k] * std::pow(magnitude(offsets).upper, 2);
  }
  algebra.repairs.push_back({first, sign, eigenvalue, repaired.depth, most});
}

/// The factors of the matrix of `sign` times a block, repaired if that is needed and allowed.
std::optional<Factorization> factor_block(Algebra& algebra, const Block& block, double sign, LowerRows matrix,
                                          Point centre) {
  if (std::optional<Factorization> compact = algebra.finds_factors ? factor_as_model(matrix) : std::nullopt)
    return compact;
  const bool may_repair = algebra.convexity_tolerance != 0;
  const LowerRows kept = may_repair ? matrix : LowerRows{};
  Factorization exact = factor_semidefinite(std::move(matrix));
  if (exact.negative_direction.empty()) return exact;
  auto repaired = may_repair ? repair_semidefinite(kept, algebra.convexity_tolerance) : std::nullopt;
  if (!repaired) return std::nullopt;
  note_repair(algebra, block, sign, centre, *repaired, negative_eigenvalue(kept, exact.negative_direction));
  return std::move(repaired->factors);
}

bool add_as_squares(Algebra& algebra, Quadratic& quadratic, const Block& block, Sum& result) {
  for (const double sign : {1, -1}) {
    ExpandedBlock expanded = quadratic.expand(block, sign);
    const auto factors = factor_block(algebra, block, sign, std::exchange(expanded.lower_rows, {}), expanded.centre);
    if (!factors) continue;
    std::vector<Term> bases =
        quadratic.bases(block, *factors, expanded, completing_pays(*factors, expanded, sign * result.offset));
    if (!bases.empty())
      result.add(algebra.graph, sign * algebra.call(atom::square, std::move(bases), block.terms[0].site));
    add_linear(result, block, expanded.linear, sign);
    expanded.constant -=
        std::inner_product(expanded.linear.begin(), expanded.linear.end(), expanded.centre.begin(), 0.0);
    result.offset += sign * expanded.constant;
    return true;
  }
  return false;
}

/// x'Qx + b·x + c is the form of [Q b/2; b'/2 c] at (x, 1). Rounding disturbs b and c as it does Q, so that the squares
/// cannot be completed unless all three are repaired together.
std::optional<std::vector<Term>> as_bordered_squares(Algebra& algebra, const Quadratic& quadratic, Site site) {
  const Block& block = quadratic.blocks[0];
  ExpandedBlock expanded = quadratic.expand(block, 1);
  const auto one = static_cast<int>(block.unknowns.size());
  std::vector<Entry>& border = expanded.lower_rows.emplace_back();
  for (int k = 0; k < one; ++k) border.push_back({k, expanded.linear[k] / 2});
  border.push_back({one, expanded.constant + quadratic.rest.offset});
  const auto factors = factor_block(algebra, block, 1, std::move(expanded.lower_rows), expanded.centre);
  if (!factors) return std::nullopt;
  std::vector<Term> bases;
  for (const Factorization::Square& square : factors->squares) {
    Sum base;
    for (const auto [k, value] : square.row) {
      base.offset += k == one ? value : -value * expanded.centre[k];
      if (k != one) base.terms.push_back(value * block.unknowns[k]);
    }
    bases.push_back(algebra.store(std::move(base), site));
  }
  return bases;
}

}  // namespace

bool is_quadratic_term(const Algebra& algebra, Ref ref) {
  return algebra.graph.is(ref, Graph::Op::product) || algebra.is_call(ref, atom::square);
}

Sum gather_squares(Algebra& algebra, Sum sum) {
  const auto has = [&](auto predicate) { return std::any_of(sum.terms.begin(), sum.terms.end(), predicate); };
  const auto has_squares = [&](double sign) {
    return has([&](const Term& t) { return sign * t.coefficient > 0 && algebra.is_call(t.ref, atom::square); });
  };
  if (!has([&](const Term& t) { return algebra.graph.is(t.ref, Graph::Op::product); }) &&
      !(has_squares(1) && has_squares(-1)))
    return sum;
  Quadratic quadratic(algebra, sum);
  Sum result = quadratic.rest;
  for (const Block& block : quadratic.blocks) {
    const bool is_plain = !block.has_products && block.has_positive != block.has_negative;
    if (!is_plain && add_as_squares(algebra, quadratic, block, result)) continue;
    result.terms.insert(result.terms.end(), block.terms.begin(), block.terms.end());
    add_linear(result, block, block.linear, 1);
  }
  return result;
}

std::optional<std::vector<Term>> as_squares(Algebra& algebra, const Sum& sum, Site site) {
  Quadratic quadratic(algebra, sum);
  if (!quadratic.rest.terms.empty()) return std::nullopt;
  if (algebra.convexity_tolerance != 0 && quadratic.blocks.size() == 1 && quadratic.blocks[0].has_linear())
    return as_bordered_squares(algebra, quadratic, site);
  std::vector<Term> bases;
  double constant = sum.offset;
  double size = std::abs(constant);
  for (const Block& block : quadratic.blocks) {
    if (!block.has_products && !block.has_negative && !block.has_linear() && sum.offset >= 0) {
      for (const Term& term : block.terms) {
        for (const Term& base : algebra.operands(term.ref)) bases.push_back(std::sqrt(term.coefficient) * base);
      }
      continue;
    }
    ExpandedBlock expanded = quadratic.expand(block, 1);
    const auto factors = factor_block(algebra, block, 1, std::exchange(expanded.lower_rows, {}), expanded.centre);
    if (!factors) return std::nullopt;
    size += std::abs(expanded.constant);
    for (const Term& base : quadratic.bases(block, *factors, expanded, true)) bases.push_back(base);
    if (std::any_of(expanded.linear.begin(), expanded.linear.end(), [](double b) { return b != 0; }))
      return std::nullopt;
    constant += expanded.constant;
  }
  if (constant < -1e-14 * size) return std::nullopt;
  if (constant > 1e-14 * size || bases.empty())
    bases.push_back(algebra.constant(std::sqrt(std::max(0.0, constant)), site));
  return bases;
}

std::optional<DownwardCurve> downward_curve(Algebra& algebra, const Sum& sum) {
  const Quadratic quadratic(algebra, sum);
  for (const Block& block : quadratic.blocks) {
    const bool over_variables =
        std::all_of(block.unknowns.begin(), block.unknowns.end(), [](const Term& u) { return u.ref.is_variable(); });
    if (!over_variables || (!block.has_products && !block.has_negative)) continue;
    const LowerRows matrix = quadratic.expand(block, 1).lower_rows;
    const Factorization factors = factor_semidefinite(matrix);
    if (factors.negative_direction.empty()) continue;
    const auto culprit = std::find_if(block.terms.begin(), block.terms.end(), [&](const Term& t) {
      return t.coefficient < 0 || algebra.graph.is(t.ref, Graph::Op::product);
    });
    DownwardCurve curve{{}, culprit->site, negative_eigenvalue(matrix, factors.negative_direction)};
    for (const Entry& entry : factors.negative_direction)
      curve.direction.push_back(entry.value * block.unknowns[entry.index]);
    return curve;
  }
  return std::nullopt;
}

}  // namespace conifer
