#include "dcp/exchange/nl_expressions.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "dcp/atoms/table.hpp"
#include "dcp/exchange/nl_operators.hpp"
#include "frontend/model/expression_text.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {
namespace {

Sum constant_sum(double value) {
  Sum sum;
  sum.offset = value;
  return sum;
}

Sum scaled_sum(Sum sum, double factor) {
  if (factor == 1) return sum;
  for (Term& term : sum.terms) term.coefficient *= factor;
  sum.offset *= factor;
  return sum;
}

void add_multiple(Sum& to, const Sum& other, double factor) {
  for (const Term& term : other.terms) to.terms.push_back({term.ref, term.site, factor * term.coefficient});
  to.offset += factor * other.offset;
}

bool adds_up(int code) { return code == nl::plus || code == nl::minus || code == nl::sum || code == nl::negate; }

}  // namespace

Sum NlExpressions::read(const Owner& owner) {
  owner_ = &owner;
  site_ = built_.add_site(in_.span());
  while (true) {
    for (bool is_complete = read_item(); is_complete;) {
      if (pending_.empty()) {
        Sum whole = scaled_sum(std::move(operands_[0].sum), operands_[0].is_negated ? -1 : 1);
        operands_.clear();
        whole.normalize();
        require_finite(whole, site_);
        return whole;
      }
      take_operand(pending_.back());
      is_complete = pending_.back().missing == 0;
      if (is_complete) pending_.pop_back();
    }
  }
}

void NlExpressions::add_variable(Sum& sum, int number, double factor, Site site) {
  const auto own = static_cast<int>(built_.instance.variable_count());
  const std::optional<Ref> ref = number < own ? Ref::to_variable(number) : defined[number - own];
  if (!ref) in_.fail("this variable is used before its definition");
  sum.add(graph_, {*ref, site, factor});
}

bool NlExpressions::read_item() {
  in_.expect("an expression");
  const char letter = in_.letter();
  Sum value;
  if (letter == 'o') {
    const std::size_t before = operands_.size();
    begin_operator();
    return operands_.size() > before;
  }
  if (letter == 'n') {
    value.offset = in_.real("a number");
  } else if (letter == 's' || letter == 'l') {
    value.offset = in_.integer("a whole number", letter == 's' ? 2 : 4);
  } else if (letter == 'v') {
    const int number = in_.index(built_.instance.variable_count() + defined.size(), "variable");
    ++variables_read;
    add_variable(value, number, 1, pending_.empty() ? site_ : pending_.back().site);
  } else if (letter == 'f' || letter == 'h') {
    in_.fail(fmt::format("{} {}, whose convexity cannot be known", *owner_ ? (*owner_)() : "an objective",
                         letter == 'f' ? "calls an imported function" : "has a string in it"));
  } else {
    in_.fail("expected an expression, which begins with o, n or v");
  }
  operands_.push_back({std::move(value)});
  return true;
}

/// One without operands is applied at once.
void NlExpressions::begin_operator() {
  const int code = in_.integer("the number of an operator");
  const nl::Operator* found = nl::find_operator(code);
  if (found == nullptr) in_.fail(fmt::format("the operator {} is not supported", code));
  Pending pending{code, found->operands, operands_.size(), adds_up(code) ? site_ : built_.add_site(in_.span())};
  if (found->operands == nl::Operator::list) {
    in_.expect("the number of operands");
    // Each slope is followed by a breakpoint, and the last by the variable.
    pending.missing = in_.count("the number of operands") * (code == nl::piecewise ? 2 : 1);
    const bool may_be_empty =
        code != nl::minimum && code != nl::maximum && code != nl::piecewise && code != nl::number_of;
    if (pending.missing == 0 && !may_be_empty) in_.fail("this operator needs an operand");
  }
  if (pending.missing > 0) return pending_.push_back(pending);
  operands_.push_back({code == nl::sum ? Sum() : apply(pending, {})});
}

/// Sums are gathered as they come, the shorter into the longer.
void NlExpressions::take_operand(Pending& pending) {
  --pending.missing;
  if (adds_up(pending.code)) {
    Operand& last = operands_.back();
    if (pending.missing == 0 && (pending.code == nl::minus || pending.code == nl::negate))
      last.is_negated = !last.is_negated;
    if (operands_.size() == pending.first + 1) return;
    Operand& first = operands_[pending.first];
    if (first.sum.terms.size() < last.sum.terms.size()) std::swap(first, last);
    add_multiple(first.sum, last.sum, first.is_negated == last.is_negated ? 1 : -1);
    operands_.pop_back();
  } else if (pending.missing == 0) {
    arguments_.clear();
    for (Operand& own : std::span(operands_).subspan(pending.first)) {
      arguments_.push_back(scaled_sum(std::move(own.sum), own.is_negated ? -1 : 1));
      arguments_.back().normalize();
      if (!arguments_.back().terms.empty()) require_finite(arguments_.back(), pending.site);
    }
    operands_.resize(pending.first);
    operands_.push_back({*owner_ ? apply(pending, arguments_) : Sum()});
    if (std::isnan(operands_.back().sum.offset)) require_finite(operands_.back().sum, pending.site);
  }
}

