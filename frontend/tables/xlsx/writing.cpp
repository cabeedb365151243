#include "frontend/tables/xlsx/writing.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "frontend/tables/xlsx/package.hpp"
#include "frontend/tables/xlsx/xml.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/encoding.hpp"

namespace conifer {
namespace {

constexpr std::size_t longest_sheet_name = 31;
constexpr std::size_t longest_cell = 32767;

constexpr std::string_view xml_heading = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
constexpr std::string_view main_namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
constexpr std::string_view link_namespace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
constexpr std::string_view types_part = "[Content_Types].xml";

/// Plain cells, and bold ones.
constexpr std::string_view styles_body =
    R"(<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>)"
    R"(<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>)"
    R"(<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>)"
    R"(<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>)"
    R"(<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>)"
    R"(<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/></cellXfs>)"
    R"(<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>)";

std::string link_element(std::string_view id, std::string_view type, std::string_view part) {
  return fmt::format(R"(<Relationship Id="{}" Type="{}/{}" Target="/{}"/>)", id, link_namespace, type, part);
}

std::string links_document(std::string_view links) {
  return fmt::format(
      R"({}<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{}</Relationships>)",
      xml_heading, links);
}

std::string type_element(std::string_view part, std::string_view type) {
  return fmt::format(
      R"(<Override PartName="/{}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"/>)",
      part, type);
}

std::string sheet_element(std::string_view prefix, const Sheet& sheet, std::size_t number, std::string_view link) {
  return fmt::format(R"(<{}sheet xmlns:r="{}" name="{}" sheetId="{}" r:id="{}"/>)", prefix, link_namespace,
                     xml_escaped(sheet.name), number, link);
}

void append_row(std::string& xml, std::size_t number, std::span<const Sheet::Cell> cells, std::string_view style,
                Span request) {
  const auto out = std::back_inserter(xml);
  fmt::format_to(out, R"(<row r="{}">)", number);
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const double* value = std::get_if<double>(&cells[k]);
    if (std::holds_alternative<std::monostate>(cells[k])) continue;
    fmt::format_to(out, R"(<c r="{}{}"{})", column_letters(k), number, style);
    if (value != nullptr && std::isfinite(*value)) {
      fmt::format_to(out, "><v>{}</v></c>", *value);
      continue;
    }
    const std::string text = value == nullptr     ? std::get<std::string>(cells[k])
                             : std::isnan(*value) ? ""
                             : *value > 0         ? "Infinity"
                                                  : "-Infinity";
    if (count_characters(text) > longest_cell)
      fail(request, "a cell of a workbook holds at most {} characters", longest_cell);
    fmt::format_to(out, R"( t="inlineStr"><is><t xml:space="preserve">{}</t></is></c>)", xml_escaped(text));
  }
  xml += "</row>";
}

/// Each is wide enough for the text in its first rows, and for a number.
std::string column_widths(const Sheet& sheet) {
  constexpr std::size_t measured_rows = 200;
  constexpr std::size_t narrowest = 11;
  constexpr std::size_t widest = 80;
  std::vector<std::size_t> widths(sheet.header.size(), narrowest);
  for (const std::span<const Sheet::Cell> cells : {sheet.header, sheet.cells}) {
    for (std::size_t k = 0; k < std::min(cells.size(), measured_rows * widths.size()); ++k) {
      if (const auto* text = std::get_if<std::string>(&cells[k]))
        widths[k % widths.size()] = std::max(widths[k % widths.size()], count_characters(*text));
    }
  }
  std::string xml;
  for (std::size_t k = 0; k < widths.size(); ++k)
    xml += fmt::format(R"(<col min="{0}" max="{0}" width="{1}" customWidth="1"/>)", k + 1,
                       std::min(widths[k], widest) + 2);
  return xml.empty() ? xml : "<cols>" + xml + "</cols>";
}

std::string sheet_document(const Sheet& sheet, std::string_view header_style, Span request) {
  if (sheet.name != as_sheet_name(sheet.name))
    fail(request, "`{}` cannot name a sheet, which has 1 to {} characters, and none of []:*?/\\", sheet.name,
         longest_sheet_name);
  if (sheet.row_count() >= most_sheet_rows || sheet.header.size() > most_sheet_columns)
    fail(request, "a sheet holds at most {} rows and {} columns, and this has {} and {}; write CSV or SQLite",
         most_sheet_rows, most_sheet_columns, sheet.row_count() + 1, sheet.header.size());
  std::string xml = fmt::format(
      R"({}<worksheet xmlns="{}"><dimension ref="A1:{}{}"/><sheetViews><sheetView workbookViewId="0">)"
      R"(<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>{}<sheetData>)",
      xml_heading, main_namespace, column_letters(std::max<std::size_t>(sheet.header.size(), 1) - 1),
      sheet.row_count() + 1, column_widths(sheet));
  append_row(xml, 1, sheet.header, header_style, request);
  for (std::size_t i = 0; i < sheet.row_count(); ++i)
    append_row(xml, i + 2, std::span(sheet.cells).subspan(i * sheet.header.size(), sheet.header.size()), "", request);
  return xml + "</sheetData></worksheet>";
}

/// Puts an element last inside another. `element` gets the prefix that the other has.
void insert_into(const Archive& archive, std::string& xml, const std::string& name,
                 const std::function<std::string(std::string_view)>& element) {
  const std::size_t end = xml.rfind(name + ">");
  const std::size_t tag = end == std::string::npos ? end : xml.rfind("</", end);
  if (tag == std::string::npos) archive.refuse("it is saved in a way that Conifer cannot add a sheet to");
  xml.insert(tag, element(xml.substr(tag + 2, end - tag - 2)));
}

/// The empty element that has some text in it.
void erase_element_with(std::string& xml, std::string_view text) {
  const std::size_t inside = xml.find(text);
  if (inside == std::string::npos) return;
  const std::size_t begin = xml.rfind('<', inside);
  const std::size_t end = xml.find('>', inside);
  if (begin != std::string::npos && end != std::string::npos && xml[end - 1] == '/') xml.erase(begin, end + 1 - begin);
}

}  // namespace

