#include "grammar/source.hpp"

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <limits>
#include <system_error>

#include "grammar/binary_file.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/encoding.hpp"
#include "grammar/limits.hpp"

namespace conifer {

std::string column_letters(std::size_t column) {
  constexpr std::size_t letters = 26;
  return (column >= letters ? column_letters(column / letters - 1) : "") + static_cast<char>('A' + column % letters);
}

const SourceFile& Sources::add(std::string name, std::string bytes, std::size_t first_line) {
  auto [text, is_guessed] = decode_text(std::move(bytes));
  SourceFile& file = append(std::move(name), std::move(text));
  file.encoding_is_guessed = is_guessed;
  file.first_line = first_line;
  return file;
}

const SourceFile& Sources::add_part(std::string name, std::string part, bool is_sheet, std::string text) {
  SourceFile& file = append(std::move(name), std::move(text));
  file.part = std::move(part);
  file.is_sheet = is_sheet;
  return file;
}

SourceFile& Sources::append(std::string name, std::string text) {
  // One spare address after each file lets a span point at its end.
  const std::size_t base = files_.empty() ? 1 : files_.back().base + files_.back().text.size() + 1;
  if (base + text.size() >= std::numeric_limits<std::uint32_t>::max()) {
    fail_on_file({}, "{}: the inputs of one session may total 4 GB at most", name);
  }
  return files_.emplace_back(SourceFile{std::move(name), std::move(text), static_cast<std::uint32_t>(base)});
}

std::string read_bytes(const std::filesystem::path& path, Span request, bool any_size) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    fail_on_file(request, "cannot read {}: it is a directory", path.string());
  std::ifstream stream(path, std::ios::binary);
  if (!stream) fail_on_file(request, "cannot read {}: {}", path.string(), std::generic_category().message(errno));
  const auto require_fit = [&](std::uintmax_t size) {
    if (size > limits::file_bytes) fail_on_file(request, "cannot read {}: it is larger than 1 GB", path.string());
  };
  const bool is_regular = std::filesystem::is_regular_file(path, ignored);
  if (is_regular && !any_size) require_fit(std::filesystem::file_size(path));
  std::string bytes;
  std::string block(std::size_t{1} << 14, '\0');
  while (stream.read(block.data(), static_cast<std::streamsize>(block.size())) || stream.gcount() > 0) {
    bytes.append(block, 0, static_cast<std::size_t>(stream.gcount()));
    if (!is_regular || !any_size) require_fit(bytes.size());
  }
  if (stream.bad()) fail_on_file(request, "cannot read {}: input error", path.string());
  return bytes;
}

const SourceFile& Sources::load(const std::filesystem::path& path, Span request) {
  std::string bytes = read_bytes(path, request);
  if (const auto binary = describe_binary(bytes))
    fail_on_file(request, "cannot read {}: it is {}", path.string(), *binary);
  return add(path.string(), std::move(bytes));
}

std::filesystem::path Sources::find(const std::filesystem::path& name, Span request) const {
  if (!request.known()) return name;
  const auto beside = std::filesystem::path(file(request).name).parent_path() / name;
  std::error_code ignored;
  return !std::filesystem::exists(beside, ignored) && std::filesystem::exists(name, ignored) ? name : beside;
}

const SourceFile& Sources::file(Span span) const {
  return *std::prev(std::upper_bound(files_.begin(), files_.end(), span.begin,
                                     [](std::uint32_t address, const SourceFile& f) { return address < f.base; }));
}

std::string_view Sources::text(Span span) const {
  const SourceFile& source = file(span);
  return std::string_view(source.text).substr(span.begin - source.base, span.end - span.begin);
}

Location Sources::locate(Span span) const {
  const SourceFile& source = file(span);
  const std::string_view all = source.text;
  const std::size_t at = span.begin - source.base;
  const std::string_view before = all.substr(0, at);
  const std::size_t start = before.rfind('\n') + 1;  // npos + 1 is 0
  const std::size_t stop = std::min(all.find('\n', at), all.size());
  Location place{.file = source.name,
                 .line = static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n')) + source.first_line,
                 .column = count_characters(before.substr(start)) + 1,
                 .width = count_characters(all.substr(at, std::min<std::size_t>(span.end - span.begin, stop - at))),
                 .text = std::string(all.substr(start, stop - start))};
  const auto column = static_cast<std::size_t>(std::ranges::count(before.substr(start), '\t'));
  if (source.is_sheet) place.cell = fmt::format("{}!{}{}", source.part, column_letters(column), place.line);
  if (!source.is_sheet && !source.part.empty())
    place.cell = place.line > 1 ? fmt::format("{}, row {}", source.part, place.line - 1) : source.part;
  return place;
}

}  // namespace conifer
