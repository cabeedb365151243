#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <locale>
#include <optional>
#include <unordered_set>
#include <utility>

#include "dcp/conic/bounds.hpp"
#include "dcp/conic/formats/linear_formats.hpp"
#include "dcp/conic/formats/named_problem.hpp"

namespace conifer {
namespace {

enum class Section { minimize, maximize, constraints, bounds, generals, binaries, semis, sets, end, unsupported };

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
      {"end", end},           {"sos", sets},          {"semi", semis},
      {"semis", semis},       {"lazy", constraints},  {"user", constraints},
      {"pwl", unsupported},   {"pwlobj", unsupported}};
  const auto found = sections.find(lowered(word));
  return found == sections.end() ? std::nullopt : std::optional(found->second);
}

bool is_infinity(std::string_view word) { return lowered(word) == "inf" || lowered(word) == "infinity"; }

/// The length of the token that starts a text. A name may have brackets of its own, as in `x[1]`, but among quadratic
/// terms a bracket that it has not opened is not its own.
std::size_t token_size(std::string_view text, bool is_in_brackets) {
  if (std::isdigit(static_cast<unsigned char>(text[0])) != 0 || text[0] == '.') {
    double ignored = 0;
    return std::max<std::size_t>(1, std::from_chars(text.begin(), text.end(), ignored).ptr - text.begin());
  }
  if (text.starts_with("->")) return 2;
  if (std::string_view("<>=").find(text[0]) != std::string_view::npos)
    return std::min(text.find_first_not_of("<>="), text.size());
  if (std::string_view("+-:[*^").find(text[0]) != std::string_view::npos) return 1;
  if (is_in_brackets && text[0] == ']') return 1;
  const std::size_t size = std::min(text.find_first_of(" \t+-:<>=*^\\"), text.size());
  for (std::size_t k = 0, open = 0; is_in_brackets && k < size; ++k) {
    if (text[k] == '[') ++open;
    if (text[k] == ']' && open-- == 0) return k;
  }
  return size;
}

/// What a relation and a number ask of a row or a variable.
struct Limit {
  int direction = 0;  ///< -1 for at most, 1 for at least, 0 for equal.
  double value = 0;

  [[nodiscard]] bool can_be_met() const { return std::isfinite(value) || direction * value < 0; }
  void apply(double& lower, double& upper) const {
    if (direction >= 0) lower = value;
    if (direction <= 0) upper = value;
  }
};

class LpReader {
 public:
  explicit LpReader(const std::string& path) : in_(path, '\\') {}

  ProblemFile read() {
    if (const auto first = section(); first != Section::minimize && first != Section::maximize)
      fail("an LP file starts with Minimize or Maximize");
    header_indent_ = indent();
    for (Section current = section().value(); current != Section::end; current = section().value()) {
      read_header(current);
      if (current == Section::minimize || current == Section::maximize) read_objective(current);
      while (!section()) read_statement(current);
    }
    return named_.finish(in_);
  }

 private:
  std::string_view take_token(std::string_view text) {
    const bool divides = is_after_brackets_ && text[0] == '/';
    const std::string_view token = text.substr(0, divides ? 1 : token_size(text, is_in_brackets_));
    is_after_brackets_ = is_in_brackets_ && token == "]";
    is_in_brackets_ = token == "[" || (is_in_brackets_ && !is_after_brackets_);
    return token;
  }

