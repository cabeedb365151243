#include "runtime/session/command.hpp"

#include <algorithm>

#include "frontend/resolve/lists.hpp"
#include "frontend/resolve/problems.hpp"
#include "frontend/resolve/references.hpp"
#include "frontend/tables/table.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using Do = syntax::Directive::Kind;
using Prints = syntax::Output::Kind;

class CommandResolver {
 public:
  explicit CommandResolver(Model& model) : model_(model), resolver_(model) {}

  Command resolve(const syntax::Statement& statement) {
    span_ = statement.span;
    Command command = std::visit(
        [&](const auto& form) {
          return Command{convert(form), statement.span};
        },
        statement.form);
    command.frame_size = resolver_.frame_size;
    command.uses = resolver_.uses;
    return command;
  }

 private:
  [[noreturn]] void fail_nested() const {
    fail(span_, "declarations and data cannot stand inside `for`, `repeat` or `if`");
  }
  Command::Directive convert(const syntax::Declaration& /*declaration*/) { fail_nested(); }
  Command::Directive convert(const syntax::Table& /*table*/) { fail_nested(); }
  Command::Directive convert(const syntax::Data& /*data*/) { fail_nested(); }
  Command::Directive convert(const syntax::SuffixDeclaration& /*suffix*/) { fail_nested(); }

  Command::Directive convert(const syntax::Problem& problem) {
    if (declares_problem(model_, problem) && (problem.has_list || problem.domain || problem.environment)) fail_nested();
    return {Do::problem,
            {},
            {},
            problem.name ? std::optional(resolve_problem_name(resolver_, *problem.name)) : std::nullopt};
  }

  Assignment convert(const syntax::Change& change) { return resolve_assignment(resolver_, change); }

  Command::Output convert(const syntax::Output& output) {
    Command::Output result{output.kind, open(output.domain), output.has_colon, {}, {}, {}, output.append};
    const Expr* file = output.file ? &*output.file : nullptr;
    for (const Expr& written : output.items) {
      // The parser reads `display x > "file"` as a comparison.
      const bool redirects = file == nullptr && &written == &output.items.back() && written.op == syntax::Op::greater &&
                             names_a_file(written);
      if (redirects) file = &written.operands[1];
      add_item(result, redirects ? written.operands[0] : written);
    }
    close(result.domain);
    if (file != nullptr) result.file = file_name(*file);
    return result;
  }

  [[nodiscard]] bool is_bare_file_name(const Expr& expr) const {
    const Expr* first = &expr;
    while (first->op == syntax::Op::suffix || first->op == syntax::Op::divide) first = first->operands.data();
    return first->op == syntax::Op::name && first->operands.empty() && !resolver_.knows(first->text);
  }

  [[nodiscard]] bool names_a_file(const Expr& comparison) const {
    const Expr& right = comparison.operands[1];
    const bool is_text = right.op == syntax::Op::text || right.op == syntax::Op::concatenate;
    return (is_text && comparison.operands[0].op != syntax::Op::text) ||
           (right.op != syntax::Op::name && is_bare_file_name(right));
  }

  /// AMPL allows a file name without quotes.
  Formula file_name(const Expr& expr) {
    return is_bare_file_name(expr)
               ? resolver_.literal(model_.symbols->intern(model_.sources.text(expr.span)), expr.span)
               : resolver_.scalar(expr);
  }

  void add_item(Command::Output& output, const Expr& expr) {
    const Prints kind = output.kind;
    if (kind == Prints::printf || kind == Prints::print || kind == Prints::read) {
      const auto single = [&](const Expr& item) {
        return kind == Prints::read ? resolve_read_target(resolver_, item) : resolver_.scalar(item);
      };
      return output.values.push_back(resolve_item(resolver_, expr, single));
    }
    for (DisplayItem& item : resolve_display_items(resolver_, expr, output.domain.has_value())) {
      if (kind == Prints::show && (expr.op != syntax::Op::name || item.formula.entity == nullptr))
        fail(expr.span, "`show` takes declared names");
      if ((kind == Prints::expand || kind == Prints::solexpand) && item.formula.code != Formula::Code::suffix)
        fail(expr.span, "`expand` takes constraints, objectives and variables");
      output.items.push_back(std::move(item));
    }
  }

