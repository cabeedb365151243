#include "runtime/session/value_input.hpp"

#include <cmath>

#include "grammar/diagnostic.hpp"
#include "grammar/lexical.hpp"

namespace conifer {

std::pair<Value, Span> ValueInput::next(Symbols& symbols, Span request) {
  const auto rest = [&] { return part_ == nullptr ? std::string_view() : std::string_view(part_->text).substr(at_); };
  for (at_ += lexical::scan_blank(rest()); rest().empty() || rest().starts_with(',');
       at_ += lexical::scan_blank(rest())) {
    if (!rest().empty()) {
      ++at_;
      continue;
    }
    part_ = more_();
    at_ = 0;
    if (part_ == nullptr) fail(request, "{} has no value left for this", name_);
  }
  const std::size_t quoted = lexical::scan_string(rest());
  const std::string_view word = rest().substr(0, quoted > 0 ? quoted : lexical::scan_data_word(rest()));
  const Span span = part_->span(at_, at_ + (word.empty() ? lexical::scan_token(rest()) : word.size()));
  if (word.empty()) fail(span, "`read` needs a number, a word or a string here");
  at_ += word.size();
  const std::optional<double> number = word == "Infinity" ? HUGE_VAL : lexical::to_number(word);
  return {number ? Value(*number) : symbols.intern(quoted > 0 ? lexical::unquote(word) : std::string(word)), span};
}

}  // namespace conifer
