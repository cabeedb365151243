#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "grammar/source.hpp"

/// The syntax tree. It records what was written and where; what a name means is left to the frontend.
namespace conifer::syntax {

struct Name {
  std::string text;
  Span span;
};

/// The form of an expression. Comments list the operands where they are not simply the left and the right one.
enum class Op {
  number,
  text,
  name,         ///< `text`, and its subscripts if it has any.
  suffix,       ///< The name; `text` is the suffix.
  call,         ///< `text(operands)`.
  tuple,        ///< Two or more components.
  braces,       ///< The entries of an indexing expression or the members of a set, then perhaps a `condition`.
  condition,    ///< What follows the colon in braces.
  iterated,     ///< `text`, braces, operand.
  conditional,  ///< Test, then, and perhaps else.
  counted,      ///< `text`, which is `atleast`, `atmost` or `exactly`: the number, braces, and the condition.
  slopes,       ///< A `tuple` of breakpoints, one of slopes, and the argument. An item with braces is `iterated`.
  listed,       ///< An indexing expression, and the item that it repeats: `{i in I} x[i]` among other items.
  negate,
  sum,  ///< Any number of terms; a subtracted one is a `negate`.
  positive_difference,
  multiply,
  divide,
  quotient,
  remainder,
  power,
  concatenate,  ///< Any number of parts.
  range,        ///< From, to, and perhaps the step.
  cross,
  intersection,
  set_union,
  difference,
  symmetric_difference,
  less,  ///< Comparisons have three operands when they are chained, as in `0 <= x <= 1`.
  less_equal,
  equal,
  greater_equal,
  greater,
  not_equal,
  in,
  within,
  logical_not,
  logical_and,  ///< Any number of operands.
  logical_or,   ///< Any number of operands.
  implies,      ///< Premise, conclusion, and perhaps else.
  equivalent,
  complements,
};

inline bool is_comparison(Op op) { return op >= Op::less && op <= Op::not_equal; }

struct Expr {
  Op op = Op::number;
  int depth = 1;  ///< The height of this tree, which the parser keeps within `limits::nesting`.
  Span span;
  double number = 0;
  std::string text;
  std::vector<Expr> operands;
};

/// A phrase of a declaration, such as `integer`, `>= 0` or `within A`.
struct Attribute {
  enum class Kind {
    integer,
    binary,
    symbolic,
    symmetric,
    ordered,
    circular,
    dimen,
    within,
    in,
    relation,
    assign,
    default_value,
    suffix,  ///< The suffix as a name, and its value.
    obj,
    coeff,
    from,
    to
  };
  Kind kind = Kind::integer;
  Op relation = Op::equal;
  bool reversed = false;       ///< `ordered by reversed`.
  std::optional<Expr> domain;  ///< Of an indexed `obj`, `coeff`, `from` or `to`.
  std::vector<Expr> operands;
  Span span;
};

struct Declaration {
  enum class Kind { set, parameter, variable, arc, constraint, node, minimize, maximize };
  Kind kind = Kind::constraint;
  bool replaces = false;  ///< `redeclare`.
  Name name;
  Name alias;
  std::optional<Expr> domain;
  std::vector<Attribute> attributes;
  std::optional<Expr> body;
};

/// `value ~ field` in a table, where either may be left out; or `{loop} <group>`, which repeats some columns.
struct TableColumn {
  std::optional<Expr> value;
  std::optional<Name> field;
  std::optional<Expr> computed_field;  ///< `~ (expression)`.
  std::optional<bool> is_input;        ///< The column's own `IN` or `OUT`.
  std::optional<Expr> loop;
  std::vector<TableColumn> group;
};

struct Table {
  enum class Direction { in, out, in_out };
  Name name;
  std::optional<Expr> domain;
  Direction direction = Direction::in_out;
  std::vector<Expr> arguments;  ///< The driver and the file.
  std::optional<Expr> key_set;  ///< What stands before the arrow.
  bool fills_key_set = false;   ///< The arrow is `<-` or `<->`.
  std::vector<TableColumn> keys;
  std::vector<TableColumn> columns;
};

/// One word of a data section. Large files hold millions, so a word's text stays in the source.
struct Datum {
  enum class Kind { number, word, quoted, star, dot };
  Kind kind = Kind::number;
  Span span;
  double number = 0;
};

/// A run of data. Where one tuple ends and the next begins depends on declarations, so the frontend decides that.
struct DataRecord {
  enum class Kind { values, slice, table, transposed_table };
  Kind kind = Kind::values;
  std::vector<Datum> header;  ///< A table's column labels.
  std::vector<Datum> values;
  Span span;
};

struct Data {
  bool is_set = false;
  std::optional<Name> name;  ///< In the tabbing format, the set that the keys define, if any.
  std::optional<Datum> default_value;
  std::vector<Name> columns;  ///< The parameters of the tabbing format.
  std::vector<DataRecord> records;
};

/// A command over a list of items: `display` and its kin, and `read`.
struct Output {
  enum class Kind { display, printf, print, expand, solexpand, show, read };
  Kind kind = Kind::display;
  std::optional<Expr> domain;
  bool has_colon = false;  ///< After the domain.
  std::vector<Expr> items;
  std::optional<Expr> file;
  bool append = false;
};

/// Declares a named problem, or makes one current. Without a name, it shows which is.
struct Problem {
  bool replaces = false;  ///< `redeclare`.
  std::optional<Expr> name;
  std::optional<Expr> domain;
  std::optional<Expr> environment;
  bool has_list = false;
  std::vector<Expr> items;
};

struct SuffixDeclaration {
  std::vector<Name> names;
  std::vector<Attribute> attributes;
};

struct Check {
  std::optional<Expr> domain;
  Expr condition;
};

/// A command that changes members of the model.
struct Change {
  enum class Kind { let, fix, unfix, drop, restore, objective };
  Kind kind = Kind::let;
  std::optional<Expr> domain;
  std::vector<Expr> targets;
  std::optional<Expr> value;
};

struct Option {
  struct Setting {
    Name name;
    std::optional<Expr> value;        ///< Without one, the option is shown.
    std::optional<Expr> environment;  ///< As in `Master.gap`.
  };
  std::vector<Setting> settings;
};

/// A command that consists of keywords and names.
struct Directive {
  enum class Kind {
    solve,
    model,
    data,
    include,
    end,
    quit,
    reset,
    reset_data,
    reset_options,
    update_data,
    read_table,
    write_table,
    write_problem,
    why,
    remove,
    purge,
    problem,
    environment,
    reset_problem,
    reset_suffix,
    show_objective,
    check_all,
    shell,
    close,
    break_loop,
    continue_loop
  };
  Kind kind = Kind::solve;
  std::vector<Name> names;
  std::optional<Expr> argument;  ///< A file name, or a command for the shell.
  std::optional<Expr> subject;   ///< A problem or an environment.
  std::optional<Expr> file;      ///< For its output.
  bool append = false;
};

struct Statement;
using Block = std::vector<Statement>;

struct For {
  std::optional<Name> label;
  Expr domain;
  Block body;
};

/// An `until` test is stored as `while not`.
struct Repeat {
  std::optional<Name> label;
  std::optional<Expr> before;
  Block body;
  std::optional<Expr> after;
};

struct If {
  Expr condition;
  Block then;
  Block otherwise;
};

struct Statement {
  std::variant<Directive, Declaration, Table, Data, Output, Check, Change, Option, For, Repeat, If, Problem,
               SuffixDeclaration>
      form;
  Span span;

  /// The blocks of a loop or a branch.
  [[nodiscard]] std::vector<const Block*> blocks() const {
    if (const auto* loop = std::get_if<For>(&form)) return {&loop->body};
    if (const auto* loop = std::get_if<Repeat>(&form)) return {&loop->body};
    if (const auto* branch = std::get_if<If>(&form)) return {&branch->then, &branch->otherwise};
    return {};
  }

  /// The directive if this is one of that kind, or null.
  [[nodiscard]] const Directive* directive(Directive::Kind kind) const {
    const auto* found = std::get_if<Directive>(&form);
    return found != nullptr && found->kind == kind ? found : nullptr;
  }
};

}  // namespace conifer::syntax
