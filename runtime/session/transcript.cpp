#include "runtime/session/transcript.hpp"

#include <utility>

#include "grammar/diagnostic.hpp"
#include "runtime/solving/options.hpp"

namespace conifer {

void Transcript::print(std::string_view text) {
  console_.out(text);
  has_reported_ = true;
  if (!text.empty()) is_mid_line_ = !text.ends_with('\n');
}

void Transcript::explain(std::string_view text) {
  console_.out(text);
  has_reported_ = true;
}

void Transcript::end_solve(const std::string& line) {
  has_reported_ = false;
  if (!line.empty()) console_.out(std::exchange(is_mid_line_, false) ? "\n" + line : line);
}

void Transcript::warn(Span span, std::string message) const {
  console_.errors(render({span, std::move(message), {}, Severity::warning}, sources_, console_.colour));
}

void Transcript::warn_about(const Formulation& formulation) {
  if (formulation.warning && warned_places_.insert(formulation.warning->span.begin).second)
    console_.errors(render(*formulation.warning, sources_, console_.colour));
}

void Transcript::warn_of_unknown_option(const syntax::Name& name) {
  if (!unknown_options_.insert(name.text).second) return;
  warn(name.span, fmt::format("`{}` is not an option of Conifer, and is ignored{}", name.text,
                              did_you_mean(name.text, option_names())));
}

void Transcript::warn_if_unterminated(const syntax::Block& statements) const {
  for (const syntax::Statement& statement : statements) {
    if (!std::holds_alternative<syntax::Data>(statement.form) || sources_.text(statement.span).ends_with(';')) continue;
    warn({statement.span.end, statement.span.end},
         "the file ends without the `;` of this data statement; is it complete?");
  }
}

}  // namespace conifer
