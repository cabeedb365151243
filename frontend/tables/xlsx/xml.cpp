#include "frontend/tables/xlsx/xml.hpp"

#include <fmt/format.h>

#include <expat.h>
#include <charconv>
#include <cstring>
#include <exception>
#include <optional>

#include "grammar/encoding.hpp"

namespace conifer {
namespace {

std::string_view local_name(const char* name) {
  const char* colon = std::strchr(name, ':');
  return colon != nullptr ? colon + 1 : name;
}

/// No exception may pass through the parser, which is written in C.
struct XmlReading {
  XML_Parser parser;
  XmlHandler& handler;
  std::string text = {};
  std::exception_ptr failure = {};

  template <typename Step>
  static void guarded(void* own, Step step) {
    auto& reading = *static_cast<XmlReading*>(own);
    try {
      if (!reading.failure) step(reading);
    } catch (...) {
      reading.failure = std::current_exception();
      XML_StopParser(reading.parser, XML_FALSE);
    }
  }
};

/// The code of the `_xHHHH_` that the text starts with.
std::optional<unsigned> escape_at(std::string_view text) {
  unsigned code = 0;
  const bool is_escape = text.size() >= 7 && text.starts_with("_x") && text[6] == '_' &&
                         std::from_chars(&text[2], &text[6], code, 16).ptr == &text[6];
  return is_escape ? std::optional(code) : std::nullopt;
}

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (local_name(*pair) == name) return pair[1];
  }
  return {};
}

void parse_xml(const Archive& archive, const std::string& part, XmlHandler& handler) {
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(XML_ParserCreate(nullptr), XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XmlReading reading{parser.get(), handler};
  XML_SetUserData(parser.get(), &reading);
  XML_SetStartElementHandler(parser.get(), [](void* own, const char* name, const char** attributes) {
    XmlReading::guarded(own, [&](XmlReading& it) {
      it.text.clear();
      it.handler.open(local_name(name), XmlAttributes(attributes));
    });
  });
  XML_SetEndElementHandler(parser.get(), [](void* own, const char* name) {
    XmlReading::guarded(own, [&](XmlReading& it) {
      it.handler.close(local_name(name), it.text);
      it.text.clear();
    });
  });
  XML_SetCharacterDataHandler(parser.get(), [](void* own, const char* text, int size) {
    XmlReading::guarded(own, [&](XmlReading& it) { it.text.append(text, size); });
  });
  XML_SetStartDoctypeDeclHandler(
      parser.get(), [](void* own, const char* /*name*/, const char* /*system*/, const char* /*public*/, int /*inner*/) {
        XML_StopParser(static_cast<XmlReading*>(own)->parser, XML_FALSE);
      });
  const auto feed = [&](std::string_view piece) {
    if (XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), piece.empty() ? 1 : 0) == XML_STATUS_OK)
      return;
    if (reading.failure) std::rethrow_exception(reading.failure);
    const XML_Error error = XML_GetErrorCode(parser.get());
    archive.refuse(fmt::format("its part {} is damaged: {}", part,
                               error == XML_ERROR_ABORTED ? "it declares a document type" : XML_ErrorString(error)));
  };
  archive.stream(part, feed);
  feed({});
}

void for_each_element(const Archive& archive, const std::string& part,
                      const std::function<void(std::string_view, const XmlAttributes&)>& visit) {
  struct Visiting final : XmlHandler {
    explicit Visiting(decltype(visit) own) : call(own) {}
    void open(std::string_view name, const XmlAttributes& attributes) override { call(name, attributes); }
    decltype(visit) call;
  } handler(visit);
  parse_xml(archive, part, handler);
}

std::string xml_escaped(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const auto [code, bytes] = first_character(text).value_or(Character{0xFFFF, 1});
    if (code == '&' || code == '<' || code == '>' || code == '"') {
      escaped += fmt::format("&#{};", static_cast<unsigned>(code));
    } else if ((code < ' ' && code != '\t' && code != '\n') || code == 0xFFFE || code == 0xFFFF || escape_at(text)) {
      escaped += fmt::format("_x{:04X}_", static_cast<unsigned>(code));
    } else {
      escaped += text.substr(0, bytes);
    }
    text.remove_prefix(bytes);
  }
  return escaped;
}

/// Writers escape only what is in ASCII.
std::string without_escapes(std::string_view text) {
  std::string plain;
  for (std::size_t at = text.find("_x"); at != std::string_view::npos; at = text.find("_x")) {
    const std::optional<unsigned> code = escape_at(text.substr(at));
    const bool is_known = code && *code < 0x80;
    plain.append(text.substr(0, at)).push_back(is_known ? static_cast<char>(*code) : '_');
    text.remove_prefix(at + (is_known ? 7 : 1));
  }
  return plain.append(text);
}

}  // namespace conifer
