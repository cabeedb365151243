#include "runtime/cli/ampl_protocol.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "conifer/ampl.hpp"

namespace conifer {
namespace {

struct Keyword {
  std::string_view name;
  std::string_view meaning;
  bool is_alias = false;  ///< Of the option that `meaning` names.
};

/// The protocol's own, and those that the users of other solvers type.
constexpr std::array<Keyword, 10> ampl_keywords{{
    {"duals", "With integers, 1 returns the duals with those fixed, and 0 none (default: 1)"},
    {"outlev", "1 prints the progress log (default: 0)"},
    {"version", "Print the version; it takes no value"},
    {"wantsol", "Accepted; the .sol file is always written"},
    {"timelim", "time_limit", true},
    {"timelimit", "time_limit", true},
    {"nodelim", "node_limit", true},
    {"mipgap", "gap", true},
    {"mipgapabs", "absolute_gap", true},
    {"feastol", "feasibility_tolerance", true},
}};

[[noreturn]] void refuse_keyword(const std::string& message) {
  throw api::OptionError({api::make_diagnostic(message + "; `conifer -=` lists the keywords")});
}

std::string keyword_listing() {
  std::string text;
  for (const api::OptionDescription& option : api::describe_options())
    text += fmt::format("{:22} {} (default: {})\n", option.name, option.meaning, option.default_value);
  for (const Keyword& keyword : ampl_keywords)
    text += fmt::format("{:22} {}{}\n", keyword.name, keyword.is_alias ? "The same as " : "", keyword.meaning);
  return text;
}

/// Blanks and `=` part words, except in quotes.
std::vector<std::string> option_words(std::string_view text) {
  std::vector<std::string> words;
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t\r\n=", at)) != std::string_view::npos;) {
    const bool is_quoted = text[at] == '"' || text[at] == '\'';
    const std::size_t first = at + (is_quoted ? 1 : 0);
    const std::size_t end =
        std::min(text.size(), is_quoted ? text.find(text[at], first) : text.find_first_of(" \t\r\n=", at));
    words.emplace_back(text.substr(first, end - first));
    at = end + (is_quoted ? 1 : 0);
  }
  return words;
}

void set_keyword(api::AmplRequest& request, std::string name, const std::string& value) {
  const auto* known = std::ranges::find(ampl_keywords, name, &Keyword::name);
  if (known != ampl_keywords.end() && !known->is_alias) {
    if (value.empty() || !std::ranges::all_of(value, [](unsigned char c) { return std::isdigit(c) != 0; }))
      refuse_keyword(fmt::format("{} takes a whole number, not `{}`", name, value));
    if (name == "duals") request.wants_duals = value != "0";
    if (name == "outlev") request.options.set("quiet", value == "0" ? 1 : 0);
    return;
  }
  if (known != ampl_keywords.end()) name = known->meaning;
  request.options.set(name, value);
}

void set_keywords(api::AmplRequest& request, std::string_view text, const Terminal& terminal) {
  const std::vector<std::string> words = option_words(text);
  for (std::size_t k = 0; k < words.size(); ++k) {
    std::string name = words[k];
    std::ranges::transform(name, name.begin(), [](unsigned char c) { return c == '-' ? '_' : std::tolower(c); });
    if (name == "version") {
      terminal.out(fmt::format("Conifer {}\n", api::version()));
      continue;
    }
    if (++k == words.size()) refuse_keyword(fmt::format("the keyword `{}` lacks its value", words[k - 1]));
    set_keyword(request, name, words[k]);
  }
}

}  // namespace

bool speaks_ampl(const std::vector<std::string>& arguments) {
  return std::ranges::find(arguments, "-AMPL") != arguments.end() ||
         (!arguments.empty() && (arguments[0] == "-v" || arguments[0] == "-=" || arguments[0] == "-s"));
}

ExitCode run_ampl_protocol(std::vector<std::string> arguments, const Terminal& terminal,
                           const Surroundings& surroundings) {
  if (arguments[0] == "-v" || arguments[0] == "-=") {
    terminal.out(arguments[0] == "-v" ? fmt::format("Conifer {}\n", api::version()) : keyword_listing());
    return exit_success;
  }
  std::erase_if(arguments, [](const std::string& word) { return word == "-AMPL" || word == "-s"; });
  return reporting_errors(arguments.empty() ? "" : arguments[0], terminal, [&] {
    if (arguments.empty()) refuse_keyword("the call is `conifer STUB -AMPL [key=value ...]`");
    api::AmplRequest request{arguments[0], {{"quiet", 1}}};
    request.options.started = std::chrono::steady_clock::now();
    set_keywords(request, surroundings.ampl_options, terminal);
    set_keywords(request, fmt::format("{}", fmt::join(arguments.begin() + 1, arguments.end(), " ")), terminal);
    // The callers show or keep only standard output.
    const std::string message =
        api::answer_ampl(request, {.log = terminal.out, .warnings = terminal.out}, surroundings.host);
    terminal.out(message + "\n");
    return exit_success;
  });
}

}  // namespace conifer
