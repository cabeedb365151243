#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <locale>
#include <optional>
#include <utility>

#include "dcp/conic/linear_formats.hpp"

namespace conifer {
namespace {

enum class Section { minimize, maximize, constraints, bounds, generals, binaries, end, unsupported };

std::string lowered(std::string_view word) {
  std::string text(word);
  std::transform(text.begin(), text.end(), text.begin(),
                 [](char c) { return std::tolower(c, std::locale::classic()); });
  return text;
}

std::optional<Section> section_of(std::string_view word) {
  using enum Section;
  static const std::map<std::string, Section> sections{
      {"min", minimize},      {"minimize", minimize}, {"minimise", minimize},
      {"minimum", minimize},  {"max", maximize},      {"maximize", maximize},
      {"maximise", maximize}, {"maximum", maximize},  {"subject", constraints},
      {"such", constraints},  {"st", constraints},    {"st.", constraints},
      {"s.t.", constraints},  {"bound", bounds},      {"bounds", bounds},
      {"gen", generals},      {"general", generals},  {"generals", generals},
      {"int", generals},      {"integer", generals},  {"integers", generals},
      {"bin", binaries},      {"binary", binaries},   {"binaries", binaries},
      {"end", end},           {"sos", unsupported},   {"semi", unsupported},
      {"semis", unsupported}, {"lazy", unsupported},  {"user", unsupported},
      {"pwl", unsupported},   {"pwlobj", unsupported}};
  const auto found = sections.find(lowered(word));
  return found == sections.end() ? std::nullopt : std::optional(found->second);
}

bool is_infinity(std::string_view word) { return lowered(word) == "inf" || lowered(word) == "infinity"; }

/// The length of the token that starts a text.
std::size_t token_size(std::string_view text) {
  if (std::isdigit(static_cast<unsigned char>(text[0])) != 0 || text[0] == '.') {
    double ignored = 0;
    return std::max<std::size_t>(1, std::from_chars(text.begin(), text.end(), ignored).ptr - text.begin());
  }
  if (text.starts_with("->")) return 2;
  if (std::string_view("<>=").find(text[0]) != std::string_view::npos)
    return std::min(text.find_first_not_of("<>="), text.size());
  if (std::string_view("+-:[*^").find(text[0]) != std::string_view::npos) return 1;
  return std::min(text.find_first_of(" \t+-:<>=*^\\"), text.size());
}

class LpReader {
 public:
  explicit LpReader(const std::string& path) : in_(path, '\\') {}

  ProblemFile read() {
    if (const auto first = section(); first != Section::minimize && first != Section::maximize)
      fail("an LP file starts with Minimize or Maximize");
    for (Section current = section().value(); current != Section::end; current = section().value()) {
      read_header(current);
      if (current == Section::minimize || current == Section::maximize) read_objective(current);
      while (!section()) read_statement(current);
    }
    return std::move(named_.file);
  }

 private:
  /// The current token. Tokens are read a line at a time.
  std::string_view peek() {
    while (at_ == in_.size()) {
      at_ = 0;
      if (!in_.next()) fail("the file ends without End");
      std::vector<std::string_view> tokens;
      for (std::string_view rest = in_.line().substr(0, in_.line().find('\\')); !rest.empty();) {
        const bool blank = std::isspace(rest[0], std::locale::classic());
        if (!blank) tokens.push_back(rest.substr(0, token_size(rest)));
        rest.remove_prefix(blank ? 1 : tokens.back().size());
      }
      in_.set_fields(std::move(tokens));
    }
    return in_.text(at_);
  }

  [[noreturn]] void fail(std::string message) const { in_.fail(at_, std::move(message)); }
  [[nodiscard]] bool next_is(std::string_view token) const {
    return at_ + 1 < in_.size() && lowered(in_.text(at_ + 1)) == token;
  }
  bool at_number() {
    return std::isdigit(static_cast<unsigned char>(peek()[0])) != 0 || peek()[0] == '.' || is_infinity(peek());
  }
  bool at_relation() { return peek().find_first_of("<>=") == 0; }
  bool at_sign() { return peek() == "+" || peek() == "-"; }

  /// A keyword counts only at the start of a line, and not as the name of a row or of a bounded variable.
  std::optional<Section> section() {
    const std::string_view word = peek();
    const bool is_name = in_.size() > 1 && (next_is(":") || next_is("free") || in_.text(1).find_first_of("<>=") == 0);
    if (at_ > 0 || is_name) return std::nullopt;
    return lowered(word) == "general" && next_is("constraints") ? Section::unsupported : section_of(word);
  }

