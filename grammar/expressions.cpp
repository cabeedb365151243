// Expressions, from the loosest operator to the tightest. One grammar serves numbers, text, sets and logic; the
// frontend checks the types. No rule backtracks over an operand, so parsing takes linear time.

#include "grammar/spirit.hpp"

namespace conifer::grammar {
namespace {

using syntax::Expr;
using syntax::Op;

/// Makes `left` into `left op right`. Associative operators gather their operands in one node, which keeps a sum of a
/// million terms flat.
void combine(Op op, Expr& left, Expr right) {
  const bool gathers = op == Op::sum || op == Op::concatenate || op == Op::logical_and || op == Op::logical_or;
  if (!gathers || left.op != op) left = wrap(op, std::move(left));
  add_operand(left, std::move(right));
}

void chain(Expr& left, Expr comparand) {
  const bool after_comma = comparand.number != 0;
  const auto is_bound = [](Op op) { return op == Op::less_equal || op == Op::greater_equal; };
  if (comparand.op != left.op) {
    if (!after_comma || !is_bound(left.op) || !is_bound(comparand.op)) {
      fail(comparand.operands[0].span, "the comparisons of a chain must point the same way, as in `0 <= x <= 1`");
    }
    // MathProg's manual also writes that as `x, >= 0, <= 1`.
    std::swap(left.operands[0], left.operands[1]);
    left.op = comparand.op;
  }
  add_operand(left, std::move(comparand.operands[0]));
}

template <Op Kind>
constexpr auto binary = [](auto& c) { combine(Kind, x3::_val(c), std::move(x3::_attr(c))); };
template <Op Kind>
constexpr auto unary = [](auto& c) { x3::_val(c) = wrap(Kind, std::move(x3::_attr(c))); };
template <Op Kind>
constexpr auto becomes = mark<&Expr::op, Kind>;
template <Op Kind>
constexpr auto named = [](auto& c) {
  x3::_val(c).op = Kind;
  x3::_val(c).span = x3::_attr(c).span;
  x3::_val(c).text = std::move(x3::_attr(c).text);
};
constexpr auto append = [](auto& c) { add_operand(x3::_val(c), std::move(x3::_attr(c))); };
constexpr auto negated = [](auto& c) { x3::_val(c) = wrap(Op::logical_not, std::move(x3::_val(c))); };
constexpr auto suffixed = [](auto& c) {
  x3::_val(c) = wrap(Op::suffix, std::move(x3::_val(c)));
  x3::_val(c).text = std::move(x3::_attr(c).text);
};
constexpr auto condition = [](auto& c) { add_operand(x3::_val(c), wrap(Op::condition, std::move(x3::_attr(c)))); };
// `comparand` delivers its relation wrapped around the right side, with `number` 1 after a comma.
constexpr auto compared = [](auto& c) { combine(x3::_attr(c).op, x3::_val(c), std::move(x3::_attr(c).operands[0])); };
constexpr auto chained = [](auto& c) { chain(x3::_val(c), std::move(x3::_attr(c))); };
constexpr auto implied = [](auto& c) {
  std::swap(x3::_val(c), x3::_attr(c));
  const Span whole{x3::_attr(c).span.begin, x3::_val(c).span.end};
  combine(Op::implies, x3::_val(c), std::move(x3::_attr(c)));
  x3::_val(c).span = whole;
};
constexpr auto tupled = [](auto& c) { x3::_val(c) = wrap(Op::tuple, std::move(x3::_val(c))); };
/// A tuple ends the operand of `pnorm{i in I} (x[i], 3)`, so that a `* 2` after it applies to the norm.
constexpr auto not_a_tuple = x3::eps[([](auto& c) { x3::_pass(c) = x3::_val(c).op != Op::tuple; })];

constexpr x3::rule<struct ImplicationTag, Expr> implication{"an expression"};
constexpr x3::rule<struct DisjunctionTag, Expr> disjunction{"an expression"};
constexpr x3::rule<struct ConjunctionTag, Expr> conjunction{"an expression"};
constexpr x3::rule<struct NegationTag, Expr> negation{"an expression"};
constexpr x3::rule<struct ComparisonTag, Expr> comparison{"an expression"};
constexpr x3::rule<struct ComparandTag, Expr> comparand{"a comparison"};
constexpr x3::rule<struct UnionsTag, Expr> unions{"an expression"};
constexpr x3::rule<struct IntersectionsTag, Expr> intersections{"a set"};
constexpr x3::rule<struct CrossesTag, Expr> crosses{"a set"};
constexpr x3::rule<struct RangeTag, Expr> range{"a set"};
constexpr x3::rule<struct ConcatenationTag, Expr> concatenation{"an expression"};
constexpr x3::rule<struct SumTag, Expr> sum{"an expression"};
constexpr x3::rule<struct SubtrahendTag, Expr> subtrahend{"an expression"};
constexpr x3::rule<struct ProductTag, Expr> product{"an expression"};
constexpr x3::rule<struct FactorTag, Expr> factor{"an expression"};
constexpr x3::rule<struct PrimaryTag, Expr> primary{"an expression"};
constexpr x3::rule<struct NumbersTag, Expr> numbers{"a list of numbers"};
constexpr x3::rule<struct ListItemTag, Expr> list_item{"a number, or an indexing expression and a number"};
constexpr x3::rule<struct BracesTag, Expr> braces{"an indexing expression such as `{i in I}`"};
constexpr x3::rule<struct SubscriptedTag, Expr> subscripted{"a name"};
constexpr x3::rule<struct SuffixedNameTag, Expr> suffixed_name{"a name"};

bool parse_factor(Iterator& first, Iterator last, State& state, Expr& out);
bool parse_negation(Iterator& first, Iterator last, State& state, Expr& out);
bool parse_implication(Iterator& first, Iterator last, State& state, Expr& out);
bool parse_primary(Iterator& first, Iterator last, State& state, Expr& out);
bool parse_count(Iterator& first, Iterator last, State& state, Expr& out);

/// Matches `atleast`, `atmost` or `exactly` before a number and braces. Anywhere else, these are free to be names.
bool parse_counter(Iterator& first, Iterator last, State& state, syntax::Name& out) {
  const std::string_view text = ahead(first, last);
  const std::string_view word = text.substr(0, lexical::scan_name(text));
  if (word != "atleast" && word != "atmost" && word != "exactly") return false;
  const Iterator end = text.data() + word.size();
  std::string_view rest = ahead(end, last);
  const std::string_view next = rest.substr(0, lexical::scan_name(rest));
  if (next.empty() ? !rest.starts_with('(') && lexical::scan_number(rest) == 0 : lexical::is_reserved(next))
    return false;
  while (!rest.empty() && !rest.starts_with('{') && !rest.starts_with(';'))
    rest = ahead(rest.data() + lexical::scan_token(rest), last);
  if (!rest.starts_with('{')) return false;
  out = {std::string(word), state.span(text.data(), end)};
  first = end;
  return true;
}

/// Matches `numberof` before a value and `in (`. Anywhere else, it is free to be a name.
bool parse_number_of(Iterator& first, Iterator last, State& state, syntax::Name& out) {
  constexpr std::string_view word = "numberof";
  const std::string_view text = ahead(first, last);
  if (text.substr(0, lexical::scan_name(text)) != word) return false;
  std::string_view rest = ahead(text.data() + word.size(), last);
  const std::string_view next = rest.substr(0, lexical::scan_token(rest));
  if (lexical::is_reserved(next) || (lexical::scan_symbol(rest) == next.size() && next != "(")) return false;
  out = {std::string(word), state.span(text.data(), text.data() + word.size())};
  first = text.data() + word.size();
  return true;
}

/// What follows `$`, as a call of the function of that name. An environment may go before the option.
bool parse_option_name(Iterator& first, Iterator last, State& state, Expr& out) {
  Expr spelling;
  if (!parse_reference(first, last, state, spelling)) return false;
  Expr text{.op = Op::text, .span = spelling.span, .text = spelling.text, .operands = {}};
  if (spelling.op == Op::suffix) text.text = spelling.operands[0].text + "." + spelling.text;
  if (!(spelling.op == Op::suffix ? spelling.operands[0] : spelling).operands.empty())
    fail(spelling.span, "`$` takes no subscripts; make that environment the current one first");
  out = wrap(Op::call, std::move(text));
  out.text = "$";
  return true;
}

/// Matches the name of an iterated operator, which is any word before an indexing expression.
bool parse_iterator(Iterator& first, Iterator last, State& state, syntax::Name& out) {
  const std::string_view text = ahead(first, last);
  const std::string_view spelling = text.substr(0, lexical::scan_name(text));
  if (spelling.empty() || (lexical::is_reserved(spelling) && spelling != "union" && spelling != "inter")) return false;
  const Iterator end = text.data() + spelling.size();
  const std::string_view rest = ahead(end, last);
  if (!rest.starts_with('{') || (state.block_follows && lexical::scan_braces(rest) == 0)) return false;
  if (state.braces_follow && spelling != "sum" && spelling != "min" && spelling != "max") return false;
  out = {std::string(spelling), state.span(text.data(), end)};
  first = end;
  return true;
}

// Every cycle of the grammar passes through one of these four, which count the depth.
constexpr Unit<Expr> nested_implication{"an expression", parse_implication};
constexpr Unit<Expr> nested_primary{"a variable, or an expression in parentheses", parse_primary};
constexpr Unit<Expr> nested_factor{"an expression", parse_factor};
constexpr Unit<Expr> nested_negation{"an expression", parse_negation};
constexpr Unit<syntax::Name> iterator{"an operator", parse_iterator};
constexpr Unit<syntax::Name> counter{"an operator", parse_counter};
constexpr Unit<Expr> count{"a number", parse_count};
constexpr Unit<syntax::Name> counted_value{"an operator", parse_number_of};
constexpr Unit<Expr> option_name{"the name of an option", parse_option_name};
constexpr Unit<double> number{"a number", parse_number};

const auto implication_def = disjunction[take] >> -(("==>"_t > nested_implication[binary<Op::implies>] >
                                                     -("else"_t > nested_implication[append])) |
                                                    ("<==>"_t > nested_implication[binary<Op::equivalent>]) |
                                                    ("<=="_t > nested_implication[implied]));
const auto disjunction_def = conjunction[take] >> *(("or"_t | "||"_t) > conjunction[binary<Op::logical_or>]);
const auto conjunction_def = negation[take] >> *(("and"_t | "&&"_t) > negation[binary<Op::logical_and>]);
const auto negation_def = spanned((("not"_t | "!"_t) > nested_negation[unary<Op::logical_not>]) | comparison[take]);

// MathProg allows a comma before the relation of a constraint.
const auto comparand_def = (-","_t[mark<&Expr::number, 1>] >> relation[into<&Expr::op>]) > unions[append];
const auto membership = ("in"_t > unions[binary<Op::in>]) | ("within"_t > unions[binary<Op::within>]);
const auto comparison_def = unions[take] >> -((comparand[compared] >> -comparand[chained]) | membership |
                                              (("not"_t | "!"_t) >> membership >> x3::eps[negated]));

const auto unions_def = intersections[take] >> *(("union"_t > intersections[binary<Op::set_union>]) |
                                                 ("diff"_t > intersections[binary<Op::difference>]) |
                                                 ("symdiff"_t > intersections[binary<Op::symmetric_difference>]));
const auto intersections_def = crosses[take] >> *("inter"_t > crosses[binary<Op::intersection>]);
const auto crosses_def = range[take] >> *("cross"_t > range[binary<Op::cross>]);
const auto range_def = concatenation[take] >>
                       -(".."_t > concatenation[binary<Op::range>] > -("by"_t > concatenation[append]));
const auto concatenation_def = sum[take] >> *("&"_t > sum[binary<Op::concatenate>]);

const auto subtrahend_def = spanned("-"_t > product[unary<Op::negate>]);
const auto sum_def = product[take] >> *(("+"_t > product[binary<Op::sum>]) | subtrahend[binary<Op::sum>] |
                                        ("less"_t > product[binary<Op::positive_difference>]));
const auto product_def = nested_factor[take] >> *(not_a_tuple >> (("*"_t > nested_factor[binary<Op::multiply>]) |
                                                                  ("/"_t > nested_factor[binary<Op::divide>]) |
                                                                  ("div"_t > nested_factor[binary<Op::quotient>]) |
                                                                  ("mod"_t > nested_factor[binary<Op::remainder>])));
const auto factor_def =
    spanned(("-"_t > nested_factor[unary<Op::negate>]) | ("+"_t > nested_factor[take]) |
            (primary[take] >> -((not_a_tuple >> ("^"_t | "**"_t)) > nested_factor[binary<Op::power>])));

const auto items = expression[append] >> *(","_t > expression[append]);
const auto arguments = expression_item[append] >> *(","_t > expression_item[append]);
const auto parenthesized = "("_t > expression[take] > -((","_t >> x3::eps[tupled]) > items) > ")"_t;

// `{if test}` is AMPL's indexing expression without indices; it reads as a conditional that has no `then`.
const auto conditional = "if"_t[becomes<Op::conditional>] > expression[append] >
                         ((&"}"_t)[becomes<Op::condition>] |
                          (x3::eps > "then"_t > unions[append] > -("else"_t > unions[append])));

// An iterated operator takes an operand of the next tighter level.
const auto iterator_head = iterator[named<Op::iterated>] >> braces[append];
const auto iterated = ((&("forall"_t | "exists"_t) >> iterator_head) > conjunction[append]) |
                      ((&"count"_t >> iterator_head) > nested_primary[append]) |
                      (counter[named<Op::counted>] > count[append] > braces[append] > nested_negation[append]) |
                      ((&"union"_t >> iterator_head) > intersections[append]) |
                      ((&"inter"_t >> iterator_head) > crosses[append]) |
                      ((&"setof"_t >> iterator_head) > concatenation[append]) | (iterator_head > product[append]);

const auto list_item_def = spanned((braces[unary<Op::iterated>] > sum[append]) | sum[take]);
const auto numbers_def = spanned(x3::eps[becomes<Op::tuple>] >> -(list_item[append] >> *(","_t > list_item[append])));
const auto slopes =
    "<<"_t[becomes<Op::slopes>] > numbers[append] > ";"_t > numbers[append] > ">>"_t > nested_primary[append];

const auto call = (&(name >> "("_t) >> name[named<Op::call>]) > "("_t > -arguments > ")"_t;
const auto number_of = counted_value[named<Op::call>] > operand[append] > "in"_t > "("_t > arguments > ")"_t;
const auto option_text = "$"_t > option_name[take];

const auto primary_def =
    spanned(number[into<&Expr::number>] | string[named<Op::text>] | parenthesized | braces[take] | conditional |
            slopes | number_of | option_text | iterated | call | suffixed_name[take]);

const auto braces_def = spanned("{"_t[becomes<Op::braces>] > -items > -(":"_t > expression[condition]) > "}"_t);
const auto subscripted_def = spanned(name[named<Op::name>] >> -("["_t > items > "]"_t));
const auto suffixed_name_def = spanned(subscripted[take] >> -("."_t >> name[suffixed]));

BOOST_SPIRIT_DEFINE(implication, numbers, list_item, disjunction, conjunction, negation, comparison, comparand, unions,
                    intersections, crosses, range, concatenation, sum, subtrahend, product, factor, primary, braces,
                    subscripted, suffixed_name)

bool parse_factor(Iterator& first, Iterator last, State& state, Expr& out) {
  const Nesting nesting(state, first, last);
  return run(factor, first, last, state, out);
}

bool parse_negation(Iterator& first, Iterator last, State& state, Expr& out) {
  const Nesting nesting(state, first, last);
  return run(negation, first, last, state, out);
}

bool parse_implication(Iterator& first, Iterator last, State& state, Expr& out) {
  const Nesting nesting(state, first, last);
  return run(implication, first, last, state, out);
}

bool parse_primary(Iterator& first, Iterator last, State& state, Expr& out) {
  const Nesting nesting(state, first, last);
  return run(primary, first, last, state, out);
}

bool parse_count(Iterator& first, Iterator last, State& state, Expr& out) {
  State own = state;
  own.braces_follow = true;
  return run(sum, first, last, own, out);
}

}  // namespace

void add_operand(Expr& node, Expr child) {
  node.depth = std::max(node.depth, child.depth + 1);
  if (node.depth > limits::nesting) fail_too_deep(child.span);
  node.span.end = child.span.end;
  node.operands.push_back(std::move(child));
}

Expr wrap(Op op, Expr child) {
  Expr node;
  node.op = op;
  node.span = child.span;
  add_operand(node, std::move(child));
  return node;
}

bool parse_expression(Iterator& first, Iterator last, State& state, Expr& out) {
  return run(implication, first, last, state, out);
}
bool parse_operand(Iterator& first, Iterator last, State& state, Expr& out) {
  return run(unions, first, last, state, out);
}
bool parse_reference(Iterator& first, Iterator last, State& state, Expr& out) {
  return run(suffixed_name, first, last, state, out);
}
bool parse_indexing(Iterator& first, Iterator last, State& state, Expr& out) {
  return run(braces, first, last, state, out);
}

}  // namespace conifer::grammar
