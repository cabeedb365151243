#include "frontend/tables/xlsx/package.hpp"

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "frontend/tables/xlsx/xml.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/lexical.hpp"

namespace conifer {
namespace {

std::size_t whole_number_in(std::string_view text) {
  std::size_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

std::vector<Package::Link> links_of(const Archive& archive, const std::string& part) {
  std::vector<Package::Link> links;
  if (!archive.has(links_part_of(part))) return links;
  for_each_element(archive, links_part_of(part), [&](std::string_view name, const XmlAttributes& attributes) {
    if (name != "Relationship") return;
    const std::string_view type = attributes["Type"];
    const std::filesystem::path target = std::filesystem::path("/" + part).parent_path() / attributes["Target"];
    links.push_back({std::string(attributes["Id"]), std::string(type.substr(type.rfind('/') + 1)),
                     target.lexically_normal().string().substr(1)});
  });
  return links;
}

class WorkbookPart final : public XmlHandler {
 public:
  explicit WorkbookPart(Package& package) : package_(package) {}

  void open(std::string_view name, const XmlAttributes& attributes) override {
    const auto is_set = [&](std::string_view flag) { return attributes[flag] == "1" || attributes[flag] == "true"; };
    if (name == "workbookPr" && is_set("date1904")) package_.counts_from_1904 = true;
    // XlsxWriter signs so.
    if (name == "calcPr") package_.has_dummy_values = is_set("fullCalcOnLoad") && attributes["calcId"] == "124519";
    if (name == "definedName") defined_ = attributes["name"];
    if (name != "sheet") return;
    const auto link = std::ranges::find(package_.links, attributes["id"], &Package::Link::id);
    package_.sheets.push_back({without_escapes(attributes["name"]),
                               link != package_.links.end() && link->type == "worksheet" ? link->part : ""});
    package_.highest_sheet_id = std::max(package_.highest_sheet_id, whole_number_in(attributes["sheetId"]));
  }

  void close(std::string_view name, const std::string& text) override {
    std::optional<Package::Area> area =
        name == "definedName" && !defined_.starts_with("_xlnm") ? parse_area(text) : std::nullopt;
    if (area) package_.areas.emplace_back(std::move(*area)).name = defined_;
  }

 private:
  Package& package_;
  std::string defined_;
};

/// A column's letters and then a row's number, each from 1, or 0 where it is left out.
std::optional<std::pair<std::size_t, std::size_t>> parse_corner(std::string_view text) {
  std::size_t column = 0;
  std::size_t row = 0;
  for (const char c : text) {
    if (c >= '0' && c <= '9') {
      row = 10 * row + (c - '0');
    } else if (const int letter = (c & ~0x20) - 'A'; letter >= 0 && letter < 26 && row == 0) {
      column = 26 * column + letter + 1;
    } else if (c != '$') {
      return std::nullopt;
    }
    if (row > most_sheet_rows || column > most_sheet_columns) return std::nullopt;
  }
  return row + column > 0 ? std::optional(std::pair(column, row)) : std::nullopt;
}

}  // namespace

Package::Package(const Archive& archive) : links(links_of(archive, "")) {
  workbook = part_of_type("officeDocument");
  if (!workbook.ends_with(".xml")) archive.refuse("it is not an .xlsx workbook; save it as one");
  links = links_of(archive, workbook);
  WorkbookPart handler(*this);
  parse_xml(archive, workbook, handler);
  for (const SheetPart& sheet : sheets) {
    for (const Link& link : sheet.part.empty() ? std::vector<Link>() : links_of(archive, sheet.part)) {
      if (link.type != "table") continue;
      for_each_element(archive, link.part, [&](std::string_view name, const XmlAttributes& attributes) {
        std::optional<CellRange> range = name == "table" ? parse_cell_range(attributes["ref"]) : std::nullopt;
        if (!range) return;
        range->bottom -= std::min(range->bottom, whole_number_in(attributes["totalsRowCount"]));
        areas.push_back({std::string(attributes["displayName"]), sheet.name, *range});
      });
    }
  }
}

const Package::SheetPart* Package::find_sheet(std::string_view name) const {
  const auto found =
      std::ranges::find(sheets, lower_case(name), [](const SheetPart& sheet) { return lower_case(sheet.name); });
  return found == sheets.end() ? nullptr : &*found;
}

std::string Package::part_of_type(std::string_view type) const {
  const auto found = std::ranges::find(links, type, &Link::type);
  return found == links.end() ? "" : found->part;
}

std::string links_part_of(const std::string& part) {
  const std::size_t folder = part.rfind('/') + 1;
  return part.substr(0, folder) + "_rels/" + part.substr(folder) + ".rels";
}

std::optional<CellRange> parse_cell_range(std::string_view text) {
  const std::size_t colon = text.find(':');
  const auto first = parse_corner(text.substr(0, colon));
  const auto last = colon == std::string_view::npos ? first : parse_corner(text.substr(colon + 1));
  if (!first || !last) return std::nullopt;
  // An end that is left out is 0, and so becomes the largest number.
  return CellRange{std::max<std::size_t>(first->second, 1) - 1, std::max<std::size_t>(first->first, 1) - 1,
                   last->second - 1, last->first - 1};
}

std::optional<Package::Area> parse_area(std::string_view text) {
  const std::size_t mark = text.rfind('!');
  const std::optional<CellRange> range =
      mark == std::string_view::npos ? std::nullopt : parse_cell_range(text.substr(mark + 1));
  if (!range) return std::nullopt;
  const std::string_view sheet = text.substr(0, mark);
  return Package::Area{std::string(text), sheet.starts_with('\'') ? lexical::unquote(sheet) : std::string(sheet),
                       *range};
}

}  // namespace conifer
