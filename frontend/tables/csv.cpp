#include "frontend/tables/csv.hpp"

#include <algorithm>

#include <array>
#include <unordered_map>
#include "frontend/model/value.hpp"
#include "frontend/tables/spellings.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/encoding.hpp"
#include "grammar/lexical.hpp"
#include "grammar/watch.hpp"

namespace conifer {
namespace {

using Cells = std::vector<CsvCell>;

/// The header is looked for among this many rows.
constexpr int most_title_rows = 100;

std::string_view trimmed(std::string_view text) {
  std::size_t begin = text.size();
  std::size_t end = 0;
  for (std::size_t at = 0; at < text.size();) {
    const Character c = first_character(text.substr(at)).value_or(Character{});
    if (!is_space(c.code)) {
      begin = std::min(begin, at);
      end = at + c.bytes;
    }
    at += c.bytes;
  }
  return text.substr(begin, end > begin ? end - begin : 0);
}

/// Also if apostrophes come first, so that writing and reading are inverses.
bool looks_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of("' ");
  return first != std::string_view::npos && std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
}

/// Western words have a few accented letters. Three in a row are the mark of another code page.
void require_western(const CsvCell& cell) {
  int run = 0;
  for (std::string_view rest = cell.text; !rest.empty();) {
    const Character c = first_character(rest).value_or(Character{});
    run = c.code >= 0x80 ? run + 1 : 0;
    if (run == 3)
      fail(cell.span,
           "this file is not UTF-8, and this cell does not read as Windows-1252 either; save the file as UTF-8");
    rest.remove_prefix(c.bytes);
  }
}

/// The number of cells up to the last one with text.
std::size_t filled_width(const Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].text.empty()) --width;
  return width;
}

class RecordScanner {
 public:
  RecordScanner(const TableSource& source, char separator)
      : source_(source), file_(*source.file), text_(file_.text), separator_(separator) {}

  /// The next record that is not empty.
  std::optional<CsvRecord> next() {
    if (source_.grid) return next_of_grid();
    for (bool follows_empty_row = false; at_ < text_.size(); follows_empty_row = true) {
      Watch::step();
      Cells cells;
      do {
        cells.push_back(cell());
      } while (at_ < text_.size() && text_[at_++] == separator_);
      if (filled_width(cells) == 0) continue;
      const bool has_separator = cells.size() > 1;
      while (cells.back().text.empty() && !cells.back().quoted) cells.pop_back();
      return CsvRecord{std::move(cells), has_separator, follows_empty_row};
    }
    return std::nullopt;
  }

 private:
  std::optional<CsvRecord> next_of_grid() {
    const CellGrid& grid = *source_.grid;
    const CellRange& range = source_.range;
    at_ = std::max(at_, range.top);
    for (bool follows_empty_row = false; at_ < grid.row_count() && at_ <= range.bottom; follows_empty_row = true) {
      const std::span<const CellGrid::Cell> row = grid.row(at_++);
      Watch::step(row.size());
      Cells cells;
      cells.reserve(std::min(row.size(), range.right - range.left));
      for (std::size_t k = range.left; k < row.size() && k <= range.right; ++k) {
        const CellGrid::Cell& own = row[k];
        const std::string_view text = own.kind == CellKind::text ? trimmed(grid.text(own)) : grid.text(own);
        cells.push_back({std::string(text), file_.span(own.begin, own.end), own.kind == CellKind::text && !text.empty(),
                         text.empty() ? CellKind::spelled : own.kind, own.number});
      }
      cells.resize(filled_width(cells));
      if (!cells.empty()) return CsvRecord{std::move(cells), true, follows_empty_row};
    }
    return std::nullopt;
  }

  [[nodiscard]] std::size_t end_of_cell(std::size_t from) const {
    while (from < text_.size() && text_[from] != separator_ && text_[from] != '\n') ++from;
    return from;
  }

  CsvCell cell() {
    const std::size_t end = end_of_cell(at_);
    const std::string_view plain = trimmed(text_.substr(at_, end - at_));
    const auto begin = static_cast<std::size_t>(plain.data() - text_.data());
    at_ = end;
    CsvCell result = plain.starts_with('"') ? quoted_cell(begin)
                                            : CsvCell{std::string(plain), file_.span(begin, begin + plain.size())};
    if (result.text.starts_with('\'') && looks_like_formula(result.text)) result.text.erase(0, 1);
    return result;
  }

  CsvCell quoted_cell(std::size_t begin) {
    std::string content;
    std::size_t at = begin + 1;
    for (;; content += text_[at++]) {
      if (at == text_.size()) fail(file_.span(begin, begin + 1), "this quote is never closed");
      if (text_[at] == '"' && (++at == text_.size() || text_[at] != '"')) break;
    }
    at_ = end_of_cell(at);
    if (!trimmed(text_.substr(at, at_ - at)).empty())
      fail(file_.span(at, at_), "text follows the closing quote of a cell; a quote inside a cell is written twice");
    return {std::move(content), file_.span(begin, at), true};
  }

  const TableSource& source_;
  const SourceFile& file_;
  std::string_view text_;
  char separator_;
  std::size_t at_ = 0;
};

/// `Cost ($/t)` as `Cost`.
std::string_view without_unit(std::string_view text) {
  text = trimmed(text);
  return text.ends_with(')') || text.ends_with(']') ? text.substr(0, text.find_first_of("([")) : text;
}

