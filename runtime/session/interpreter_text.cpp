// The commands that read and write text.

#include "frontend/evaluate/iteration.hpp"
#include "runtime/files/output_file.hpp"
#include "runtime/session/interpreter.hpp"
#include "runtime/session/shell.hpp"

namespace conifer {

void Interpreter::print(const Command::Output& output) {
  if (translates_only_ && !output.file) return;
  Options own = options();
  constexpr std::int64_t ampl_list_length = 20;
  if (own.dialect == Dialect::ampl && own.display_1col < 0) own.display_1col = ampl_list_length;
  send(active_->text_of(output, own), output.file, output.append);
}

void Interpreter::send(const std::string& text, const std::optional<Formula>& file, bool append) {
  const std::string path = file ? active_->text_of(*file) : "/dev/stdout";
  if (translates_only_) return;
  if (!file || path == "/dev/stdout") return transcript_.print(text);
  if (path == "/dev/stderr") return transcript_.console().errors(text);
  if (!append && files_.is_open(path) && !is_stream(path))
    append = active_->model.follows_ampl(
        file->span, "a second `>` replaces the file here, as in MathProg, and goes on with it in AMPL");
  files_.write(path, text, append, file->span);
}

/// Each value is stored at once, so the items after it can depend on it.
void Interpreter::read(const Command::Output& input, Span span) {
  if (!input.file) fail(span, "say where to read from, as in `read n < \"sizes.txt\";`, or with `<-` standard input");
  Evaluator& evaluator = active_->evaluator;
  ValueInput& values = files_.input(active_->text_of(*input.file), input.file->span, read_line_);
  evaluator.for_each(input.domain, [&] {
    for (const Formula& item : input.values) {
      for_each_item(evaluator, item, [&](const Formula& target) {
        const auto [value, place] = values.next(*active_->model.symbols, target.span);
        assign_one(evaluator, target, value, place);
      });
    }
  });
}

void Interpreter::run_shell(const Command::Directive& directive, Span span) {
  if (translates_only_) return;
  if (!allows_shell_) fail(span, "`shell` runs another program, so it needs `--allow-shell`");
  files_.flush();
  const ShellResult result = run_in_shell(active_->text_of(directive.argument.value()), span);
  active_->model.shell_exit_code = result.exit_code;
  active_->model.has_read_clock = true;
  active_->model.values_changed();
  send(result.output, directive.file, directive.append);
}

}  // namespace conifer
