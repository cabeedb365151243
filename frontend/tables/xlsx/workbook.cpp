#include "frontend/tables/xlsx/workbook.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>

#include <utility>
#include "frontend/tables/xlsx/xml.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {
namespace {

template <typename Number>
std::optional<Number> number_in(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

/// The runs of a string, without its phonetic guides.
class RichText {
 public:
  void open(std::string_view name) { is_guide_ = is_guide_ || name == "rPh"; }
  void close(std::string_view name, const std::string& text) {
    if (name == "t" && !is_guide_) text_ += text;
    is_guide_ = is_guide_ && name != "rPh";
  }
  std::string take() { return without_escapes(std::exchange(text_, {})); }

 private:
  std::string text_;
  bool is_guide_ = false;
};

class SharedStrings final : public XmlHandler {
 public:
  void open(std::string_view name, const XmlAttributes& /*attributes*/) override { text_.open(name); }
  void close(std::string_view name, const std::string& text) override {
    text_.close(name, text);
    if (name == "si") strings.push_back(text_.take());
  }

  std::vector<std::string> strings;

 private:
  RichText text_;
};

/// Whether a format shows a day or a time of day. Elapsed hours, as `[h]:mm`, are an amount.
bool shows_date(std::string_view code) {
  for (std::size_t at = 0; at < code.size(); ++at) {
    const std::string here = lower_case(code.substr(at, 2));
    if (here == "[h" || here == "[s" || here == "[m") return false;
    if (std::string_view("dmyhs").find(here[0]) != std::string_view::npos) return true;
    if (here[0] == '\\' || here[0] == '_' || here[0] == '*') ++at;
    if (here[0] == '"' || here[0] == '[') at = std::min(code.find(here[0] == '"' ? '"' : ']', at + 1), code.size());
  }
  return false;
}

std::vector<bool> date_styles(const Archive& archive, const std::string& part) {
  std::map<int, bool> formats;
  std::vector<bool> styles;
  bool is_of_cells = false;
  for_each_element(archive, part, [&](std::string_view name, const XmlAttributes& attributes) {
    const int format = number_in<int>(attributes["numFmtId"]).value_or(0);
    if (name == "numFmt" && styles.empty()) formats[format] = shows_date(attributes["formatCode"]);
    if (name.ends_with("Xfs")) is_of_cells = name == "cellXfs";
    const bool is_builtin_date = (format >= 14 && format <= 22) || (format >= 27 && format <= 36) || format == 45 ||
                                 format == 47 || (format >= 50 && format <= 58);
    if (name == "xf" && is_of_cells) styles.push_back(formats.contains(format) ? formats[format] : is_builtin_date);
  });
  return styles;
}

/// Day 1 is 1 January 1900, and day 60 is a 29 February that never was. Nothing outside the calendar.
std::optional<std::string> date_of_serial(double serial, bool counts_from_1904) {
  using namespace std::chrono;
  constexpr double last_serial = 2957003;
  if (!(serial >= 0 && serial < last_serial)) return std::nullopt;
  const seconds since(std::llround(serial * 86400));
  const hh_mm_ss clock(since % days(1));
  const std::string time =
      fmt::format("{:02}:{:02}:{:02}", clock.hours().count(), clock.minutes().count(), clock.seconds().count());
  if (since < days(1)) return time;
  const year_month_day date(sys_days(counts_from_1904 ? 1904y / 1 / 1
                                     : serial < 60    ? 1899y / 12 / 31
                                                      : 1899y / 12 / 30) +
                            floor<days>(since));
  return fmt::format("{:04}-{:02}-{:02}{}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()), time == "00:00:00" ? "" : " " + time);
}

class SheetCells final : public XmlHandler {
 public:
  SheetCells(const Archive& archive, const Package& package, const std::vector<std::string>& strings,
             const std::vector<bool>& is_date_style, CellGrid& grid)
      : archive_(archive), package_(package), strings_(strings), is_date_style_(is_date_style), grid_(grid) {}

  void open(std::string_view name, const XmlAttributes& attributes) override {
    if (name == "c") {
      const std::string_view reference = attributes["r"];
      const std::optional<CellRange> place =
          reference.empty() ? CellRange{row_, next_column_} : parse_cell_range(reference);
      if (!place || place->left >= most_sheet_columns)
        archive_.refuse(fmt::format("it has a cell at `{}`, which is outside a sheet", reference));
      row_ = place->top;
      next_column_ = place->left + 1;
      type_ = attributes["t"];
      style_ = number_in<std::size_t>(attributes["s"]).value_or(0);
      value_.clear();
      formula_.clear();
    } else if (name == "row") {
      next_row_ = number_in<std::size_t>(attributes["r"]).value_or(next_row_ + 1);
      if (next_row_ == 0 || next_row_ > most_sheet_rows) archive_.refuse("it has a row outside a sheet");
      row_ = next_row_ - 1;
      next_column_ = 0;
    } else if (name == "mergeCell") {
      if (const std::optional<CellRange> merged = parse_cell_range(attributes["ref"])) grid_.fill_down(*merged);
    } else {
      inline_.open(name);
    }
  }

  void close(std::string_view name, const std::string& text) override {
    if (name == "v") {
      value_ = text;
    } else if (name == "c") {
      end_cell();
      if (archive_.is_inflated(grid_.bytes()))
        archive_.refuse("its cells come to more than the limit for a file of this size");
    } else if (name == "f") {
      formula_ = "=" + text;
    } else {
      inline_.close(name, text);
    }
  }

 private:
  void add(CellKind kind, std::string_view text, double number = 0) {
    grid_.add(row_, next_column_ - 1, kind, text, number);
  }

  void end_cell() {
    if (type_ == "inlineStr") return add(CellKind::text, inline_.take());
    if (type_ == "str") return add(CellKind::text, without_escapes(value_));
    if (!formula_.empty() && (value_.empty() || (package_.has_dummy_values && value_ == "0")))
      return add(CellKind::unevaluated, formula_);
    if (value_.empty()) return;
    if (type_ == "e") return add(CellKind::error, value_);
    if (type_ == "b")
      return value_ == "0" || value_ == "false" ? add(CellKind::number, "FALSE", 0) : add(CellKind::number, "TRUE", 1);
    if (type_ == "d") {
      std::ranges::replace(value_, 'T', ' ');
      return add(CellKind::date,
                 std::string_view(value_).substr(0, std::min(value_.find(" 00:00:00"), value_.find_first_of(".Z"))));
    }
    if (type_ == "s") {
      const std::size_t index = number_in<std::size_t>(value_).value_or(SIZE_MAX);
      return index < strings_.size() ? add(CellKind::text, strings_[index]) : add(CellKind::error, "#REF!");
    }
    const std::optional<double> number = number_in<double>(value_);
    if (!number || !std::isfinite(*number)) return add(CellKind::error, value_);
    const bool is_date = style_ < is_date_style_.size() && is_date_style_[style_];
    const std::optional<std::string> date = is_date ? date_of_serial(*number, package_.counts_from_1904) : std::nullopt;
    date ? add(CellKind::date, *date) : add(CellKind::number, value_, *number);
  }

  const Archive& archive_;
  const Package& package_;
  const std::vector<std::string>& strings_;
  const std::vector<bool>& is_date_style_;
  CellGrid& grid_;
  std::size_t row_ = 0;
  std::size_t next_row_ = 0;
  std::size_t next_column_ = 0;
  // The cell in hand.
  std::string type_;
  std::size_t style_ = 0;
  std::string value_;
  std::string formula_;
  RichText inline_;
};

}  // namespace

Workbook::Workbook(Sources& sources, std::string bytes, std::string file, Span request)
    : sources_(sources), archive_(std::move(bytes), std::move(file), request), package_(archive_) {
  if (const std::string part = package_.part_of_type("sharedStrings"); archive_.has(part)) {
    SharedStrings shared;
    parse_xml(archive_, part, shared);
    strings_ = std::move(shared.strings);
  }
  if (const std::string part = package_.part_of_type("styles"); archive_.has(part))
    is_date_style_ = date_styles(archive_, part);
}

TableSource Workbook::source_of(const Package::SheetPart& sheet, std::string name, CellRange range) {
  if (!grids_.contains(sheet.part)) {
    auto grid = std::make_shared<CellGrid>();
    SheetCells cells(archive_, package_, strings_, is_date_style_, *grid);
    if (!sheet.part.empty()) parse_xml(archive_, sheet.part, cells);
    grid->publish(sources_, archive_.file(), sheet.name, true);
    grids_.emplace(sheet.part, std::move(grid));
  }
  const std::shared_ptr<const CellGrid>& grid = grids_.at(sheet.part);
  return {&grid->file(), grid, range, std::move(name)};
}

TableSource Workbook::find(const std::string& name, bool may_be_only, Span request) {
  const auto named = std::ranges::find(package_.areas, lower_case(name),
                                       [](const Package::Area& area) { return lower_case(area.name); });
  const Package::Area area =
      named != package_.areas.end() ? *named : parse_area(name).value_or(Package::Area{name, name, {}});
  if (const Package::SheetPart* sheet = package_.find_sheet(area.sheet))
    return source_of(*sheet, area.name, area.range);
  if (may_be_only && package_.sheets.size() == 1) return source_of(package_.sheets[0], package_.sheets[0].name, {});
  std::vector<std::string> names;
  for (const Package::SheetPart& sheet : package_.sheets) names.push_back(sheet.name);
  for (const Package::Area& other : package_.areas) names.push_back(other.name);
  const std::string hint = did_you_mean(area.sheet, names);
  fail_on_file(request, "{} has no sheet, table or named range `{}`{}", archive_.file(), area.sheet,
               hint.empty() ? fmt::format("; it has {}", fmt::join(names, ", ")) : hint);
}

std::vector<TableSource> Workbook::all() {
  std::vector<TableSource> found;
  for (const Package::Area& area : package_.areas) {
    if (const Package::SheetPart* sheet = package_.find_sheet(area.sheet))
      found.push_back(source_of(*sheet, area.name, area.range));
  }
  for (const Package::SheetPart& sheet : package_.sheets) found.push_back(source_of(sheet, sheet.name, {}));
  return found;
}

}  // namespace conifer
