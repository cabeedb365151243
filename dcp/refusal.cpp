#include "dcp/refusal.hpp"

#include <algorithm>
#include <utility>

#include "dcp/counterexample.hpp"
#include "dcp/explanation.hpp"
#include "dcp/spellings/monomials.hpp"
#include "dcp/spellings/quadratics.hpp"
#include "frontend/model/expression_text.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {
namespace {

/// Lists in messages end after this many items.
constexpr std::size_t most_listed = 6;

/// Finds the smallest part of a row that breaks a rule, and says which.
class Refusal {
 public:
  Refusal(ConvexModel& model, const Part& part)
      : model_(model),
        part_(part),
        instance_(model.instance()),
        graph_(model.graph()),
        analysis_(model.analysis()),
        text_(model.text(3)) {}

  Diagnostic explain() {
    const bool is_objective = !part_.row;
    descend({part_.form.body, part_.site}, part_.needed(), top_rule());
    const Row own =
        is_objective ? Row{instance_.objective, part_.form.lower, part_.form.upper} : instance_.rows[*part_.row];
    // With discrete constructs in it, a row is not meant to be convex, so a counterexample would prove nothing.
    const auto counterexample = part_.origin == Part::Origin::written
                                    ? find_counterexample(*instance_.graph, own, is_objective, analysis_)
                                    : std::nullopt;
    const bool is_inside = part_.origin == Part::Origin::condition;
    const std::string_view wanted = is_objective && !is_inside ? name_of(part_.needed()) : "convex";
    const std::string subject =
        is_objective ? "the objective " + instance_.objective_name : "the constraint " + instance_.row_name(*part_.row);
    const bool is_refuted =
        counterexample || (is_objective && curves_downward_ && part_.origin == Part::Origin::written);
    result_.message = fmt::format("{}{} {} {}: {}", is_inside ? "a condition in " : "", subject,
                                  is_refuted ? "is not" : "could not be proven", wanted, result_.message);
    if (!instance_.has_legible_source) {
      const ExpressionText text(instance_, *instance_.graph, atom_functions(), most_listed);
      result_.notes.insert(result_.notes.begin(), {"it reads " + (is_objective ? text.of(own.body) : text.of(own))});
    }
    if (counterexample && !curves_downward_) add_note(describe(*counterexample, is_objective));
    if (is_inside)
      add_note("a condition that is negated, tested by `if` or before `==>` must have a convex negation too");
    return std::move(result_);
  }

 private:
  [[nodiscard]] std::string top_rule() const {
    if (!part_.row && part_.origin != Part::Origin::condition)
      return instance_.maximize ? "what is maximised must be concave" : "what is minimised must be convex";
    if (part_.needed() == Curvature::affine) return "an equation, or a constraint with two sides, must be affine";
    return "the smaller side of an inequality must be convex, and the larger side concave";
  }

  static std::string on_off_rule(Curvature needed) {
    if (needed == Curvature::affine)
      return "in an equation, or a constraint with two sides, what a binary multiplies must be piecewise linear";
    return fmt::format("a binary only switches a term on and off, so with its factor this term must be {}",
                       name_of(needed));
  }

  void add_note(std::string message, Site site = 0) {
    result_.notes.push_back({std::move(message), instance_.sites[site]});
  }
  void blame(Site site, std::string message) {
    result_.span = instance_.sites[site];
    result_.message = std::move(message);
  }

  /// `rule` says why the term must have the needed curvature.
  void descend(Term term, Curvature needed, const std::string& rule) {
    const Sum sum = model_.algebra().spread(term);
    const auto needs = [&](const Term& part) { return part.coefficient > 0 ? needed : opposite(needed); };
    const auto culprit = std::find_if(sum.terms.begin(), sum.terms.end(), [&](const Term& part) {
      return !fits(analysis_.curvature(part.ref), needs(part));
    });
    const Curvature own = analysis_.curvature(culprit->ref);
    if (const auto cofactor = model_.lowering()->unfit_cofactor(culprit->ref))
      return descend(cofactor->first, cofactor->second, on_off_rule(cofactor->second));
    if (const auto obstacle = model_.lowering()->obstacle(culprit->ref))
      add_note(fmt::format("with bounds on its arguments, binaries could express it; but {}", *obstacle));
    if (is_quadratic_term(model_.algebra(), culprit->ref) && needed != Curvature::affine &&
        blame_quadratic(term, needed, rule))
      return;
    if (own != Curvature::unknown) {
      blame(culprit->site,
            fmt::format("{}; this {} is {}{}", rule, sum.terms.size() > 1 ? "term" : "one", name_of(own),
                        culprit->coefficient < 0 && needed != Curvature::affine ? ", and is subtracted" : ""));
      if (needed == Curvature::affine && rule == top_rule())
        add_note("if the objective pushes against one side only, that inequality alone will do");
    } else if (graph_.is(culprit->ref, Graph::Op::call)) {
      descend_into_call(*culprit);
    } else {
      blame_operator(*culprit);
    }
  }