std::string new_workbook(std::span<const Sheet> sheets, Span request) {
  Archive::Changes parts;
  std::string list;
  std::string links = link_element("rId0", "styles", "xl/styles.xml");
  std::string types = type_element("xl/workbook.xml", "sheet.main") + type_element("xl/styles.xml", "styles");
  for (std::size_t k = 1; k <= sheets.size(); ++k) {
    const std::string part = fmt::format("xl/worksheets/sheet{}.xml", k);
    parts[part] = sheet_document(sheets[k - 1], R"( s="1")", request);
    list += sheet_element("", sheets[k - 1], k, fmt::format("rId{}", k));
    links += link_element(fmt::format("rId{}", k), "worksheet", part);
    types += type_element(part, "worksheet");
  }
  parts["xl/workbook.xml"] =
      fmt::format(R"({}<workbook xmlns="{}"><bookViews><workbookView/></bookViews><sheets>{}</sheets></workbook>)",
                  xml_heading, main_namespace, list);
  parts["xl/styles.xml"] =
      fmt::format(R"({}<styleSheet xmlns="{}">{}</styleSheet>)", xml_heading, main_namespace, styles_body);
  parts[links_part_of("xl/workbook.xml")] = links_document(links);
  parts[links_part_of("")] = links_document(link_element("rId1", "officeDocument", "xl/workbook.xml"));
  parts[std::string(types_part)] = fmt::format(
      R"({}<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">)"
      R"(<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>)"
      R"(<Default Extension="xml" ContentType="application/xml"/>{}</Types>)",
      xml_heading, types);
  return Archive::of(parts);
}

std::string workbook_with(std::string bytes, const std::string& file, const Sheet& sheet, Span request) {
  const Archive archive(std::move(bytes), file, request);
  const Package package(archive);
  Archive::Changes changes;
  std::string& workbook = changes[package.workbook] = archive.text(package.workbook);
  std::string& links = changes[links_part_of(package.workbook)] = archive.text(links_part_of(package.workbook));
  std::string& types = changes[std::string(types_part)] = archive.text(std::string(types_part));
  if (workbook.find(main_namespace) == std::string::npos)
    archive.refuse("it is in the strict format, which Conifer cannot add a sheet to; save it as a plain .xlsx");
  const Package::SheetPart* old = package.find_sheet(sheet.name);
  if (old != nullptr && old->part.empty())
    fail(request, "the sheet `{}` of {} is a chart; choose another name", sheet.name, file);
  std::string part = old != nullptr ? old->part : "";
  if (old != nullptr) {
    // The order of calculation may list the old sheet's formulas, and those on other sheets may read it.
    changes[links_part_of(part)] = changes[package.part_of_type("calcChain")] = "";
    erase_element_with(links, "/calcChain\"");
    erase_element_with(types, "calcChain+xml");
    if (const std::size_t at = workbook.find("<calcPr ");
        at != std::string::npos && workbook.find("fullCalcOnLoad") == std::string::npos)
      workbook.insert(workbook.find(' ', at), R"( fullCalcOnLoad="1")");
  } else {
    std::size_t number = package.highest_sheet_id + 1;
    while (archive.has(part = fmt::format("xl/worksheets/sheet{}.xml", number)) ||
           links.find(fmt::format("rIdSheet{}", number)) != std::string::npos)
      ++number;
    const std::string link = fmt::format("rIdSheet{}", number);
    insert_into(archive, workbook, "sheets",
                [&](std::string_view prefix) { return sheet_element(prefix, sheet, number, link); });
    insert_into(archive, links, "Relationships",
                [&](std::string_view prefix) { return link_element(link, "worksheet", part).insert(1, prefix); });
    insert_into(archive, types, "Types",
                [&](std::string_view prefix) { return type_element(part, "worksheet").insert(1, prefix); });
  }
  changes[part] = sheet_document(sheet, "", request);
  return archive.with(changes);
}

std::string as_sheet_name(std::string name, std::size_t room) {
  std::ranges::replace_if(
      name,
      [](unsigned char c) {
        return c < ' ' || std::string_view("[]:*?/\\").find(static_cast<char>(c)) != std::string_view::npos;
      },
      '_');
  name.resize(character_offset(name, longest_sheet_name - room));
  if (name.empty() || name.front() == '\'') name.replace(0, 1, "_");
  if (name.back() == '\'') name.back() = '_';
  return name;
}

}  // namespace conifer
