#include "runtime/solving/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "grammar/diagnostic.hpp"
#include "grammar/lexical.hpp"

namespace conifer {
namespace {

using Objection = std::optional<std::string>;

template <typename Member>
auto copier(Member member) {
  return [=](Options& to, const Options& from) { to.*member = from.*member; };
}

template <typename Number, typename Owner>
OptionSpec number(std::string_view name, std::string argument, Number Owner::*member, double least, double most,
                  std::string_view help) {
  constexpr bool whole = std::is_integral_v<Number>;
  constexpr Number unlimited = whole ? std::numeric_limits<Number>::max() : std::numeric_limits<Number>::infinity();
  const auto set = [=](Options& options, const OptionInput& input) -> Objection {
    const std::optional<double> value = input.number;
    if (!value || std::isnan(*value) || *value < least || *value > most || (whole && *value != std::floor(*value))) {
      return fmt::format(
          "takes a {}number {}, not `{}`", whole ? "whole " : "",
          std::isinf(most) ? fmt::format("of at least {}", least) : fmt::format("from {} to {}", least, most),
          input.text);
    }
    options.*member = *value >= static_cast<double>(unlimited) ? unlimited : static_cast<Number>(*value);
    return std::nullopt;
  };
  const auto get = [=](const Options& options) {
    return options.*member == unlimited ? "Infinity" : fmt::format("{}", options.*member);
  };
  return {name, std::move(argument), help, set, get, copier(member)};
}

template <typename Owner>
OptionSpec toggle(std::string_view name, bool Owner::*member, std::string_view help) {
  const auto set = [=](Options& options, const OptionInput& input) -> Objection {
    if (input.text != "0" && input.text != "1") return fmt::format("takes 0 or 1, not `{}`", input.text);
    options.*member = input.text == "1";
    return std::nullopt;
  };
  return {name, "", help, set, [=](const Options& options) { return options.*member ? "1" : "0"; }, copier(member)};
}

template <typename Choice>
Choice chosen(Choice value) {
  return value;
}
/// An option that was not given counts as its first name.
template <typename Choice>
Choice chosen(std::optional<Choice> value) {
  return value.value_or(Choice{});
}

/// The names are in the order of the enumeration.
template <typename Choice, typename Owner>
OptionSpec choice(std::string_view name, Choice Owner::*member, const std::vector<std::string>& names,
                  std::string_view help) {
  const auto set = [=](Options& options, const OptionInput& input) -> Objection {
    const auto found = std::find(names.begin(), names.end(), input.text);
    if (found == names.end()) return fmt::format("takes one of {}, not `{}`", fmt::join(names, ", "), input.text);
    options.*member = static_cast<decltype(chosen(options.*member))>(found - names.begin());
    return std::nullopt;
  };
  const auto get = [=](const Options& options) { return names[static_cast<std::size_t>(chosen(options.*member))]; };
  return {name, fmt::format("{}", fmt::join(names, "|")), help, set, get, copier(member)};
}

OptionSpec convexity_tolerance() {
  const auto set = [](Options& options, const OptionInput& input) -> Objection {
    if (input.text != "auto" && !(input.number >= 0 && input.number <= 1))
      return fmt::format("takes auto or a number from 0 to 1, not `{}`", input.text);
    options.convexity_tolerance = input.number;
    return std::nullopt;
  };
  const auto get = [](const Options& options) {
    return options.convexity_tolerance ? fmt::format("{}", *options.convexity_tolerance) : "auto";
  };
  return {"convexity_tolerance",
          "T",
          "Repair a quadratic with eigenvalues down to -T times its greatest; auto, if rounding explains them",
          set,
          get,
          copier(&Options::convexity_tolerance)};
}

OptionSpec pieces_left_out() {
  const auto names = std::span(piece_names).subspan(static_cast<std::size_t>(first_optional_piece));
  const auto piece = [](auto name) { return static_cast<Piece>(&*name - piece_names.data()); };
  const auto set = [=](Options& options, const OptionInput& input) -> Objection {
    Pieces pieces;
    for (std::string_view rest = input.text == "none" ? std::string_view() : input.text; !rest.empty();) {
      const std::string_view name = rest.substr(0, rest.find(','));
      rest.remove_prefix(std::min(rest.size(), name.size() + 1));
      const auto found = std::ranges::find(names, name);
      if (found == names.end())
        return fmt::format("takes none, or a list with commas of {}, not `{}`", fmt::join(names, ", "), name);
      pieces.set(piece(found), false);
    }
    options.pieces = pieces;
    return std::nullopt;
  };
  const auto get = [=](const Options& options) {
    std::vector<std::string_view> off;
    for (auto name = names.begin(); name != names.end(); ++name) {
      if (!options.pieces.has(piece(name))) off.push_back(*name);
    }
    return off.empty() ? "none" : fmt::format("{}", fmt::join(off, ","));
  };
  return {"without", "PIECE,...", "Switch off pieces of the search, such as gomory or rins",
          set,       get,         copier(&Options::pieces)};
}

}  // namespace

OptionInput::OptionInput(std::string spelling)
    : number(lower_case(spelling) == "infinity" || spelling == "inf" ? HUGE_VAL : lexical::to_number(spelling)),
      text(std::move(spelling)) {}

std::string OptionSpec::flag() const {
  std::string text = fmt::format("--{}", name);
  std::replace(text.begin(), text.end(), '_', '-');
  return text;
}

std::span<const OptionSpec> option_table() {
  static const std::vector<OptionSpec> table{
      number("time_limit", "SECONDS", &Options::time_limit, 0, HUGE_VAL, "Stop after this much wall time"),
      number("node_limit", "N", &Options::node_limit, 0, HUGE_VAL, "Stop after this many nodes"),
      number("memory_limit", "MB", &Options::memory_limit, 0, HUGE_VAL,
             "Search depth-first near this much memory, and stop at it"),
      number("gap", "G", &Options::gap, 0, 1e9, "Stop when |objective - bound| / |objective| is this small"),
      number("absolute_gap", "A", &Options::absolute_gap, 0, 1e100, "Stop when |objective - bound| is this small"),
      number("feasibility_tolerance", "T", &Options::feasibility_tolerance, 1e-9, 0.01,
             "How far a constraint may be violated, relative to the size of its own data"),
      number("threads", "N", &Options::threads, 1, 4096,
             "Search a long tree on this many threads; with 1, a run repeats exactly"),
      number("checkpoint_interval", "SECONDS", &Options::checkpoint_interval, 0, HUGE_VAL,
             "The time between checkpoints"),
      number("seed", "N", &Options::seed, 0, 4294967295, "Seed the random functions and the solver's tie-breaking"),
      choice("method", &Options::method,
             {"auto", "branch-cut", "separation", "iterative", "lifted-branch", "lifted-cut", "conic"},
             "The algorithm"),
      choice("lift", &Options::lift, {"separable", "tower", "tower-separable", "none"},
             "How the LP holds a second-order cone"),
      number("polyhedron_accuracy", "E", &Options::polyhedron_accuracy, 1e-6, 1,
             "The lifted methods start from polyhedra within 1 + E times each second-order cone"),
      choice("lp", &Options::lp, {"auto", "native", "glpk"}, "Which simplex method solves the LPs"),
      choice("strengthen", &Options::strengthen, {"auto", "none", "perspective", "blocks", "hull"},
             "What becomes of terms that binaries switch off; with relax, nothing unless this is given"),
      choice("piecewise", &Options::piecewise, {piecewise_names.begin(), piecewise_names.end()},
             "The formulation of piecewise linear functions; sos2 also branches on sets that are bounded"),
      choice("chance", &Options::chance, {chance_names.begin(), chance_names.end()},
             "The formulation of chance constraints"),
      number("chance_group", "N", &Options::chance_group, 2, HUGE_VAL,
             "How many left sides of a chance constraint blended and multirow take together"),
      number("strict_margin", "E", &Options::strict_margin, 2e-6, 1,
             "In a condition on continuous values, x < b means x <= b - E*max(1, |b|)"),
      convexity_tolerance(),
      pieces_left_out(),
      number("pool", "N", &Options::pool, 0, 1e6,
             "Keep this many of the best distinct integer solutions found, for the JSON"),
      toggle("relax", &Options::relax, "Drop integrality"),
      toggle("quiet", &Options::quiet, "Print no progress log"),
      number("display_precision", "DIGITS", &Options::display_precision, 0, 17,
             "Significant digits of `display` and of results; 0 for all"),
      number("display_width", "N", &Options::display_width, 10, 1e6, "The longest line of `display`"),
      number("display_1col", "N", &Options::display_1col, -1, HUGE_VAL,
             "Display up to this many values as a list, and more compactly; -1 lists all but matrices"),
      number("display_eps", "E", &Options::display_eps, 0, HUGE_VAL, "Display numbers below this size as 0"),
      toggle("omit_zero_rows", &Options::omit_zero_rows, "Display no row whose values are all 0"),
      toggle("omit_zero_cols", &Options::omit_zero_cols, "Display no column of a table whose values are all 0"),
      number("solution_round", "PLACES", &Options::solution_round, -300, HUGE_VAL,
             "Round the variables that a script reads to this many decimal places"),
      number("solver_msg", "0|1", &Options::solver_msg, 0, 1, "With 0, a solve prints no status line"),
      number("send_statuses", "0|1", &Options::send_statuses, 0, 1,
             "With 0, an LP does not start from the basis of its last solve"),
      choice("dialect", &Options::dialect, {"auto", "ampl", "mathprog"},
             "Whose way goes where the two languages differ; auto is MathProg's, with a warning"),
  };
  return table;
}

std::vector<std::string> option_names() {
  std::vector<std::string> names;
  for (const OptionSpec& spec : option_table()) names.emplace_back(spec.name);
  return names;
}

const OptionSpec* find_option(std::string_view name) {
  // AMPL's names for the same things.
  if (name == "relax_integrality") name = "relax";
  if (name == "randseed") name = "seed";
  const auto table = option_table();
  const auto found =
      std::find_if(table.begin(), table.end(), [&](const OptionSpec& spec) { return spec.name == name; });
  return found == table.end() ? nullptr : &*found;
}

}  // namespace conifer
