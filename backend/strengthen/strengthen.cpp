#include "backend/strengthen/strengthen.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "backend/interior/interior_point.hpp"
#include "backend/strengthen/on_off_cones.hpp"
#include "backend/strengthen/perspective.hpp"

namespace conifer {
namespace {

/// The weights move this share of the way to each relaxation's gains. Longer steps make the relaxation flee to the
/// variables whose diagonal was given up.
constexpr double damping = 0.15;
constexpr int most_reweighings = 8;
/// The operations that the rounds may take together.
constexpr double reweighing_work = 3e9;
/// These roots only rank formulations.
constexpr double root_accuracy = 1e-7;
/// A smaller share of a switch, or of a bound, is the error of such a root.
constexpr double root_error = 1e-5;

class Strengthener {
 public:
  Strengthener(const ConicProblem& problem, const Switches& switches, Strengthen choice, Budget& budget)
      : switches_(switches), choice_(choice), budget_(budget), separable_(problem) {
    const bool in_pairs = choice == Strengthen::blocks || choice == Strengthen::hull;
    const std::vector<int> pressures = find_pressures(problem);
    for (auto& [cone, members] : separable_.take_cones()) {
      std::optional<Quadratic> quadratic = as_quadratic(cone.kind, members);
      if (take_perspective(cone, members, switches, pressures)) {
        ++perspectives_;
      } else if (quadratic && can_gain(*quadratic)) {
        Extraction extraction(quadratic->bases, quadratic->has_constant_scale(), gifts(in_pairs));
        extraction.deepen(budget);
        if (extraction.size() > 0) {
          quadratics_.emplace_back(std::move(*quadratic), std::move(extraction));
          continue;
        }
      }
      separable_.add_cone(cone.kind, std::move(members), cone.weights);
    }
  }

  [[nodiscard]] bool has_quadratics() const { return !quadratics_.empty(); }
  [[nodiscard]] bool is_dense() const {
    return std::ranges::any_of(quadratics_, [](const auto& part) { return part.second.is_dense(); });
  }
  [[nodiscard]] int rounds() const {
    double work = 1;
    for (const auto& [quadratic, extraction] : quadratics_) work += 150 * std::pow(extraction.size(), 3);
    work += 3e3 * static_cast<double>(separable_.rows.nonzeros() + separable_.members.nonzeros());
    return static_cast<int>(std::min<double>(most_reweighings, reweighing_work / work));
  }

  /// With only the cones over one switch strengthened.
  [[nodiscard]] Strengthened without_extraction() const {
    Strengthened result{{separable_, {}}, {.perspectives = perspectives_}};
    for (const auto& [quadratic, extraction] : quadratics_)
      result.extension.bound_squares(quadratic.bases, quadratic.head, quadratic.scale);
    return result;
  }

  /// With `pairs`, blocks of that kind are taken from what the extractions leave.
  Strengthened build(Strengthen pairs = Strengthen::none) {
    const bool hulls = choice_ == Strengthen::hull || pairs == Strengthen::hull;
    Strengthened result{{separable_, {}}, {.perspectives = perspectives_, .hulls = hulls}};
    OnOffCones cones(result.extension, switches_,
                     result.account.hulls ? OnOffCones::Pairs::hull : OnOffCones::Pairs::surfaces);
    shares_.clear();
    for (const auto& [quadratic, extraction] : quadratics_) {
      Decomposition parts = extraction.decomposition();
      if (pairs != Strengthen::none) add_pairs(parts, quadratic.has_constant_scale());
      shares_.push_back(cones.add(quadratic, parts));
      ++result.account.quadratics;
      result.account.variables += extraction.size();
      result.account.pairs += static_cast<int>(std::ranges::count_if(parts.blocks, &Block::is_pair));
    }
    return result;
  }

  /// The best of some rounds, each with weights from the relaxation of the last.
  Strengthened reweigh(int rounds) {
    std::optional<Strengthened> best;
    auto best_quadratics = quadratics_;
    for (int round = 0;; ++round) {
      Strengthened trial = build();
      const ConicResult root = solve_conic(trial.extension.problem, budget_, root_accuracy);
      trial.account.bound = root.kind == ConicResult::Kind::infeasible ? infinity : root.bound;
      if (!best || trial.account.bound > best->account.bound) {
        best = std::move(trial);
        best_quadratics = quadratics_;
      }
      if (round >= rounds || root.kind != ConicResult::Kind::optimal) {
        quadratics_ = std::move(best_quadratics);
        return std::move(*best);
      }
      for (std::size_t k = 0; k < quadratics_.size(); ++k) {
        std::vector<double> gains(separable_.variable_count());
        for (const auto [j, z] : shares_[k](root.x))
          gains[j] = z > root_error && z < 1 - root_error ? root.x[j] * root.x[j] * (1 / z - 1) : 0;
        quadratics_[k].second.learn(gains, damping, 6);
      }
    }
  }

 private:
  [[nodiscard]] std::vector<Gift> gifts(bool in_pairs) const {
    std::vector<Gift> all;
    for (int j = 0; j < std::ssize(switches_); ++j) {
      const std::optional<Switch>& own = switches_[j];
      const bool gives = own && own->rest == 0;
      const bool pairs =
          gives && in_pairs && own->range.nonnegative() && std::isfinite(own->range.upper) && own->binary != j;
      all.push_back(pairs ? Gift::pair : gives ? Gift::diagonal : Gift::nothing);
    }
    return all;
  }