void NlExpressions::require_finite(const Sum& sum, Site site) const {
  const auto is_finite = [](const Term& term) { return std::isfinite(term.coefficient); };
  if (!*owner_ || (std::isfinite(sum.offset) && std::ranges::all_of(sum.terms, is_finite))) return;
  fail_on_file(built_.instance.sites[site], "in {}, this has no finite value", (*owner_)());
}

Sum NlExpressions::apply(const Pending& pending, std::span<Sum> x) {
  const Site site = pending.site;
  const auto apply_atom = [&](const Atom& atom) { return call(index_of(atom), x, site); };
  switch (pending.code) {
    case nl::times:
    case nl::divide:
    case nl::power:
    case nl::constant_power:
    case nl::power_of_constant: return arithmetic(pending.code, std::move(x[0]), std::move(x[1]), site);
    case nl::square: return arithmetic(nl::power, std::move(x[0]), constant_sum(2), site);
    case nl::positive_difference:
      add_multiple(x[0], std::exchange(x[1], {}), -1);
      x[0].normalize();
      return apply_atom(atom::max);
    case nl::minimum: return apply_atom(atom::min);
    case nl::maximum: return apply_atom(atom::max);
    case nl::absolute: return apply_atom(atom::abs);
    case nl::root: return apply_atom(atom::sqrt);
    case nl::decimal_logarithm: return apply_atom(atom::log10);
    case nl::logarithm: return apply_atom(atom::log);
    case nl::exponential: return apply_atom(atom::exp);
    case nl::hyperbolic_cosine: {
      Sum opposite = scaled_sum(x[0], -1);
      Sum both = apply_atom(atom::exp);
      add_multiple(both, call(index_of(atom::exp), {&opposite, 1}, site), 1);
      return scaled_sum(std::move(both), 0.5);
    }
    case nl::piecewise: return piecewise(x, site);
    case nl::count:
    case nl::number_of: return counting(pending.code, x, site);
    case nl::choice: {
      const Term test = as_condition(std::move(x[0]), site);
      if (const auto value = built_.conditions.known(test)) return std::move(x[*value ? 1 : 2]);
      x[0] = Sum(graph_, test);
      return apply_atom(atom::choice);
    }
    default:
      if (nl::find_operator(pending.code)->value != nullptr) return of_constants(pending, x);
      return {graph_, logic(pending.code, x, site)};
  }
}

Sum NlExpressions::arithmetic(int code, Sum left, Sum right, Site site) {
  if (code == nl::times && left.terms.empty()) std::swap(left, right);
  const bool is_power = code != nl::times && code != nl::divide;
  if (right.terms.empty() && !is_power)
    return scaled_sum(std::move(left), code == nl::times ? right.offset : 1 / right.offset);
  if (right.terms.empty() && (left.terms.empty() || right.offset == 0 || right.offset == 1))
    return right.offset == 1 ? left : constant_sum(std::pow(left.offset, right.offset));
  require_finite(left, site);
  require_finite(right, site);
  // Coefficients stand before a product or a quotient, as they do in a model.
  double coefficient = 1;
  const auto factor = [&](Sum& sum) {
    const bool is_lone = sum.terms.size() == 1 && sum.offset == 0;
    if (sum.terms.empty()) coefficient *= std::exchange(sum.offset, 1);
    if (is_lone) coefficient *= std::exchange(sum.terms[0].coefficient, 1);
    return is_lone ? sum.terms[0] : operand(std::move(sum), site);
  };
  const Term first = is_power ? operand(std::move(left), site) : factor(left);
  const Term second = code == nl::times ? factor(right) : operand(std::move(right), site);
  const Graph::Op op = is_power ? Graph::Op::power : code == nl::times ? Graph::Op::product : Graph::Op::quotient;
  return {graph_, {graph_.binary(op, first, second), site, coefficient}};
}

Sum NlExpressions::call(std::size_t function, std::span<Sum> x, Site site, Numbers parameters) {
  std::vector<double> values;
  for (const Sum& own : x) {
    require_finite(own, site);
    if (own.terms.empty()) values.push_back(own.offset);
  }
  if (values.size() == x.size()) return constant_sum(atom_functions()[function].value(values, parameters));
  std::vector<Term> terms;
  for (Sum& own : x) terms.push_back(operand(std::move(own), site));
  return {graph_, {graph_.call(function, terms, parameters), site}};
}