  bool blame_quadratic(Term term, Curvature needed, const std::string& rule) {
    Algebra& algebra = model_.algebra();
    const Sum sum = algebra.spread((needed == Curvature::convex ? 1 : -1) * term);
    const auto is_quadratic = [&](const Term& t) { return is_quadratic_term(algebra, t.ref); };
    const auto first = std::find_if(sum.terms.begin(), sum.terms.end(), is_quadratic);
    const bool lone_square = std::count_if(first, sum.terms.end(), is_quadratic) == 1 &&
                             algebra.is_call(first->ref, atom::square) && graph_.operands(first->ref).size() == 1;
    const auto curve = lone_square ? std::nullopt : downward_curve(algebra, sum);
    if (!curve) return false;
    std::vector<Term> steps = curve->direction;
    std::stable_sort(steps.begin(), steps.end(),
                     [](const Term& a, const Term& b) { return std::abs(a.coefficient) > std::abs(b.coefficient); });
    const double unit = steps[0].coefficient;
    blame(curve->site, fmt::format("{}; this quadratic is not", rule));
    add_note(fmt::format("it curves {} in the direction {}", needed == Curvature::convex ? "downward" : "upward",
                         listed(steps.size(), [&](std::size_t k) {
                           return fmt::format("{}: {}", text_.of(steps[k].ref),
                                              format_number(steps[k].coefficient / unit, 6));
                         })));
    describe_eigenvalue(curve->eigenvalue, needed);
    curves_downward_ =
        term.ref == part_.form.body &&
        std::all_of(sum.terms.begin(), sum.terms.end(),
                    [&](const Term& t) { return t.ref.is_variable() || is_quadratic(t); }) &&
        std::none_of(steps.begin(), steps.end(), [&](const Term& t) { return analysis_.range(t.ref).is_point(); });
    if (part_.row && term.ref == part_.form.body) suggest_signs_for_cone(sum);
    return true;
  }

  void describe_eigenvalue(const NegativeEigenvalue& eigenvalue, Curvature needed) {
    // Beyond this share of the greatest eigenvalue, nobody should think of rounding.
    constexpr double conceivable_share = 0.02;
    const bool is_least = needed == Curvature::convex;
    add_note(fmt::format("its {} eigenvalue is {}{}", is_least ? "least" : "greatest",
                         eigenvalue.is_exact ? ""
                         : is_least          ? "at most "
                                             : "at least ",
                         format_number((is_least ? 1 : -1) * eigenvalue.value, 3)));
    if (eigenvalue.share > 0 && eigenvalue.share <= conceivable_share)
      add_note(fmt::format("if that comes only from rounded data, `--convexity-tolerance {}` repairs it",
                           format_number(std::pow(10, std::floor(std::log10(*eigenvalue.share)) + 1), 1)));
  }

  void suggest_signs_for_cone(const Sum& sum) {
    std::vector<Term> heads;
    std::copy_if(sum.terms.begin(), sum.terms.end(), std::back_inserter(heads),
                 [&](const Term& t) { return t.coefficient < 0 && is_quadratic_term(model_.algebra(), t.ref); });
    if (heads.size() != 1) return;
    for (const Term& factor : model_.algebra().operands(heads[0].ref))
      suggest_sign(factor, "squares <= t^2, squares <= u*v and u*v >= c are convex for t, u, v >= 0");
  }

  void suggest_sign(Term term, std::string_view reason) {
    if (model_.algebra().sign(term) != 0) return;
    const Term bare = model_.algebra().unwrap(term);
    const Interval range = analysis_.range(bare.ref);
    const std::string cure = bare.ref.is_variable() ? "if it cannot be negative, declare it `>= 0`"
                                                    : "bound its variables, or name it with a variable that is `>= 0`";
    add_note(fmt::format("{}; {} lies in {}: {}", reason, text_.of(bare.ref), range_text(range), cure));
  }

