// Commands and control flow, and the choice among all statements of model mode.

#include "grammar/spirit.hpp"

namespace conifer::grammar {
namespace {

using namespace syntax;

constexpr Unit<Statement> statement{"a statement", parse_statement};

/// A file name: an expression in parentheses, a string, or a bare word.
bool parse_file_name(Iterator& first, Iterator last, State& state, Expr& out) {
  const std::string_view text = ahead(first, last);
  if (text.starts_with('(') || (text.starts_with('$') && lexical::scan_name(text.substr(1)) > 0))
    return parse_operand(first, last, state, out);
  Name spelling;
  if (!parse_word(first, last, state, spelling)) return false;
  out.op = Op::text;
  out.span = spelling.span;
  out.text = std::move(spelling.text);
  return true;
}
constexpr Unit<Expr> file_name{"a file name", parse_file_name};

/// The test of a `repeat`.
bool parse_loop_test(Iterator& first, Iterator last, State& state, Expr& out) {
  const bool until = "until"_t.match(first, last);
  if (!until && !"while"_t.match(first, last)) return false;
  state.block_follows = true;
  run(x3::expect[expression], first, last, state, out);
  state.block_follows = false;
  if (until) out = wrap(Op::logical_not, std::move(out));
  return true;
}
constexpr Unit<Expr> loop_test{"`while` or `until`", parse_loop_test};

template <Output::Kind Kind>
constexpr auto prints = mark<&Output::kind, Kind>;
// In `display {i in I: p[i] > 0};` the braces are the item.
const auto output_domain =
    -(&(indexing >> !(";"_t | ","_t | "union"_t | "inter"_t | "diff"_t | "symdiff"_t | "cross"_t)) >>
      indexing[into<&Output::domain>]) >>
    -":"_t[mark<&Output::has_colon, true>];
const auto operands = operand_item[onto<&Output::items>] >> *(","_t > operand_item[onto<&Output::items>]);
const auto expressions = expression_item[onto<&Output::items>] >> *(","_t > expression_item[onto<&Output::items>]);
template <typename Command>
const auto redirection = (">>"_t[mark<&Command::append, true>] | ">"_t) >
                         (operand[into<&Command::file>] | file_name[into<&Command::file>]);
const auto output = x3::rule<struct OutputTag, Output>{"a command"} =
    (("display"_t[prints<Output::Kind::display>] > output_domain > expressions) |
     ("printf"_t[prints<Output::Kind::printf>] > output_domain > operands) |
     (("print"_t[prints<Output::Kind::print>] | "expand"_t[prints<Output::Kind::expand>] |
       "solexpand"_t[prints<Output::Kind::solexpand>] | "show"_t[prints<Output::Kind::show>]) > output_domain >
      -operands)) > -redirection<Output> > ";"_t;

// The name `-` is standard input.
const auto input = x3::rule<struct InputTag, Output>{"a command"} =
    (!("read"_t >> "table"_t) >> "read"_t[prints<Output::Kind::read>]) > output_domain > operands >
    -("<"_t > ((!"-"_t >> operand[into<&Output::file>]) | file_name[into<&Output::file>])) > ";"_t;

const auto problem = x3::rule<struct ProblemTag, Problem>{"a problem"} =
    ((("redeclare"_t >> "problem"_t >> &name)[mark<&Problem::replaces, true>]) | "problem"_t) >
    -reference[into<&Problem::name>] > -string > -indexing[into<&Problem::domain>] >
    -("environ"_t > reference[into<&Problem::environment>]) >
    -(":"_t[mark<&Problem::has_list, true>] >
      -(operand_item[onto<&Problem::items>] >> *(","_t > operand_item[onto<&Problem::items>]))) > ";"_t;

const auto check = x3::rule<struct CheckTag, Check>{"a check"} =
    "check"_t > -(&(indexing >> !("within"_t | "not"_t >> "within"_t)) >> indexing[into<&Check::domain>]) >
    -":"_t > expression[into<&Check::condition>] > ";"_t;

template <Change::Kind Kind>
constexpr auto changes = mark<&Change::kind, Kind>;
const auto change_domain = -(indexing[into<&Change::domain>] >> -":"_t);
const auto target = reference[onto<&Change::targets>];
const auto new_value = ":="_t > expression[into<&Change::value>];
const auto change = x3::rule<struct ChangeTag, Change>{"a command"} =
    (("let"_t[changes<Change::Kind::let>] > change_domain > target > new_value) |
     (("fix"_t[changes<Change::Kind::fix>] | "unfix"_t[changes<Change::Kind::unfix>]) > change_domain > target >
      (new_value | *(","_t > target))) |
     (("drop"_t[changes<Change::Kind::drop>] | "restore"_t[changes<Change::Kind::restore>]) > change_domain > target >
      *(","_t > target)) |
     ("objective"_t[changes<Change::Kind::objective>] > target)) > ";"_t;

/// A value is written like a file name. As in AMPL, the strings that follow it are part of it.
bool parse_option_value(Iterator& first, Iterator last, State& state, Expr& out) {
  if (!parse_file_name(first, last, state, out)) return false;
  for (Expr more; ahead(first, last).find_first_of("'\"$") == 0 && parse_file_name(first, last, state, more);
       more = {}) {
    if (out.op != Op::concatenate) out = wrap(Op::concatenate, std::move(out));
    add_operand(out, std::move(more));
  }
  return true;
}

/// `gap 0.1`, or with an environment `Master.gap 0.1` and `Sub[p].gap 0.1`.
bool parse_setting(Iterator& first, Iterator last, State& state, Option::Setting& out) {
  const Iterator start = first;
  if (!parse_name(first, last, state, out.name)) return false;
  if (const std::string_view rest = remaining(first, last);
      rest.starts_with('[') || (rest.starts_with('.') && lexical::scan_name(rest.substr(1)) > 0)) {
    Expr whole;
    parse_reference(first = start, last, state, whole);
    if (whole.op != Op::suffix) fail(whole.span, "the name of an option must follow, as in `Sub[1].gap`");
    out.name = {whole.text, {whole.span.end - static_cast<std::uint32_t>(whole.text.size()), whole.span.end}};
    out.environment = std::move(whole.operands[0]);
  }
  if (Expr value; parse_option_value(first, last, state, value)) out.value = std::move(value);
  return true;
}
constexpr Unit<Option::Setting> setting{"an option", parse_setting};
const auto option = x3::rule<struct OptionTag, Option>{"an option"} = "option"_t >
                                                                      -(setting[onto<&Option::settings>] >>
                                                                        *(","_t > setting[onto<&Option::settings>])) >
                                                                      ";"_t;

template <Directive::Kind Kind>
constexpr auto does = mark<&Directive::kind, Kind>;
using Do = Directive::Kind;
const auto named = name[onto<&Directive::names>];
const auto names = -(named >> *(-","_t >> named));
const auto file = file_name[into<&Directive::argument>];
const auto subject = reference[into<&Directive::subject>];
const auto about_problems = x3::rule<struct AboutProblemsTag, Directive>{"a command"} =
    (("environ"_t[does<Do::environment>] > -subject > -indexing) |
     (("reset"_t >> "problem"_t)[does<Do::reset_problem>] > -subject) |
     (("reset"_t >> "suffix"_t)[does<Do::reset_suffix>] > names) |
     ("purge"_t[does<Do::purge>] > named > *(-","_t >> named)) |
     ("shell"_t[does<Do::shell>] > operand[into<&Directive::argument>] > -redirection<Directive>) |
     ("objective"_t >> &";"_t)[does<Do::show_objective>] | ("check"_t >> &";"_t)[does<Do::check_all>]) > ";"_t;
const auto directive = x3::rule<struct DirectiveTag, Directive>{"a command"} =
    // AMPL's `include` takes no semicolon, and the last `end` of a file often has none.
    (("include"_t | "commands"_t)[does<Do::include>] > file > -";"_t) | ("end"_t[does<Do::end>] >> -";"_t) |
    ((("solve"_t[does<Do::solve>] >> -subject >> -redirection<Directive>) |
      (("quit"_t | "exit"_t)[does<Do::quit>] >> -operand) |
      (("model"_t[does<Do::model>] | "data"_t[does<Do::data>]) >> -file) |
      (("reset"_t >> "data"_t)[does<Do::reset_data>] >> names) | ("reset"_t >> "options"_t)[does<Do::reset_options>] |
      "reset"_t[does<Do::reset>] | (("update"_t >> "data"_t)[does<Do::update_data>] >> names) |
      (("read"_t[does<Do::read_table>] | (&("write"_t >> "table"_t) >> "write"_t[does<Do::write_table>])) > "table"_t >
       named) |
      ("write"_t[does<Do::write_problem>] > file) | "why"_t[does<Do::why>] |
      ("delete"_t[does<Do::remove>] > named > *(-","_t >> named)) |
      ("close"_t[does<Do::close>] >> -(operand[into<&Directive::argument>] | file)) |
      (("break"_t[does<Do::break_loop>] | "continue"_t[does<Do::continue_loop>]) >> -named)) > ";"_t);

constexpr auto push = [](auto& c) { x3::_val(c).push_back(std::move(x3::_attr(c))); };
const auto block = x3::rule<struct BlockTag, Block>{"a statement"} =
    ("{"_t > *(";"_t | statement[push]) > "}"_t) | statement[push];

const auto for_loop = x3::rule<struct ForTag, For>{"a loop"} =
    "for"_t > -name[into<&For::label>] > indexing[into<&For::domain>] > -":"_t > block[into<&For::body>];
const auto repeat_loop = x3::rule<struct RepeatTag, Repeat>{"a loop"} =
    "repeat"_t > -(!("while"_t | "until"_t) >> name[into<&Repeat::label>]) >
    -loop_test[into<&Repeat::before>] > block[into<&Repeat::body>] > -(loop_test[into<&Repeat::after>] > ";"_t);
const auto branch = x3::rule<struct IfTag, If>{"a branch"} = "if"_t > expression[into<&If::condition>] > "then"_t >
                                                             block[into<&If::then>] >
                                                             -((-";"_t >> "else"_t) > block[into<&If::otherwise>]);

/// Whether the rest of a statement compares two sides, as a constraint does.
bool has_relation(std::string_view text) {
  const Iterator last = text.data() + text.size();
  while (!text.empty() && !text.starts_with(';') && !text.starts_with(":=")) {
    if (text.starts_with('=') || text.starts_with("<=") || text.starts_with(">=")) return true;
    text = ahead(text.data() + std::max(lexical::scan_braces(text), lexical::scan_token(text)), last);
  }
  return false;
}

/// Matches `name: ...` and `name{...}: ...`, a constraint without `s.t.`. Words that MathProg does not have stay free
/// to name one.
bool parse_bare_constraint(Iterator& first, Iterator last, State& state, Declaration& out) {
  Iterator at = first;
  Name label;
  if (!parse_name(at, last, state, label)) return false;
  for (const std::string_view command :
       {"check", "display", "printf", "print", "for", "param", "var", "minimize", "maximize"}) {
    if (label.text == command) return false;
  }
  const bool may_be_command = label.text == "read" || label.text == "solexpand" || label.text == "let";
  if (label.text != "include" && label.text != "model" && label.text != "data") parse_string(at, last, state, label);
  const std::string_view rest = ahead(at, last);
  at = rest.data() + lexical::scan_braces(rest);
  if (!":"_t.match(at, last)) return false;
  return (!may_be_command || has_relation(ahead(at, last))) && parse_declaration(first, last, state, out);
}

constexpr Unit<Declaration> bare_constraint{"a constraint", parse_bare_constraint};
constexpr Unit<Declaration> declaration{"a declaration", parse_declaration};
constexpr Unit<Table> table{"a table", parse_table};
constexpr Unit<SuffixDeclaration> suffix{"a suffix", parse_suffix};
const auto declaration_keyword = "set"_t | "param"_t | "var"_t | "minimize"_t | "maximize"_t | "s.t."_t | "node"_t |
                                 "arc"_t | (("subject"_t | "subj"_t) >> "to"_t);

constexpr auto form = into<&Statement::form>;
const auto any_statement = x3::rule<struct StatementTag, Statement>{"a statement"} =
    spanned(bare_constraint[form] | problem[form] | suffix[form] | about_problems[form] | input[form] |
            (&(declaration_keyword | "redeclare"_t) >> declaration[form]) | table[form] | output[form] | check[form] |
            change[form] | option[form] | directive[form] | for_loop[form] | repeat_loop[form] | branch[form]);

}  // namespace

bool parse_statement(Iterator& first, Iterator last, State& state, Statement& out) {
  const Nesting nesting(state, first, last);
  return run(any_statement, first, last, state, out);
}

}  // namespace conifer::grammar
