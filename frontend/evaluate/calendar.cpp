#include "frontend/evaluate/calendar.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "grammar/diagnostic.hpp"

namespace conifer {
namespace {

namespace chrono = std::chrono;

constexpr int seconds_per_day = 86400;
constexpr std::array<std::string_view, 12> month_names{"January",   "February", "March",    "April",
                                                       "May",       "June",     "July",     "August",
                                                       "September", "October",  "November", "December"};
constexpr std::array<std::string_view, 7> day_names{"Sunday",   "Monday", "Tuesday", "Wednesday",
                                                    "Thursday", "Friday", "Saturday"};

class TimeReader {
 public:
  TimeReader(std::string_view text, Span span) : whole_(text), rest_(text), span_(span) {}

  double read(std::string_view format) {
    for (std::size_t at = 0; at < format.size(); ++at) {
      if (format[at] == '%' && at + 1 < format.size() && format[++at] != '%') {
        field(format[at]);
      } else if (format[at] != ' ' && !accept(format[at])) {
        refuse(fmt::format("`{}`", format[at]));
      }
    }
    const auto date = chrono::year(year_) / month_ / day_;
    if (!date.ok()) fail(span_, "'{}' is not a date of the calendar", whole_);
    return static_cast<double>(chrono::sys_days(date).time_since_epoch().count()) * seconds_per_day + seconds_;
  }

 private:
  void field(char code) {
    switch (code) {
      case 'b':
      case 'h': month_ = month_by_name(); break;
      case 'd': day_ = number(1, 31, "a day"); break;
      case 'm': month_ = number(1, 12, "a month"); break;
      case 'y': year_ = (number(0, 99, "a year") + 31) % 100 + 1969; break;
      case 'Y': year_ = number(1, 4000, "a year"); break;
      case 'H': seconds_ += 3600 * number(0, 23, "an hour"); break;
      case 'M': seconds_ += 60 * number(0, 59, "a minute"); break;
      case 'S': seconds_ += number(0, 60, "a second"); break;
      case 'z': seconds_ -= zone(); break;
      default: fail(span_, "`%{}` is not a field that `str2time` reads", code);
    }
  }

  void skip_spaces() { rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size())); }
  [[nodiscard]] bool at_digit() const { return !rest_.empty() && rest_[0] >= '0' && rest_[0] <= '9'; }

