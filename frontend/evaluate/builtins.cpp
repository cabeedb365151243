#include "frontend/evaluate/builtins.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <numbers>
#include <vector>

#include <sys/resource.h>
#include <array>
#include "frontend/evaluate/calendar.hpp"
#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/evaluator.hpp"
#include "frontend/evaluate/printf.hpp"
#include "frontend/evaluate/selection.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/encoding.hpp"
#include "grammar/lexical.hpp"

namespace conifer {
namespace {

using Call = const BuiltinCall&;

// The standard library's distributions differ between implementations; these give one stream everywhere.
double uniform(Call c) { return std::ldexp(static_cast<double>(c.model.random() >> 11U), -53); }
double exponential(Call c) { return -std::log1p(-uniform(c)); }
double normal(Call c) {
  const double radius = std::sqrt(2 * exponential(c));
  return radius * std::cos(2 * std::numbers::pi * uniform(c));
}

Value uniform_between(Call c) {
  const double low = c.number(0);
  const double high = c.number(1);
  if (!(low < high)) fail(c.span, "the interval from {} to {} is empty", format_number(low), format_number(high));
  return c.result(low + (high - low) * uniform(c));
}

Value seconds_since_1970(Call c) {
  c.model.has_read_clock = true;
  return Value(static_cast<double>(std::time(nullptr)));
}

Value rounded(Call c, double (*to_integer)(double)) {
  const double scale = c.arguments.size() > 1 ? std::pow(10.0, c.integer(1)) : 1;
  const double scaled = c.number(0) * scale;
  if (!(std::abs(scaled) < 0x1p52)) return Value(c.number(0));
  const double whole = to_integer(scaled);
  return c.result(whole == 0 ? 0 : whole / scale);
}

Value substring(Call c) {
  const std::string text = c.text(0);
  const auto length = static_cast<double>(count_characters(text));
  const double from = c.integer(1);
  const double count = c.arguments.size() > 2 ? c.integer(2) : length - from + 1;
  if (from < 1 || count < 0 || from + count - 1 > length) {
    fail(c.span, "'{}' has {} characters, so there is no part from {} to {}", text, length, from, from + count - 1);
  }
  const std::string_view rest =
      std::string_view(text).substr(character_offset(text, static_cast<std::size_t>(from) - 1));
  return c.string(rest.substr(0, character_offset(rest, static_cast<std::size_t>(count))));
}

/// Of `_var`, `_con` or `_obj`, or only those that the current problem has.
template <std::size_t List, bool OnlyCurrent = false>
Value count_members(Call c) {
  Evaluator evaluator(c.model);
  std::size_t count = 0;
  for (const auto& entity : c.model.entities()) {
    const std::size_t size = generic_list_of(*entity) == List ? evaluator.members(*entity)->size() : 0;
    for (std::size_t k = 0; OnlyCurrent && k < size; ++k)
      count -= static_cast<std::size_t>(is_held(evaluator, {entity.get(), k}));
    count += size;
  }
  return Value(static_cast<double>(count));
}

Value with_digits(Call c) {
  constexpr double all_digits = 17;
  const double digits = std::min(c.integer(1), all_digits);
  return Value(digits < 1
                   ? c.number(0)
                   : lexical::to_number(format_number(c.number(0), static_cast<int>(digits))).value_or(c.number(0)));
}

/// An option that spells a number is one.
Value option_value(Call c) {
  const std::string text = c.model.option_text(c.text(0));
  const std::optional<double> number = text == "Infinity" ? HUGE_VAL : lexical::to_number(text);
  return number ? Value(*number) : c.string(text);
}

enum class Spender { last_solve, all_solves, rest };
enum class Clock { processor, elapsed, user, system };

template <Spender Who, Clock Which>
Value seconds_taken(Call c) {
  c.model.has_read_clock = true;
  Model::Times::Taken taken = Who == Spender::last_solve ? c.model.times.last_solve : c.model.times.all_solves;
  if (Who == Spender::rest) {
    const Model::Times::Taken all = time_taken(c.model);
    taken = {all.elapsed, all.user - taken.user, all.system - taken.system};
  }
  return Value(
      std::array{taken.user + taken.system, taken.elapsed, taken.user, taken.system}[static_cast<std::size_t>(Which)]);
}

}  // namespace

double to_number(Value value, const Symbols& symbols, Span span) {
  if (value.is_number()) return value.number();
  const auto number = lexical::to_amount(symbols.text(value));
  if (!number) fail(span, "a number is needed here, but this is the string '{}'", symbols.text(value));
  return *number;
}

double BuiltinCall::number(std::size_t k) const { return to_number(arguments[k], *model.symbols, span); }
std::string BuiltinCall::text(std::size_t k) const { return model.symbols->text(arguments[k]); }

double BuiltinCall::integer(std::size_t k) const {
  const double value = number(k);
  if (value != std::floor(value) || std::isinf(value))
    fail(span, "argument {} must be an integer, but is {}", k + 1, format_number(value));
  return value;
}

Value BuiltinCall::string(std::string_view result) const {
  if (result.size() > limits::text_bytes)
    fail(span, "this string is longer than {} bytes, which is the limit", limits::text_bytes);
  return model.symbols->intern(result);
}

Value BuiltinCall::result(double number) const {
  const bool from_infinity =
      std::any_of(arguments.begin(), arguments.end(), [](Value v) { return v.is_number() && std::isinf(v.number()); });
  if (std::isnan(number) || (std::isinf(number) && !from_infinity)) {
    fail(span, "this {} at {}", std::isnan(number) ? "is not defined" : "has no finite value",
         model.symbols->literal(arguments));
  }
  return Value(number);
}

Model::Times::Taken time_taken(const Model& model) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const auto seconds = [](timeval time) {
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
  };
  return {std::chrono::duration<double>(std::chrono::steady_clock::now() - model.born).count(), seconds(usage.ru_utime),
          seconds(usage.ru_stime)};
}

