#include "grammar/binary_file.hpp"

#include <algorithm>
#include <array>

#include "grammar/encoding.hpp"

namespace conifer {
namespace {

struct Signature {
  std::string_view bytes;
  std::string_view description;
};

/// The files that people give in place of text, and that have a cure.
constexpr std::array<Signature, 4> signatures{
    {{"PK\x03\x04", "a workbook or a zip archive; a workbook's name ends in .xlsx, and its table driver is \"xlsx\""},
     {"\xD0\xCF\x11\xE0", "an old workbook or a document; save it as .xlsx"},
     {"\x1F\x8B", "compressed by gzip; unpack it first"},
     {"%PDF-", "a PDF document"}}};

/// One in ten random bytes is a control character. Text may have a stray one, as in a comment.
constexpr std::size_t bytes_per_control = 50;
constexpr std::size_t stray_controls = 2;

/// Escape is left out, since strings hold it to colour their output.
bool is_binary_control(unsigned char byte) { return byte < ' ' && !is_space(byte) && byte != '\x1B'; }

}  // namespace

std::optional<std::string> describe_binary(std::string_view bytes) {
  const std::string verdict = "a binary file, not text";
  for (const Signature& signature : signatures) {
    if (bytes.starts_with(signature.bytes)) return verdict + ": " + std::string(signature.description);
  }
  std::string text = decode_text(std::string(bytes.substr(0, binary_sample_bytes))).text;
  // Some programs pad text to a whole block.
  if (const auto last = text.find_last_not_of({'\0', '\x1A'}); last != std::string::npos && text[last] == '\n')
    text.resize(last);
  const auto controls = static_cast<std::size_t>(std::ranges::count_if(text, is_binary_control));
  if (controls > stray_controls && controls * bytes_per_control > text.size()) return verdict;
  return std::nullopt;
}

}  // namespace conifer