  void descend_into_call(Term term) {
    const Analysis::Call call = analysis_.call(term.ref);
    const std::vector<Term> arguments = model_.algebra().operands(term.ref);
    const Curvature own = call.curvature();
    if (own == Curvature::unknown) {
      blame(term.site, std::string(call.atom.condition));
      if (&call.atom == &atom::power) suggest_sign(arguments[0], "no sign is assumed");
      return;
    }
    for (std::size_t k = 0; k < arguments.size(); ++k) {
      const Monotonicity slope = call.monotonicity(k);
      const Curvature needed = required_curvature(own, slope);
      if (fits(analysis_.curvature(arguments[k].ref), needed)) continue;
      const std::string which = arguments.size() == 1 ? "its argument" : "this argument";
      descend(
          arguments[k], needed,
          fmt::format("`{}` is {} and {}{}, so {} must be {}", call.atom.function.name, name_of(own), name_of(slope),
                      slope == Monotonicity::none && arguments.size() == 1 ? " over " + range_text(call.ranges[k]) : "",
                      which, name_of(needed)));
      const Sum inner = model_.algebra().spread(arguments[k]);
      if (&call.atom == &atom::sqrt && is_quadratic_term(model_.algebra(), inner.terms.back().ref))
        add_note("the root of a quadratic is accepted if the quadratic is nowhere negative");
      if (&call.atom == &atom::sqrt || &call.atom == &atom::log || &call.atom == &atom::power)
        suggest_factor_signs(arguments[k]);
      return;
    }
  }

  void suggest_factor_signs(Term term) {
    const auto monomial = as_monomial(model_.algebra(), term);
    if (!monomial || monomial->factors.size() < 2 || std::exchange(has_suggested_, true)) return;
    for (const Monomial::Factor& factor :
         std::span(monomial->factors).first(std::min(monomial->factors.size(), most_listed))) {
      if (factor.is_odd)
        suggest_sign(factor.base, "products, quotients and their powers are recognised only with known signs");
    }
  }

  void blame_operator(Term term) {
    if (graph_.is(term.ref, Graph::Op::power))
      return blame(term.site, "a power needs a constant exponent, or a positive constant as its base");
    blame(term.site, fmt::format("no rule gives the curvature of this {} of variables",
                                 graph_.is(term.ref, Graph::Op::product) ? "product" : "quotient"));
    suggest_factor_signs({term.ref, term.site});
  }

  template <typename Item>
  static std::string listed(std::size_t size, Item item) {
    std::string text;
    for (std::size_t k = 0; k < std::min(size, most_listed); ++k) text += (k > 0 ? ", " : "") + item(k);
    return "(" + text + (size > most_listed ? ", ...)" : ")");
  }

  [[nodiscard]] std::string describe(const Counterexample& points, bool is_objective) const {
    const auto point = [&](const std::vector<double>& x) {
      return listed(x.size(), [&](std::size_t k) {
        return instance_.variable_name(points.variables[k]) + " = " + format_number(x[k], 6);
      });
    };
    return fmt::format("halfway between {} and {}, {}", point(points.first), point(points.second),
                       !is_objective        ? "it is violated on a side on which it holds at both"
                       : instance_.maximize ? "it is below the mean of its values there"
                                            : "it is above the mean of its values there");
  }

  ConvexModel& model_;
  const Part& part_;
  const Instance& instance_;
  const Graph& graph_;
  Analysis& analysis_;
  ExpressionText text_;
  Diagnostic result_;
  bool curves_downward_ = false;  ///< The whole is a quadratic, with a direction that refutes it.
  bool has_suggested_ = false;
};

}  // namespace

void require_convex(ConvexModel& model) {
  ErrorList errors;
  const Family* reported = nullptr;
  for (const Part& part : model.unproven()) {
    const Family* family = part.row ? &Instance::family(model.instance().constraints, *part.row) : nullptr;
    if (family == nullptr || family != std::exchange(reported, family))
      errors.add(InputError(Refusal(model, part).explain()));
  }
  errors.throw_if_any();
}

}  // namespace conifer