std::span<const Builtin> builtins() {
  using enum Builtin::Kind;
  static const std::vector<Builtin> table{
      {"ceil", 1, 1, [](Call c) { return c.result(std::ceil(c.number(0))); }},
      {"floor", 1, 1, [](Call c) { return c.result(std::floor(c.number(0))); }},
      {"round", 1, 2, [](Call c) { return rounded(c, [](double x) { return std::floor(x + 0.5); }); }},
      {"trunc", 1, 2, [](Call c) { return rounded(c, [](double x) { return std::trunc(x); }); }},
      {"precision", 2, 2, with_digits},
      {"sin", 1, 1, [](Call c) { return c.result(std::sin(c.number(0))); }},
      {"cos", 1, 1, [](Call c) { return c.result(std::cos(c.number(0))); }},
      {"tan", 1, 1, [](Call c) { return c.result(std::tan(c.number(0))); }},
      {"asin", 1, 1, [](Call c) { return c.result(std::asin(c.number(0))); }},
      {"acos", 1, 1, [](Call c) { return c.result(std::acos(c.number(0))); }},
      {"atan", 1, 2,
       [](Call c) { return c.result(std::atan2(c.number(0), c.arguments.size() > 1 ? c.number(1) : 1)); }},
      {"atan2", 2, 2, [](Call c) { return c.result(std::atan2(c.number(0), c.number(1))); }},
      {"sinh", 1, 1, [](Call c) { return c.result(std::sinh(c.number(0))); }},
      {"cosh", 1, 1, [](Call c) { return c.result(std::cosh(c.number(0))); }},
      {"tanh", 1, 1, [](Call c) { return c.result(std::tanh(c.number(0))); }},
      {"length", 1, 1, [](Call c) { return Value(static_cast<double>(count_characters(c.text(0)))); }},
      {"substr", 2, 3, substring},
      {"num", 1, 1, [](Call c) { return Value(c.number(0)); }},
      {"sprintf", 1, 1000, [](Call c) { return c.string(format_like_printf(c.arguments, c.model, c.span)); }},
      {"str2time", 2, 2, [](Call c) { return Value(parse_time(c.text(0), c.text(1), c.span)); }},
      {"time2str", 2, 2, [](Call c) { return c.string(format_time(c.number(0), c.text(1), c.span)); }},
      {"gmtime", 0, 0, seconds_since_1970, changing},
      {"time", 0, 0, seconds_since_1970, changing},
      {"Irand224", 0, 0, [](Call c) { return Value(std::floor(std::ldexp(uniform(c), 24))); }, changing},
      {"Uniform01", 0, 0, [](Call c) { return Value(uniform(c)); }, changing},
      {"Uniform", 2, 2, uniform_between, changing},
      {"Normal01", 0, 0, [](Call c) { return Value(normal(c)); }, changing},
      {"Normal", 2, 2, [](Call c) { return c.result(c.number(0) + c.number(1) * normal(c)); }, changing},
      {"Exponential", 0, 0, [](Call c) { return Value(exponential(c)); }, changing},
      {"Infinity", 0, 0, [](Call) { return Value(HUGE_VAL); }, constant},
      {"solve_result", 0, 0, [](Call c) { return c.string(c.model.outcome.result); }, state},
      {"solve_result_num", 0, 0, [](Call c) { return Value(c.model.outcome.number); }, state},
      {"solve_message", 0, 0, [](Call c) { return c.string(c.model.outcome.message); }, state},
      {"solve_exitcode", 0, 0, [](Call c) { return Value(c.model.outcome.number < 0 ? -1 : 0); }, state},
      {"shell_exitcode", 0, 0, [](Call c) { return Value(c.model.shell_exit_code); }, state},
      {"$", 1, 1, option_value, state},
      {"_nvars", 0, 0, count_members<0>, state},
      {"_ncons", 0, 0, count_members<1>, state},
      {"_nobjs", 0, 0, count_members<2>, state},
      {"_snvars", 0, 0, count_members<0, true>, state},
      {"_sncons", 0, 0, count_members<1, true>, state},
      {"_solve_time", 0, 0, seconds_taken<Spender::last_solve, Clock::processor>, state},
      {"_solve_elapsed_time", 0, 0, seconds_taken<Spender::last_solve, Clock::elapsed>, state},
      {"_solve_user_time", 0, 0, seconds_taken<Spender::last_solve, Clock::user>, state},
      {"_solve_system_time", 0, 0, seconds_taken<Spender::last_solve, Clock::system>, state},
      {"_total_solve_time", 0, 0, seconds_taken<Spender::all_solves, Clock::processor>, state},
      {"_total_solve_elapsed_time", 0, 0, seconds_taken<Spender::all_solves, Clock::elapsed>, state},
      {"_total_solve_user_time", 0, 0, seconds_taken<Spender::all_solves, Clock::user>, state},
      {"_total_solve_system_time", 0, 0, seconds_taken<Spender::all_solves, Clock::system>, state},
      {"_ampl_time", 0, 0, seconds_taken<Spender::rest, Clock::processor>, state},
      {"_ampl_elapsed_time", 0, 0, seconds_taken<Spender::rest, Clock::elapsed>, state},
      {"_ampl_user_time", 0, 0, seconds_taken<Spender::rest, Clock::user>, state},
      {"_ampl_system_time", 0, 0, seconds_taken<Spender::rest, Clock::system>, state},
  };
  return table;
}

}  // namespace conifer
