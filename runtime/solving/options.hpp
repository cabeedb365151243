#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "backend/core/settings.hpp"
#include "dcp/conic/problem.hpp"
#include "dcp/discrete/settings.hpp"
#include "frontend/model/model.hpp"
#include "runtime/solving/cores.hpp"

namespace conifer {

/// How `display` lays out its values.
struct DisplayOptions {
  std::int64_t display_precision = 8;
  std::int64_t display_width = 100;
  /// Up to so many values come as a list, and more in a compact form. With -1, only a dense matrix is compact.
  std::int64_t display_1col = -1;
  double display_eps = 0;
  bool omit_zero_rows = false;
  bool omit_zero_cols = false;
};

struct Options : Settings, DiscreteSettings, DisplayOptions {
  Options() { threads = usable_cores(); }

  double time_limit = infinity;  ///< As it was given. Work stops by `deadline` alone, which is made from this.
  bool quiet = false;
  std::int64_t solver_msg = 1;
  std::int64_t send_statuses = 1;
  std::int64_t solution_round = std::numeric_limits<std::int64_t>::max();
  Dialect dialect = Dialect::unstated;
};

/// A value as it arrives, before it is known to fit an option.
struct OptionInput {
  explicit OptionInput(std::string spelling);
  OptionInput(double value, std::string spelling) : number(value), text(std::move(spelling)) {}

  std::optional<double> number;  ///< If it is one, or spells one.
  std::string text;
};

/// One option, for the flags, for `option` statements and for help alike.
struct OptionSpec {
  std::string_view name;  ///< As in `option time_limit 5;`. Its flag has dashes for the underscores.
  std::string argument;   ///< "SECONDS", or the choices. Empty for a switch.
  std::string_view help;
  /// Returns what is wrong with the value, if anything, and then changes nothing.
  std::function<std::optional<std::string>(Options&, const OptionInput&)> set;
  std::function<std::string(const Options&)> get;
  std::function<void(Options& to, const Options& from)> copy;

  [[nodiscard]] std::string flag() const;
  /// For help, which should read the same on every machine.
  [[nodiscard]] std::string default_text() const { return name == "threads" ? "all cores" : get({}); }
};

std::span<const OptionSpec> option_table();
std::vector<std::string> option_names();
const OptionSpec* find_option(std::string_view name);

}  // namespace conifer
