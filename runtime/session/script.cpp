#include "runtime/session/script.hpp"

#include <algorithm>
#include <set>

#include "frontend/resolve/declare.hpp"
#include "frontend/resolve/problems.hpp"
#include "frontend/tables/table.hpp"
#include "frontend/tables/xlsx/workbook.hpp"
#include "grammar/parser.hpp"
#include "runtime/session/command.hpp"

namespace conifer {
namespace {

using syntax::Statement;
using Do = syntax::Directive::Kind;

bool is_data(const Statement& statement) { return std::holds_alternative<syntax::Data>(statement.form); }

void move_to(syntax::Block& target, auto first, auto last) {
  target.insert(target.end(), std::make_move_iterator(first), std::make_move_iterator(last));
}

void append_sheets(std::vector<TableSource>& sheets, Sources& sources, const std::string& path, Driver driver) {
  if (driver == Driver::csv)
    return sheets.push_back({&sources.load(path), {}, {}, std::filesystem::path(path).stem().string()});
  if (driver == Driver::workbook) {
    std::ranges::move(Workbook(sources, read_bytes(path), path, {}).all(), std::back_inserter(sheets));
    return;
  }
  for (const std::string& table : database_tables(path, {}))
    sheets.push_back(read_database(sources, path, table, {}, {}));
}

class NameChecker {
 public:
  NameChecker(Sources& sources, Functions functions)
      : sources_(sources), functions_(functions), model_(std::in_place, sources, functions) {}

  void run(const syntax::Block& statements, const std::function<void(const Model&)>& look) {
    check(statements);
    if (look) look(*model_);
    errors_.throw_if_any();
  }

 private:
  void check(const syntax::Block& statements) {
    for (auto statement = statements.begin(); statement != statements.end() && !lost_; ++statement) {
      try {
        check(*statement);
      } catch (UnknownName& error) {
        note_failure(*statement);
        if (!failed_.insert(error.name).second) continue;
        note_later_declaration(error, {statement, statements.end()});
        errors_.add(error);
      } catch (const InputError& error) {
        note_failure(*statement);
        errors_.add(error);
      }
    }
  }

  void note_failure(const Statement& statement) {
    if (const auto* declaration = std::get_if<syntax::Declaration>(&statement.form))
      failed_.insert(declaration->name.text);
    if (const auto* table = std::get_if<syntax::Table>(&statement.form)) failed_.insert(table->name.text);
    if (const auto* problem = std::get_if<syntax::Problem>(&statement.form); problem != nullptr && problem->name)
      failed_.insert(problem->name->text);
  }

  static void note_later_declaration(UnknownName& error, std::span<const Statement> rest) {
    for (const Statement& statement : rest) {
      const auto* later = std::get_if<syntax::Declaration>(&statement.form);
      if (later != nullptr && later->name.text == error.name)
        error.add_note("it is declared here, but a name must be declared before it is used", later->name.span);
    }
  }

  void check(const Statement& statement) {
    if (const auto* declaration = std::get_if<syntax::Declaration>(&statement.form)) {
      declare(*model_, *declaration, statement.span);
    } else if (const auto* removal = statement.directive(Do::remove)) {
      undeclare(*model_, removal->names);
    } else if (const auto* purge = statement.directive(Do::purge)) {
      undeclare(*model_, purge->names, true);
    } else if (const auto* suffix = std::get_if<syntax::SuffixDeclaration>(&statement.form)) {
      declare_suffix(*model_, *suffix, statement.span);
    } else if (const auto* problem = std::get_if<syntax::Problem>(&statement.form);
               problem != nullptr && declares_problem(*model_, *problem)) {
      declare_problem(*model_, *problem, statement.span);
    } else if (statement.directive(Do::reset) != nullptr) {
      model_.emplace(sources_, functions_);
    } else if (const auto* table = std::get_if<syntax::Table>(&statement.form)) {
      declare_table(*model_, *table);
    } else if (!is_data(statement)) {
      follow(resolve_command(*model_, statement), true);
    }
  }