Sum NlExpressions::piecewise(std::span<Sum> x, Site site) {
  std::vector<double> parameters;
  for (const std::size_t first : {1, 0}) {
    for (std::size_t k = first; k + 1 < x.size(); k += 2) {
      require_finite(x[k], site);
      parameters.push_back(x[k].terms.empty() ? x[k].offset : std::nan(""));
    }
  }
  if (largest_magnitude(parameters) == infinity ||
      !std::ranges::is_sorted(std::span(parameters).first(x.size() / 2 - 1)))
    fail_on_file(built_.instance.sites[site], "the slopes and breakpoints must be numbers, and the latter ascend");
  if (parameters.size() == 1) return scaled_sum(std::move(x.back()), parameters[0]);
  return call(index_of(atom::slopes), x.last(1), site, parameters);
}

Sum NlExpressions::counting(int code, std::span<Sum> x, Site site) {
  Sum total;
  for (Sum& own : x.subspan(code == nl::count ? 0 : 1))
    total.add(graph_, code == nl::count ? as_condition(std::move(own), site)
                                        : comparison(nl::equal, std::move(own), x[0], site));
  return total;
}

Sum NlExpressions::of_constants(const Pending& pending, std::span<Sum> x) {
  const nl::Operator& own = *nl::find_operator(pending.code);
  if (std::ranges::all_of(x, [](const Sum& sum) { return sum.terms.empty(); }))
    return constant_sum(own.value(x.front().offset, x.back().offset));
  constexpr std::size_t shown_terms = 5;
  const ExpressionText text(built_.instance, graph_, atom_functions(), shown_terms);
  std::string arguments;
  for (Sum& sum : x) arguments += (arguments.empty() ? "" : ", ") + text.of(sum.finish(graph_));
  throw InputError(Diagnostic{
      .span = built_.instance.sites[pending.site],
      .message = fmt::format("{} could not be proven convex: it has {}({}), and `{}` can take only constants",
                             (*owner_)(), own.name, arguments, own.name),
      .subject = Subject::convexity});
}

Term NlExpressions::as_condition(Sum value, Site site) {
  const Term whole = operand(std::move(value), site);
  if (graph_.is(whole.ref, Graph::Op::call) && is_condition(atom_functions()[graph_.function(whole.ref)].construct))
    return whole;
  return built_.conditions.negated(built_.conditions.between(whole, 0, 0));
}

Term NlExpressions::comparison(int code, Sum left, const Sum& right, Site site) {
  add_multiple(left, right, -1);
  const double side = -std::exchange(left.offset, 0);
  if (std::isnan(side)) require_finite(constant_sum(side), site);
  // In `atleast k (...)` and its kin, k is on the left.
  const bool has_no_floor =
      code == nl::at_most || code == nl::greater || code == nl::count_at_least || code == nl::count_less;
  const bool has_no_ceiling =
      code == nl::at_least || code == nl::less || code == nl::count_at_most || code == nl::count_more;
  const bool is_negated = code == nl::less || code == nl::greater || code == nl::unequal || code > nl::count_exactly;
  const Term closed = built_.conditions.between(operand(std::move(left), site), has_no_floor ? -infinity : side,
                                                has_no_ceiling ? infinity : side);
  return is_negated ? built_.conditions.negated(closed) : closed;
}

Term NlExpressions::implication(Term premise, Term conclusion, Term otherwise, Site site) {
  if (const auto value = built_.conditions.known(premise)) return *value ? conclusion : otherwise;
  const std::array parts{premise, conclusion, otherwise};
  return built_.conditions.construct(Construct::implication,
                                     std::span(parts).first(built_.conditions.known(otherwise) == true ? 2 : 3), site);
}

Term NlExpressions::logic(int code, std::span<Sum> x, Site site) {
  ConditionBuilder& conditions = built_.conditions;
  std::vector<Term> parts;
  if (code == nl::all_different || code == nl::some_same) {
    if (std::pow(x.size(), 2) > limits::members)
      fail_on_file(built_.instance.sites[site], "`alldiff` of {} values has too many pairs", x.size());
    for (Sum& value : x) parts.push_back({value.finish(built_.graph), site});
    const Term all = conditions.construct(Construct::all_different, parts, site);
    return code == nl::all_different ? all : conditions.negated(all);
  }
  const bool joins = code == nl::either || code == nl::both || code == nl::is_not || code >= nl::for_all;
  if (!joins) return comparison(code, std::move(x[0]), x[1], site);
  for (Sum& own : x) parts.push_back(as_condition(std::move(own), site));
  if (code == nl::is_not) return conditions.negated(parts[0]);
  if (code == nl::implies) return implication(parts[0], parts[1], parts[2], site);
  if (code != nl::equivalent)
    return conditions.junction(code == nl::both || code == nl::for_all ? Construct::all : Construct::any, parts, site);
  if (conditions.known(parts[1])) std::swap(parts[0], parts[1]);
  if (conditions.known(parts[0])) return implication(parts[0], parts[1], conditions.negated(parts[1]), site);
  return conditions.construct(Construct::equivalence, parts, site);
}

}  // namespace conifer