  void read_header(Section current) {
    if (current == Section::unsupported)
      fail(fmt::format("the section `{}` is not supported; an LP file must be linear", in_.line()));
    at_ += current == Section::constraints && (next_is("to") || next_is("that")) ? 2 : 1;
  }

  void skip_label() {
    peek();
    if (next_is(":")) at_ += 2;
  }

  double signs() {
    double sign = 1;
    for (; at_sign(); ++at_) sign *= peek() == "-" ? -1 : 1;
    return sign;
  }

  double number() {
    const double sign = signs();
    if (!at_number()) fail("expected a number");
    const double value = is_infinity(peek()) ? infinity : in_.number(at_);
    ++at_;
    return sign * value;
  }

  int variable() {
    if (peek() == "[" || peek() == "->")
      fail(peek() == "[" ? "quadratic terms are not supported in an LP file; write the model as a .mod file"
                         : "indicator constraints are not supported");
    if (at_number() || at_relation() || peek().find_first_of("+-:*^") == 0) fail("expected a variable");
    return named_.variable(in_.text(at_++));
  }

  Affine form() {
    Affine sum;
    for (bool first = true; !section() && !at_relation() && (first || at_sign()); first = false) {
      double value = signs();
      const bool has_number = at_number();
      if (has_number) value *= in_.number(at_++);
      if (has_number && (section() || at_relation() || at_sign())) {
        sum.constant += value;
      } else {
        sum.terms.push_back({variable(), value});
      }
    }
    return sum;
  }

  /// -1 for at most, 1 for at least, 0 for equal.
  int relation() {
    if (!at_relation() || peek().size() > 2 || peek() == "<>" || peek() == "><") fail("expected <=, >= or =");
    const std::string_view token = in_.text(at_++);
    return token.find('<') != std::string_view::npos ? -1 : token.find('>') != std::string_view::npos ? 1 : 0;
  }

  void apply(int direction, double value, double& lower, double& upper) const {
    if (direction >= 0) lower = NamedProblem::bound(value);
    if (direction <= 0) upper = NamedProblem::bound(value);
    if (lower == infinity || upper == -infinity) fail("no number meets this bound");
  }

  void read_objective(Section sense) {
    if (std::exchange(has_objective_, true)) fail("a second objective is not supported");
    if (!section()) skip_label();
    const Affine objective = form();
    ConicProblem& problem = named_.file.problem;
    problem.maximize = sense == Section::maximize;
    problem.offset = objective.constant;
    for (const Entry& entry : objective.terms) problem.cost[entry.index] += entry.value;
    if (!section()) fail("expected + or -, or the next section");
  }

  void read_constraint() {
    skip_label();
    double lower = -infinity;
    double upper = infinity;
    Affine body = form();
    if (body.terms.empty()) {
      apply(-relation(), body.constant, lower, upper);
      body = form();
    }
    if ((std::isinf(lower) && std::isinf(upper)) || at_relation()) {
      const int direction = relation();
      apply(direction, number(), lower, upper);
    }
    named_.file.problem.add_row(std::move(body), lower, upper);
  }

  void read_bound() {
    std::optional<std::pair<double, int>> left;
    if (at_sign() || at_number()) {
      const double value = number();
      left = {value, -relation()};
    }
    const int j = variable();
    double& lower = named_.file.problem.lower[j];
    double& upper = named_.file.problem.upper[j];
    if (left) apply(left->second, left->first, lower, upper);
    if (!left && lowered(peek()) == "free") {
      ++at_;
      lower = -(upper = infinity);
    } else if (!left || at_relation()) {
      const int direction = relation();
      apply(direction, number(), lower, upper);
    }
  }

  void read_statement(Section current) {
    if (current == Section::constraints) return read_constraint();
    if (current == Section::bounds) return read_bound();
    const int j = variable();
    ConicProblem& problem = named_.file.problem;
    problem.integer[j] = true;
    if (current != Section::binaries) return;
    problem.lower[j] = std::max(problem.lower[j], 0.0);
    problem.upper[j] = std::min(problem.upper[j], 1.0);
  }

  LineReader in_;
  std::size_t at_ = 0;
  NamedProblem named_;
  bool has_objective_ = false;
};

}  // namespace

bool is_lp_keyword(std::string_view word) {
  return section_of(word) || is_infinity(word) || lowered(word) == "free" || lowered(word) == "nan";
}

ProblemFile read_lp(const std::string& path) { return LpReader(path).read(); }

}  // namespace conifer