  /// Reads the files that a command includes, or gives up where only a run can tell what they declare.
  void follow(const Command& command, bool certain) {
    const auto follow_all = [&](const Command::Block& block) {
      for (const Command& inner : block) follow(inner, false);
    };
    if (const auto* loop = std::get_if<Command::For>(&command.form)) follow_all(loop->body);
    if (const auto* loop = std::get_if<Command::Repeat>(&command.form)) follow_all(loop->body);
    if (const auto* branch = std::get_if<Command::If>(&command.form)) {
      follow_all(branch->then);
      follow_all(branch->otherwise);
    }
    if (const auto* output = std::get_if<Command::Output>(&command.form)) writes_files_ = writes_files_ || output->file;
    const auto* directive = std::get_if<Command::Directive>(&command.form);
    if (directive == nullptr) return;
    writes_files_ = writes_files_ || directive->kind == Do::shell;
    lost_ = lost_ || (certain && directive->kind == Do::quit);
    if ((directive->kind != Do::include && directive->kind != Do::model) || !directive->argument) return;
    const Formula& name = *directive->argument;
    const std::filesystem::path path = sources_.find(model_->symbols->text(name.value), name.span);
    std::error_code ignored;
    lost_ = !certain || writes_files_ || name.code != Formula::Code::literal ||
            !std::filesystem::is_regular_file(path, ignored) || ++includes_ > limits::include_depth ||
            !open_files_.insert(std::filesystem::canonical(path, ignored)).second;
    if (lost_) return;
    syntax::Block included;
    lost_ = !errors_.attempt([&] { included = parse(sources_.load(path, name.span), Mode::model); });
    check(included);
    open_files_.erase(std::filesystem::canonical(path, ignored));
  }

  Sources& sources_;
  Functions functions_;
  std::optional<Model> model_;
  ErrorList errors_;
  std::set<std::string> failed_;  ///< Names whose absence has been explained.
  std::set<std::filesystem::path> open_files_;
  std::size_t includes_ = 0;
  bool writes_files_ = false;
  bool lost_ = false;
};

}  // namespace

void append_model(Script& script, const SourceFile& file) {
  syntax::Block statements = parse(file, Mode::model);
  const auto section = std::find_if(statements.begin(), statements.end(), [](const Statement& s) {
    return s.directive(Do::data) != nullptr && !s.directive(Do::data)->argument;
  });
  const bool resets = std::any_of(statements.begin(), section, [](const Statement& s) {
    return s.directive(Do::reset) != nullptr || s.directive(Do::reset_data) != nullptr ||
           s.directive(Do::update_data) != nullptr;
  });
  const bool ends_file = section != statements.end() && !resets && std::all_of(section + 1, statements.end(), is_data);
  if (ends_file) move_to(script.data, section + 1, statements.end());
  move_to(script.statements, statements.begin(), ends_file ? section : statements.end());
}

void append_data(Script& script, const SourceFile& file) {
  syntax::Block data = parse(file, Mode::data);
  std::erase_if(
      data, [](const Statement& s) { return s.directive(Do::data) != nullptr && !s.directive(Do::data)->argument; });
  move_to(script.data, data.begin(), data.end());
}

void append_file(Script& script, Sources& sources, const std::string& path) {
  if (const std::optional<Driver> driver = driver_of_file(path))
    return append_sheets(script.sheets, sources, path, *driver);
  (lower_case(path).ends_with(".dat") ? append_data : append_model)(script, sources.load(path));
}

Script read_script(Sources& sources, std::span<const std::string> paths) {
  Script script;
  ErrorList errors;
  for (const std::string& path : paths) errors.attempt([&] { append_file(script, sources, path); });
  errors.throw_if_any();
  return script;
}

void check_names(Sources& sources, Functions functions, const syntax::Block& statements,
                 const std::function<void(const Model&)>& look) {
  NameChecker(sources, functions).run(statements, look);
}

}  // namespace conifer
