#include "frontend/tables/csv.hpp"

#include <algorithm>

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
  RecordScanner(const SourceFile& file, char separator) : file_(file), text_(file.text), separator_(separator) {}

  /// The next record that is not empty.
  std::optional<CsvRecord> next() {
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

  const SourceFile& file_;
  std::string_view text_;
  char separator_;
  std::size_t at_ = 0;
};

/// A header's text without case, spaces and underscores.
std::string header_key(std::string_view text) {
  std::string key = lower_case(trimmed(text));
  std::erase_if(key, [](char c) { return c == ' ' || c == '_' || c == '\n'; });
  return key;
}

/// The columns that a name matches: exactly if any does, and otherwise loosely.
std::vector<std::size_t> matching_columns(const Cells& header, const std::string& name) {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> loose;
  for (std::size_t k = 0; k < header.size(); ++k) {
    if (trimmed(header[k].text) == name) exact.push_back(k);
    if (header_key(header[k].text) == header_key(name)) loose.push_back(k);
  }
  return exact.empty() ? loose : exact;
}

struct Header {
  char separator = ',';
  int row = 0;  ///< Among those that are not empty.
  Cells cells;
  std::ptrdiff_t matches = -1;
};

Header find_header(const SourceFile& file, std::span<const syntax::Name> columns) {
  Header best;
  for (const char separator : {',', ';', '\t', '|'}) {
    RecordScanner scanner(file, separator);
    try {
      for (int row = 0; row < most_title_rows; ++row) {
        auto record = scanner.next();
        if (!record) break;
        Cells& cells = record->cells;
        cells.resize(filled_width(cells));
        const auto matches = std::count_if(columns.begin(), columns.end(), [&](const syntax::Name& name) {
          return !matching_columns(cells, name.text).empty();
        });
        const bool wider = matches == best.matches && cells.size() > best.cells.size() &&
                           (separator != best.separator || best.cells.size() == 1);
        if (matches > best.matches || wider) best = {separator, row, std::move(cells), matches};
      }
    } catch (const InputError&) {
      // Quotes make no sense under the wrong separator. Under the right one, the error comes again.
      if (separator == ',' && best.matches < 0 && file.text.find_first_of(";\t|") == std::string::npos) throw;
    }
  }
  if (best.matches < 0) fail(file.span(0, 0), "this file has no header row");
  return best;
}

std::size_t column_of(const Header& header, const syntax::Name& name) {
  const std::vector<std::size_t> found = matching_columns(header.cells, name.text);
  if (found.size() > 1)
    fail(header.cells[found[1]].span, "columns {} and {} are both named `{}`", found[0] + 1, found[1] + 1, name.text);
  if (found.size() == 1) return found[0];
  std::vector<std::string> names;
  for (const CsvCell& cell : header.cells) names.push_back(cell.text);
  throw InputError(Diagnostic{{header.cells.front().span.begin, header.cells.back().span.end},
                              fmt::format("there is no column `{}`{}", name.text, did_you_mean(name.text, names)),
                              {{"the table asks for it here", name.span}}});
}

}  // namespace

void CsvTable::for_each_record(const std::function<void(const CsvRecord&)>& visit) const {
  RecordScanner scanner(*file, separator);
  for (int row = 0; row <= header_row; ++row) scanner.next();
  while (const auto record = scanner.next()) visit(*record);
}

CsvTable read_csv(const SourceFile& file, std::span<const syntax::Name> columns) {
  const Header header = find_header(file, columns);
  std::vector<std::size_t> positions;
  for (const syntax::Name& name : columns) positions.push_back(column_of(header, name));
  CsvTable table{&file, header.separator, header.cells, header.row, {}};
  table.for_each_record([&](const CsvRecord& record) {
    const Cells& cells = record.cells;
    if (filled_width(cells) > header.cells.size()) {
      fail(cells[header.cells.size()].span,
           "this row has {} cells, but the header has {}; a cell with `{}` in it needs quotes", filled_width(cells),
           header.cells.size(), header.separator);
    }
    const Span end{cells.back().span.end, cells.back().span.end};
    Cells& row = table.rows.emplace_back();
    for (const std::size_t k : positions) row.push_back(k < cells.size() ? cells[k] : CsvCell{"", end});
    if (file.encoding_is_guessed) std::for_each(row.begin(), row.end(), require_western);
  });
  return table;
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
