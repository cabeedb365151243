#include "frontend/evaluate/printf.hpp"

#include <fmt/printf.h>

#include <cmath>
#include <utility>

#include "frontend/evaluate/builtins.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {
namespace {

class Formatter {
 public:
  Formatter(Tuple items, Model& model, Span span)
      : format_(model.symbols->text(items[0])),
        items_(items.subspan(1)),
        model_(model),
        symbols_(*model.symbols),
        span_(span) {}

  std::string run() {
    std::string text;
    while (at_ < format_.size()) {
      const char c = format_[at_++];
      if (c == '%') {
        text += conversion();
      } else if (c == '\\' && at_ < format_.size()) {
        const char escaped = format_[at_++];
        text += escaped == 'n' ? '\n' : escaped == 't' ? '\t' : escaped;
      } else {
        text += c;
      }
    }
    return text;
  }

 private:
  Value next_item() {
    if (used_ == items_.size())
      fail(span_, "the format has more conversions than the {} given", counted(items_.size(), "value"));
    return items_[used_++];
  }

  std::string take_any_of(std::string_view characters) {
    const std::size_t start = std::exchange(at_, std::min(format_.find_first_not_of(characters, at_), format_.size()));
    return format_.substr(start, at_ - start);
  }

  /// A width or a precision, in digits or as `*`.
  std::string size() {
    std::string digits = take_any_of("0123456789");
    if (digits.empty() && !take_any_of("*").empty())
      digits = fmt::format("{:.0f}", to_number(next_item(), symbols_, span_));
    if (digits.size() > 4 || digits.ends_with('f')) fail(span_, "a width or precision of {} is too large", digits);
    return digits;
  }

  /// No script of AMPL's means one digit by `%.0g`.
  bool wants_all_digits() {
    const bool is_in_script = model_.dialect == Dialect::unstated && model_.sources.file(span_).name.ends_with(".run");
    return is_in_script ||
           model_.follows_ampl(span_, "`%.0g` gives one digit here, as in MathProg, and all digits in AMPL");
  }

  std::string conversion() {
    const std::size_t start = at_ - 1;
    std::string head = "%" + take_any_of("-+ #0");
    head += size();
    const std::string precision = take_any_of(".").empty() ? "" : "." + size();
    take_any_of("l");
    const char code = format_[at_++];  // At the end, the string's terminator.
    if (code == '%') return "%";
    if (std::string_view("difFeEgGsq").find(code) == std::string_view::npos || precision.starts_with(".-")) {
      fail(span_, "`{}` is not a conversion; use %d, %f, %e, %g or %s, and %% for a percent sign",
           format_.substr(start, at_ - start));
    }
    const Value item = next_item();
    if (code == 's' || code == 'q')
      return fmt::sprintf(head + precision + "s", code == 's' ? symbols_.text(item) : symbols_.literal(item));
    const double number = to_number(item, symbols_, span_);
    if (std::isinf(number)) return fmt::sprintf(head + "s", format_number(number));
    if (code == 'g' && (precision == "." || precision == ".0") && wants_all_digits())
      return fmt::sprintf(head + "s", fmt::format("{}", number));
    if (code != 'd' && code != 'i') return fmt::sprintf(head + precision + code, number);
    if (std::abs(number) >= 0x1p52) return fmt::sprintf(head + ".0f", number);
    return fmt::sprintf(head + precision + "d", static_cast<long long>(std::floor(number + 0.5)));
  }

  std::string format_;
  Tuple items_;
  Model& model_;
  const Symbols& symbols_;
  Span span_;
  std::size_t at_ = 0;
  std::size_t used_ = 0;
};

}  // namespace

std::string format_like_printf(Tuple items, Model& model, Span span) { return Formatter(items, model, span).run(); }

}  // namespace conifer