/// The columns of a header by the ways in which a name can match them, from the closest.
class HeaderIndex {
 public:
  explicit HeaderIndex(const Cells& header) {
    for (std::size_t k = 0; k < header.size(); ++k) {
      const std::string text = header[k].kind == CellKind::number ? format_number(header[k].number) : header[k].text;
      ways_[0][std::string(trimmed(text))].push_back(k);
      ways_[1][header_key(text)].push_back(k);
      ways_[2][header_key(without_unit(text))].push_back(k);
    }
  }

  [[nodiscard]] std::vector<std::size_t> find(const std::string& name) const {
    for (const auto& way : ways_) {
      if (const auto found = way.find(&way == ways_.data() ? name : header_key(name)); found != way.end())
        return found->second;
    }
    return {};
  }

 private:
  std::array<std::unordered_map<std::string, std::vector<std::size_t>>, 3> ways_;
};

}  // namespace

std::string header_key(std::string_view text) {
  std::string key = lower_case(plainly_spelled(trimmed(text)));
  std::erase_if(key, [](char c) { return c == ' ' || c == '_' || c == '\n'; });
  return key;
}

std::vector<std::size_t> matching_columns(const Cells& header, const std::string& name) {
  return HeaderIndex(header).find(name);
}

CsvHeader find_header(const TableSource& source, std::span<const std::string> names) {
  CsvHeader best;
  for (const char separator : source.grid ? std::string_view("\t") : std::string_view(",;\t|")) {
    RecordScanner scanner(source, separator);
    try {
      for (int row = 0; row < most_title_rows; ++row) {
        auto record = scanner.next();
        if (!record) break;
        Cells& cells = record->cells;
        cells.resize(filled_width(cells));
        const auto matches = std::ranges::count_if(
            names, [index = HeaderIndex(cells)](const std::string& name) { return !index.find(name).empty(); });
        const auto filled = std::ranges::count_if(best.cells, [](const CsvCell& cell) { return !cell.text.empty(); });
        // A title stands alone in its row.
        const bool wider = matches == best.matches && cells.size() > best.cells.size() &&
                           (separator != best.separator || (filled == 1 && (best.row == 0 || best.cells.size() == 1)));
        if (matches > best.matches || wider) best = {separator, row, std::move(cells), matches};
      }
    } catch (const InputError&) {
      // Quotes make no sense under the wrong separator. Under the right one, the error comes again.
      if (separator == ',' && best.matches < 0 && source.file->text.find_first_of(";\t|") == std::string::npos) throw;
    }
  }
  if (best.matches < 0) fail(source.file->span(0, 0), "this {} has no header row", source.grid ? "sheet" : "file");
  return best;
}

std::vector<std::size_t> columns_of(const CsvHeader& header, std::span<const syntax::Name> names) {
  const HeaderIndex index(header.cells);
  std::vector<std::size_t> positions;
  for (const syntax::Name& name : names) {
    const std::vector<std::size_t> found = index.find(name.text);
    if (found.size() > 1)
      fail(header.cells[found[1]].span, "columns {} and {} are both named `{}`", found[0] + 1, found[1] + 1, name.text);
    if (found.empty()) {
      std::vector<std::string> present;
      for (const CsvCell& cell : header.cells) present.push_back(cell.text);
      throw InputError(Diagnostic{{header.cells.front().span.begin, header.cells.back().span.end},
                                  fmt::format("there is no column `{}`{}", name.text, did_you_mean(name.text, present)),
                                  {{"the table asks for it here", name.span}}});
    }
    positions.push_back(found[0]);
  }
  return positions;
}

void scan_records(const TableSource& source, char separator, const std::function<bool(const CsvRecord&)>& visit) {
  RecordScanner scanner(source, separator);
  for (auto record = scanner.next(); record && visit(*record);) record = scanner.next();
}

void CsvTable::for_each_record(const std::function<void(const CsvRecord&)>& visit) const {
  int row = 0;
  scan_records(source, separator, [&](const CsvRecord& record) {
    if (row++ > header_row) visit(record);
    return true;
  });
}

CsvTable read_columns(const TableSource& source, const CsvHeader& header, std::span<const std::size_t> positions) {
  CsvTable table{source, header.separator, header.cells, header.row, {}};
  table.for_each_record([&](const CsvRecord& record) {
    const Cells& cells = record.cells;
    if (!source.grid && filled_width(cells) > header.cells.size()) {
      fail(cells[header.cells.size()].span,
           "this row has {} cells, but the header has {}; a cell with `{}` in it needs quotes", filled_width(cells),
           header.cells.size(), header.separator);
    }
    const Span end{cells.back().span.end, cells.back().span.end};
    Cells& row = table.rows.emplace_back();
    row.reserve(positions.size());
    for (const std::size_t k : positions) row.push_back(k < cells.size() ? cells[k] : CsvCell{"", end});
    if (source.file->encoding_is_guessed) std::for_each(row.begin(), row.end(), require_western);
    if (source.grid && !positions.empty() && filled_width(row) == 0) table.rows.pop_back();
  });
  return table;
}

CsvTable read_csv(const SourceFile& file, std::span<const syntax::Name> names) {
  const TableSource source{.file = &file};
  std::vector<std::string> texts;
  for (const syntax::Name& name : names) texts.push_back(name.text);
  const CsvHeader header = find_header(source, texts);
  return read_columns(source, header, columns_of(header, names));
}

bool needs_quotes(std::string_view text) {
  return text.empty() || text == "." || looks_like_formula(text) || text != trimmed(text) ||
         text.find_first_of(",;|\t\"\r\n") != std::string_view::npos || lexical::to_number(text);
}

std::string csv_text(std::string_view text) {
  if (!needs_quotes(text)) return std::string(text);
  const bool formula = looks_like_formula(text);
  std::string field = formula ? "\"'" : "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

}  // namespace conifer