  void add_pairs(Decomposition& parts, bool has_constant_scale) {
    Extraction extraction(std::move(parts.bases), has_constant_scale, gifts(true));
    extraction.deepen(budget_);
    Decomposition rest = extraction.decomposition();
    parts.bases = std::move(rest.bases);
    parts.linear.add(rest.linear);
    parts.blocks.insert(parts.blocks.end(), rest.blocks.begin(), rest.blocks.end());
  }

  /// Under a variable scale, squares of binaries gain too little from McCormick's rows to pay for them.
  [[nodiscard]] bool can_gain(const Quadratic& quadratic) const {
    const auto has_continuous = [&](const Affine& base) {
      return std::ranges::any_of(
          base.terms, [&](const Entry& e) { return switches_[e.index] && switches_[e.index]->binary != e.index; });
    };
    return quadratic.spans_switches(switches_) &&
           (quadratic.has_constant_scale() || std::ranges::any_of(quadratic.bases, has_continuous));
  }

  const Switches& switches_;
  Strengthen choice_;
  Budget& budget_;
  ConicProblem separable_;  ///< The problem without the quadratics.
  int perspectives_ = 0;
  std::vector<std::pair<Quadratic, Extraction>> quadratics_;
  std::vector<std::function<std::vector<Entry>(Point)>> shares_;  ///< Of the last problem that was built.
};

/// Extraction makes the LP larger, so it has to raise the bound. Hulls make it much larger, so they have to double the
/// gain.
Strengthened choose(const ConicProblem& problem, const Switches& switches, Strengthener& diagonal, Budget& budget) {
  Strengthened plain = diagonal.without_extraction();
  if (!diagonal.has_quadratics()) return plain;
  const double base = plain.account.bound = solve_conic(plain.extension.problem, budget, root_accuracy).bound;
  Strengthened best = diagonal.reweigh(0);
  const auto gain = [&](const Strengthened& trial) { return trial.account.bound - base; };
  const double noise = root_error * std::abs(base) + root_accuracy;
  if (diagonal.is_dense() && gain(best) > noise && diagonal.rounds() > 0) best = diagonal.reweigh(diagonal.rounds());
  if (diagonal.is_dense() && diagonal.rounds() == most_reweighings) {
    Strengthened hulls = Strengthener(problem, switches, Strengthen::hull, budget).reweigh(0);
    if (gain(hulls) > 2 * gain(best) + 10 * noise) best = std::move(hulls);
  }
  return gain(best) > noise ? std::move(best) : std::move(plain);
}

/// Pairs that are taken from the whole matrix are often the strongest, but nothing makes them so. Those taken from what
/// the best diagonal leaves can only add to it.
Strengthened with_pairs(const ConicProblem& problem, const Switches& switches, Strengthen choice, Budget& budget) {
  Strengthener diagonal(problem, switches, Strengthen::perspective, budget);
  Strengthened whole = Strengthener(problem, switches, choice, budget).reweigh(0);
  if (diagonal.is_dense()) diagonal.reweigh(diagonal.rounds());
  Strengthened on_top = diagonal.build(choice);
  on_top.account.bound = solve_conic(on_top.extension.problem, budget, root_accuracy).bound;
  return whole.account.bound > on_top.account.bound ? std::move(whole) : std::move(on_top);
}

Strengthened as_chosen(const ConicProblem& problem, const Switches& switches, Strengthen choice, Budget& budget) {
  if (choice == Strengthen::blocks || choice == Strengthen::hull) return with_pairs(problem, switches, choice, budget);
  Strengthener diagonal(problem, switches, choice, budget);
  if (choice == Strengthen::automatic) return choose(problem, switches, diagonal, budget);
  return diagonal.is_dense() ? diagonal.reweigh(diagonal.rounds()) : diagonal.build();
}

std::string counted(int count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace

std::string Strengthening::describe(double objective_unit) const {
  std::vector<std::string> parts;
  if (perspectives > 0) parts.push_back(fmt::format("the perspective of {}", counted(perspectives, "cone")));
  if (quadratics > 0) {
    const std::string blocks =
        fmt::format(", with {} on {}", hulls ? "hulls" : "cutting surfaces", counted(pairs, "block"));
    parts.push_back(fmt::format("the diagonal of {} over {}{}", counted(quadratics, "quadratic"),
                                counted(variables, "switched variable"), pairs > 0 ? blocks : ""));
  }
  std::string text = fmt::format("Strengthened: {}", fmt::join(parts, ", and "));
  if (std::isfinite(plain_bound) && std::isfinite(bound))
    text += fmt::format("\nThat moves the root bound from {:.6g} to {:.6g}", objective_unit * plain_bound + 0.0,
                        objective_unit * bound + 0.0);
  return text;
}

std::optional<Strengthened> strengthen(const ConicProblem& problem, const Switches& switches, Strengthen choice,
                                       Budget& budget) {
  Strengthened result = as_chosen(problem, switches, choice, budget);
  if (result.account.perspectives + result.account.quadratics == 0) return std::nullopt;
  return result;
}

}  // namespace conifer