  /// The current token. Tokens are read a line at a time.
  std::string_view peek() {
    while (at_ == in_.size()) {
      at_ = 0;
      if (!in_.next()) fail("the file ends without End");
      std::vector<std::string_view> tokens;
      for (std::string_view rest = in_.line().substr(0, in_.line().find('\\')); !rest.empty();) {
        const bool blank = std::isspace(rest[0], std::locale::classic());
        if (!blank) tokens.push_back(take_token(rest));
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
  [[nodiscard]] bool relation_follows() const {
    return at_ + 1 < in_.size() && in_.text(at_ + 1).find_first_of("<>=") == 0;
  }
  bool at_sign() { return peek() == "+" || peek() == "-"; }

  [[nodiscard]] std::size_t indent() const { return static_cast<std::size_t>(in_.text(0).data() - in_.line().data()); }
  bool at_label() {
    peek();
    return next_is(":");
  }

  /// A keyword counts only at the start of a line, and not as the name of a row or of a bounded variable. Nor does it
  /// if a variable has that name and it stands further in than headers do, as `gen` may in a list of binaries.
  std::optional<Section> section() {
    const std::string_view word = peek();
    const bool is_name = in_.size() > 1 && (next_is(":") || next_is("free") || in_.text(1).find_first_of("<>=") == 0);
    if (at_ > 0 || is_name) return std::nullopt;
    const std::optional<Section> found = section_of(word);
    if (!found || (indent() > header_indent_ && named_.find(word) >= 0)) return std::nullopt;
    return lowered(word) == "general" && next_is("constraints") ? Section::unsupported : found;
  }

  void read_header(Section current) {
    if (current == Section::unsupported) return skip_empty_section();
    const bool has_second_word = next_is("to") || next_is("that") || next_is("constraints") || next_is("cuts");
    at_ += current == Section::constraints && has_second_word ? 2 : current == Section::semis && next_is("-") ? 3 : 1;
    at_ = std::min(at_, in_.size());
  }

  /// Some writers put every header, with or without entries.
  void skip_empty_section() {
    const FileMessage refusal = in_.message(at_, fmt::format("the section `{}` is not supported", in_.line()));
    at_ += next_is("constraints") ? 2 : 1;
    if (at_ != in_.size() || !section()) throw FileError(refusal);
  }

  /// Returns whether there was one.
  bool skip_label() {
    if (!at_label()) return false;
    at_ += 2;
    return true;
  }

  double signs() {
    double sign = 1;
    for (; at_sign(); ++at_) sign *= peek() == "-" ? -1 : 1;
    return sign;
  }

  double number() {
    const double sign = signs();
    if (!at_number()) fail("expected a number");
    const double value = in_.number_or_infinity(at_);
    ++at_;
    return sign * value;
  }

  int variable() {
    if (at_number() || at_relation() || peek().find_first_of("+-:*^[") == 0 || peek() == "]")
      fail("expected a variable");
    return named_.variable(in_.text(at_++));
  }

  /// `[ 2 x^2 - x * y ]`, perhaps with `/ 2` after it. They belong to the row or the objective in hand.
  void read_products(double factor) {
    std::vector<Product> own;
    ++at_;
    while (peek() != "]") {
      if (!own.empty() && !at_sign()) fail("expected +, - or ]");
      double value = signs();
      if (at_number()) value *= in_.number(at_++);
      const int first = variable();
      if (peek() != "*" && peek() != "^") fail("expected ^2, or * and a variable: brackets hold quadratic terms only");
      const bool is_square = in_.text(at_++) == "^";
      if (is_square && !(at_number() && in_.number(at_) == 2)) fail("the only power is 2");
      if (is_square) ++at_;
      own.push_back({first, is_square ? first : variable(), value});
    }
    ++at_;
    if (peek() == "/") {
      ++at_;
      if (!at_number() || in_.number(at_) != 2) fail("quadratic terms can only be divided by 2");
      ++at_;
      factor /= 2;
    } else if (is_in_objective_ && !own.empty()) {
      named_.file.warnings.push_back(in_.message_at(
          statement_,
          "the objective's brackets lack their `/ 2`; their terms are taken as they stand, and not halved"));
    }
    Extensions::Quadratic& quadratic =
        named_.file.extensions.quadratics[is_in_objective_ ? Extensions::objective : named_.file.problem.rows.size()];
    quadratic.place = statement_;
    for (const Product& product : own)
      quadratic.products.push_back({product.first, product.second, factor * product.value});
  }

  [[nodiscard]] bool has_variables(const Affine& body) const {
    return !body.terms.empty() || named_.file.extensions.quadratics.contains(named_.file.problem.rows.size());
  }

  Affine form() {
    Affine sum;
    for (bool first = true; !section() && !at_relation() && (first || at_sign()); first = false) {
      double value = signs();
      const bool has_number = at_number();
      // Only the left side of a range can be infinite.
      if (has_number) value *= first && relation_follows() ? in_.number_or_infinity(at_) : in_.number(at_);
      if (has_number) ++at_;
      if (has_number && (section() || at_relation() || at_sign())) {
        sum.constant += value;
      } else if (peek() == "[") {
        read_products(value);
      } else {
        sum.terms.push_back({variable(), value});
        if (peek() == "^" || peek() == "*") fail("quadratic terms stand in brackets, as in `[ x^2 + x * y ]`");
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

  /// A relation with the number on its right.
  Limit limit() {
    const int direction = relation();
    return {direction, number()};
  }

  /// The second half of `l <= x <= u`.
  Limit closing_limit(const Limit& opening) {
    const FileMessage refusal =
        in_.message(at_, "the two relations of a range must point the same way, as in `1 <= x + y <= 2`");
    const Limit closing = limit();
    if (closing.direction != -opening.direction || (closing.direction == 0 && closing.value != opening.value))
      throw FileError(refusal);
    return closing;
  }

  void read_objective(Section sense) {
    if (std::exchange(has_objective_, true)) fail("a second objective is not supported");
    if (!section()) skip_label();
    statement_ = in_.place();
    is_in_objective_ = true;
    const Affine objective = form();
    is_in_objective_ = false;
    ConicProblem& problem = named_.file.problem;
    problem.maximize = sense == Section::maximize;
    problem.offset = objective.constant;
    for (const Entry& entry : objective.terms) problem.cost[entry.index] += entry.value;
    if (!section()) fail("expected + or -, or the next section");
  }

  /// Whether all that is left of a row is a number. A row ends with its line then, whatever the next line begins with.
  bool at_last_number() {
    peek();
    std::size_t field = at_;
    while (field + 1 < in_.size() && (in_.text(field) == "+" || in_.text(field) == "-")) ++field;
    return in_.is_number(field) && (field + 1 == in_.size() || (field + 2 < in_.size() && in_.text(field + 2) == ":"));
  }

  /// What follows a right side on its line is a row of its own only if it is labelled or has its relation there.
  void require_end_of_row() {
    if (at_ == in_.size() || at_label()) return;
    for (std::size_t field = at_ + 1; !at_relation() && field < in_.size() && in_.text(field) != ":"; ++field) {
      if (in_.text(field).find_first_of("<>=") == 0) return;
    }
    fail("the right side of a row is one number; move the other terms to the left");
  }

  void add_row(Affine body, const std::vector<Limit>& limits, std::size_t line, const std::string& label) {
    double lower = -infinity;
    double upper = infinity;
    for (Limit own : limits) {
      own.value = as_side(own.value - body.constant, body.terms);
      if (!own.can_be_met()) in_.fail_at(line, unmeetable_bound);
      own.apply(lower, upper);
    }
    named_.file.problem.add_row(Affine{std::move(body.terms)}, lower, upper);
    // A row without a label of its own is named by its place.
    const bool is_own = !label.empty() && row_labels_.insert(label).second;
    named_.file.name_last_row(is_own ? label : "row[" + std::to_string(named_.file.own_rows) + "]");
  }

  void read_constraint() {
    const std::string label(at_label() ? in_.text(at_) : "");
    if (!skip_label() && at_relation()) fail("expected the left side of a row");
    statement_ = in_.place();
    read_row(label);
  }

  /// After `z = 1`, at the arrow.
  void read_indicator(const Affine& premise, Limit own, const std::string& label) {
    const int row = named_.file.problem.rows.size();
    Extensions& extensions = named_.file.extensions;
    if (premise.terms.size() != 1 || premise.terms[0].value != 1 || premise.constant != 0 || own.direction != 0 ||
        (own.value != 0 && own.value != 1) || extensions.quadratics.contains(row) ||
        extensions.indicators.contains(row))
      fail("an indicator is written as `z = 1 -> x + y <= 2`, with a binary that is 0 or 1");
    ++at_;
    extensions.indicators[row] = {premise.terms[0].index, own.value == 1, statement_};
    read_row(label);
  }

  void read_row(const std::string& label) {
    const std::size_t line = in_.line_number();
    Affine body = form();
    const int direction = relation();
    if (has_variables(body) || at_last_number()) {
      const bool is_constant = !has_variables(body);
      const Limit own{direction, number()};
      if (at_ < in_.size() && peek() == "<" && next_is("->")) fail("`<->` is not supported; state both directions");
      if (at_ < in_.size() && peek() == "->") return read_indicator(body, own, label);
      add_row(std::move(body), {own}, line, label);
      require_end_of_row();
      if (is_constant) warn_if_row_could_go_on();
      return;
    }
    std::vector<Limit> limits{{-direction, body.constant}};
    body = form();
    if (at_relation()) {
      limits.push_back(closing_limit(limits[0]));
      require_end_of_row();
    }
    add_row(std::move(body), limits, line, label);
  }

  /// `0 <= 5` and then `- x <= 10` are two rows, but could be one range over two lines.
  void warn_if_row_could_go_on() {
    FileMessage warning =
        in_.message(at_ - 1, "this row has no variables and ends here; the next line is read as a row of its own");
    if (!section() && !at_label()) named_.file.warnings.push_back(std::move(warning));
  }

  void read_bound() {
    const std::size_t line = in_.line_number();
    std::vector<Limit> limits;
    if (at_sign() || at_number()) {
      const double value = number();
      limits.push_back({-relation(), value});
    }
    const int j = variable();
    if (limits.empty() && lowered(peek()) == "free") {
      ++at_;
      limits = {{1, -infinity}, {-1, infinity}};
    } else if (limits.empty() || at_relation()) {
      limits.push_back(limits.empty() ? limit() : closing_limit(limits[0]));
    }
    for (Limit own : limits) {
      own.value = as_bound(own.value);
      if (!own.can_be_met()) in_.fail_at(line, unmeetable_bound);
      own.apply(named_.file.problem.lower[j], named_.file.problem.upper[j]);
    }
  }

  /// `name: S1:: a:1 b:2`, piece by piece. The name may be left out.
  void read_set_piece() {
    const FileLine place = in_.place();
    const std::string word(peek());
    if (!skip_label()) fail("expected a set, as in `name: S1:: a:1 b:2`");
    if (at_sign() || (at_number() && !is_infinity(peek()))) {
      if (named_.sets.empty()) fail("expected S1:: or S2:: before the members of a set");
      named_.sets.back().members.push_back({named_.variable(word), number()});
    } else if (peek() == ":") {
      if (lowered(word) != "s1" && lowered(word) != "s2") fail("expected S1 or S2 before this");
      ++at_;
      named_.sets.push_back({word[1] - '0', std::exchange(set_name_, {}), place});
    } else {
      if (!set_name_.empty() || !at_label()) fail("expected S1:: or S2::, or the weight of a member");
      set_name_ = word;
    }
  }

  void read_statement(Section current) {
    if (current == Section::constraints) return read_constraint();
    if (current == Section::bounds) return read_bound();
    if (current == Section::sets) return read_set_piece();
    const int j = variable();
    if (current == Section::semis) {
      named_.file.extensions.semicontinuous[j] = in_.place();
      return;
    }
    ConicProblem& problem = named_.file.problem;
    problem.integer[j] = true;
    if (current != Section::binaries) return;
    problem.lower[j] = std::max(problem.lower[j], 0.0);
    problem.upper[j] = std::min(problem.upper[j], 1.0);
  }

  LineReader in_;
  std::size_t at_ = 0;
  NamedProblem named_;
  std::size_t header_indent_ = 0;
  std::unordered_set<std::string> row_labels_;
  FileLine statement_;
  std::string set_name_;
  bool has_objective_ = false;
  bool is_in_objective_ = false;
  bool is_in_brackets_ = false;  ///< These two are of the last token that was cut from its line.
  bool is_after_brackets_ = false;
};

}  // namespace

bool is_lp_keyword(std::string_view word) {
  return section_of(word) || is_infinity(word) || lowered(word) == "free" || lowered(word) == "nan";
}

ProblemFile read_lp(const std::string& path) { return LpReader(path).read(); }

}  // namespace conifer