  bool accept(char c) {
    skip_spaces();
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  int number(int least, int most, std::string_view what) {
    skip_spaces();
    if (!at_digit()) refuse(what);
    int value = 0;
    for (int room = most; room > 0 && at_digit(); room /= 10, rest_.remove_prefix(1))
      value = 10 * value + (rest_[0] - '0');
    if (value < least || value > most) fail(span_, "in '{}', {} is not {}", whole_, value, what);
    return value;
  }

  int month_by_name() {
    skip_spaces();
    const std::string text = lower_case(rest_);
    for (std::size_t month = 0; month < month_names.size(); ++month) {
      const std::string name = lower_case(month_names[month]);
      const auto common = std::mismatch(name.begin(), name.end(), text.begin(), text.end()).first - name.begin();
      if (common < 3) continue;
      rest_.remove_prefix(static_cast<std::size_t>(common));
      return static_cast<int>(month) + 1;
    }
    refuse("the name of a month");
  }

  int zone() {
    if (accept('Z')) return 0;
    const int sign = accept('-') ? -1 : 1;
    if (sign > 0 && !accept('+')) refuse("a time zone");
    const int hours = number(0, 23, "an hour");
    const int minutes = accept(':') || at_digit() ? number(0, 59, "a minute") : 0;
    return sign * (3600 * hours + 60 * minutes);
  }

  [[noreturn]] void refuse(std::string_view expected) const {
    fail(span_, "'{}' does not fit the format: expected {} at '{}'", whole_, expected, rest_);
  }

  std::string_view whole_;
  std::string_view rest_;
  Span span_;
  int year_ = 1970;
  int month_ = 1;
  int day_ = 1;
  int seconds_ = 0;
};

int year_of(chrono::sys_days day) { return static_cast<int>(chrono::year_month_day(day).year()); }
int day_of_year(chrono::sys_days day) {
  return static_cast<int>((day - chrono::sys_days(chrono::year(year_of(day)) / 1 / 1)).count());
}

std::string format_field(char code, double seconds, Span span) {
  const chrono::sys_days day{chrono::days(static_cast<int>(std::floor(seconds / seconds_per_day)))};
  const chrono::year_month_day date(day);
  const auto time = static_cast<int>(seconds - static_cast<double>(day.time_since_epoch().count()) * seconds_per_day);
  const int hour = time / 3600;
  const auto weekday = static_cast<int>(chrono::weekday(day).c_encoding());
  const int since_monday = (weekday + 6) % 7;
  const chrono::sys_days thursday =
      day + chrono::days(3 - since_monday);  // An ISO week belongs to its Thursday's year.
  const std::string_view month = month_names[static_cast<unsigned>(date.month()) - 1];
  const auto two = [](auto number) { return fmt::format("{:02}", number); };
  switch (code) {
    case 'a': return std::string(day_names[static_cast<std::size_t>(weekday)].substr(0, 3));
    case 'A': return std::string(day_names[static_cast<std::size_t>(weekday)]);
    case 'b':
    case 'h': return std::string(month.substr(0, 3));
    case 'B': return std::string(month);
    case 'C': return two(year_of(day) / 100);
    case 'd': return two(static_cast<unsigned>(date.day()));
    case 'D': return format_time(seconds, "%m/%d/%y", span);
    case 'e': return fmt::format("{:2}", static_cast<unsigned>(date.day()));
    case 'F': return format_time(seconds, "%Y-%m-%d", span);
    case 'g': return two(year_of(thursday) % 100);
    case 'G': return fmt::format("{:04}", year_of(thursday));
    case 'H': return two(hour);
    case 'I': return two((hour + 11) % 12 + 1);
    case 'j': return fmt::format("{:03}", day_of_year(day) + 1);
    case 'k': return fmt::format("{:2}", hour);
    case 'l': return fmt::format("{:2}", (hour + 11) % 12 + 1);
    case 'm': return two(static_cast<unsigned>(date.month()));
    case 'M': return two(time / 60 % 60);
    case 'p': return hour < 12 ? "AM" : "PM";
    case 'P': return hour < 12 ? "am" : "pm";
    case 'r': return format_time(seconds, "%I:%M:%S %p", span);
    case 'R': return format_time(seconds, "%H:%M", span);
    case 'S': return two(time % 60);
    case 'T': return format_time(seconds, "%H:%M:%S", span);
    case 'u': return std::to_string(since_monday + 1);
    case 'U': return two((day_of_year(day) + 7 - weekday) / 7);
    case 'V': return two(day_of_year(thursday) / 7 + 1);
    case 'w': return std::to_string(weekday);
    case 'W': return two((day_of_year(day) + 7 - since_monday) / 7);
    case 'y': return two(year_of(day) % 100);
    case 'Y': return fmt::format("{:04}", year_of(day));
    case '%': return "%";
    default: fail(span, "`%{}` is not a field that `time2str` writes", code);
  }
}

}  // namespace

double parse_time(std::string_view text, std::string_view format, Span span) {
  return TimeReader(text, span).read(format);
}

std::string format_time(double seconds, std::string_view format, Span span) {
  constexpr double year_1 = -62135596800;
  constexpr double year_4001 = 64092211200;
  seconds = std::floor(seconds + 0.5);
  if (seconds < year_1 || seconds >= year_4001) fail(span, "the time {} is not in the years 1 to 4000", seconds);
  std::string text;
  for (std::size_t at = 0; at < format.size(); ++at) {
    text += format[at] == '%' && at + 1 < format.size() ? format_field(format[++at], seconds, span)
                                                        : std::string(1, format[at]);
  }
  return text;
}

}  // namespace conifer