  Command::Check convert(const syntax::Check& check) {
    Command::Check result{open(check.domain), resolver_.scalar(check.condition)};
    close(result.domain);
    return result;
  }

  Command::For convert(const syntax::For& loop) {
    Command::For result{loop.label ? loop.label->text : "", resolver_.open(loop.domain), {}};
    result.body = loop_body(result.label, loop.body);
    resolver_.close(result.domain);
    return result;
  }

  Command::Repeat convert(const syntax::Repeat& loop) {
    const std::string label = loop.label ? loop.label->text : "";
    return {label, scalar(loop.before), loop_body(label, loop.body), scalar(loop.after)};
  }

  Command::If convert(const syntax::If& branch) {
    return {resolver_.scalar(branch.condition), block(branch.then), block(branch.otherwise)};
  }

  Command::Directive convert(const syntax::Directive& directive) {
    if (directive.kind == Do::break_loop || directive.kind == Do::continue_loop) {
      if (loops_.empty()) fail(span_, "this is not inside a loop");
      for (const syntax::Name& label : directive.names) {
        if (std::find(loops_.begin(), loops_.end(), label.text) == loops_.end())
          fail(label.span, "no loop around this is named `{}`", label.text);
      }
    }
    if (directive.kind == Do::reset_data || directive.kind == Do::update_data) {
      for (const syntax::Name& name : directive.names) {
        const Entity& entity = resolver_.entity(name);
        if (entity.as<Constraint>() != nullptr || entity.as<DefinedVariable>() != nullptr)
          fail(name.span, "`{}` is {}, and has no data", name.text, entity.noun());
      }
    }
    if (directive.kind == Do::read_table || directive.kind == Do::write_table) {
      const Table& table = find_table(model_, directive.names[0]);
      if (!(directive.kind == Do::read_table ? table.reads : table.writes))
        fail(span_, "`{}` is declared `{}`", table.name.text, table.reads ? "IN" : "OUT");
    }
    if (directive.kind == Do::solve) model_.after_solve = true;
    Command::Directive result{directive.kind, directive.names, {}, {}, {}, directive.append};
    if (directive.argument)
      result.argument =
          directive.kind == Do::shell ? resolver_.scalar(*directive.argument) : file_name(*directive.argument);
    if (directive.subject)
      result.subject =
          (directive.kind == Do::environment ? resolve_part_name : resolve_problem_name)(resolver_, *directive.subject);
    if (directive.file) result.file = file_name(*directive.file);
    return result;
  }

  Command::Option convert(const syntax::Option& option) {
    Command::Option result;
    for (const syntax::Option::Setting& setting : option.settings)
      result.settings.push_back(
          {setting.name, scalar(setting.value),
           setting.environment ? std::optional(resolve_part_name(resolver_, *setting.environment)) : std::nullopt});
    return result;
  }

  Command::Block block(const syntax::Block& statements) {
    Command::Block commands;
    for (const syntax::Statement& statement : statements) commands.push_back(resolve(statement));
    return commands;
  }

  Command::Block loop_body(const std::string& label, const syntax::Block& statements) {
    loops_.push_back(label);
    Command::Block commands = block(statements);
    loops_.pop_back();
    return commands;
  }

  std::optional<Formula> scalar(const std::optional<Expr>& expr) {
    return expr ? std::optional(resolver_.scalar(*expr)) : std::nullopt;
  }
  std::optional<Indexing> open(const std::optional<Expr>& braces) {
    return braces ? std::optional(resolver_.open(*braces)) : std::nullopt;
  }
  void close(const std::optional<Indexing>& indexing) {
    if (indexing) resolver_.close(*indexing);
  }

  Model& model_;
  Resolver resolver_;
  std::vector<std::string> loops_;
  Span span_;
};

}  // namespace

Command resolve_command(Model& model, const syntax::Statement& statement) {
  return CommandResolver(model).resolve(statement);
}

}  // namespace conifer
