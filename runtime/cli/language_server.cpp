#include "runtime/cli/language_server.hpp"
#include <fmt/format.h>
#include <charconv>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>
#include "conifer/document.hpp"
#include "conifer/model.hpp"

namespace conifer {
namespace {

using nlohmann::json;

/// JSON-RPC's codes.
constexpr int parse_error = -32700;
constexpr int method_not_found = -32601;
constexpr int invalid_parameters = -32602;
constexpr std::size_t longest_message = std::size_t{1} << 28U;

/// Nothing at the end of the input, or after a header that gives no way to go on.
std::optional<std::string> read_message(std::istream& input) {
  constexpr std::string_view field = "Content-Length:";
  std::size_t length = 0;
  for (std::string line; std::getline(input, line) && !line.empty() && line != "\r";) {
    if (line.starts_with(field)) length = std::strtoull(line.c_str() + field.size(), nullptr, 10);
  }
  if (!input || length == 0 || length > longest_message) return std::nullopt;
  std::string body(length, ' ');
  return input.read(body.data(), static_cast<std::streamsize>(length)) ? std::optional(body) : std::nullopt;
}

std::string path_of_uri(std::string_view uri) {
  constexpr std::string_view scheme = "file://";
  if (!uri.starts_with(scheme)) return std::string(uri);
  std::string path;
  for (std::size_t k = scheme.size(); k < uri.size(); ++k) {
    unsigned byte = 0;
    const bool is_escape = uri[k] == '%' && k + 2 < uri.size() &&
                           std::from_chars(&uri[k + 1], &uri[k + 1] + 2, byte, 16).ec == std::errc();
    path += is_escape ? static_cast<char>(byte) : uri[k];
    k += is_escape ? 2 : 0;
  }
  return path;
}

std::string uri_of_path(const std::string& path) {
  std::string uri = "file://";
  for (const unsigned char c : std::filesystem::absolute(path).lexically_normal().string())
    uri += std::isalnum(c) != 0 || std::string_view("/-._~").find(static_cast<char>(c)) != std::string_view::npos
               ? std::string(1, static_cast<char>(c))
               : fmt::format("%{:02X}", c);
  return uri;
}

std::string with_line_feeds(const std::string& text) {
  std::string plain;
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (text[k] != '\r')
      plain += text[k];
    else if (text[k + 1] != '\n')
      plain += '\n';
  }
  return plain;
}

/// The protocol counts units of UTF-16: none for a byte that continues a character, and two for a character of four.
std::size_t units_of_byte(unsigned char byte) { return (byte & 0xC0U) == 0x80U ? 0 : byte >= 0xF0U ? 2 : 1; }

struct OpenFile {
  OpenFile(const std::string& uri, const std::string& given)
      : path(path_of_uri(uri)), text(with_line_feeds(given)), document(path, text) {}

  [[nodiscard]] std::size_t offset_of(const json& position) const {
    std::size_t offset = 0;
    for (std::size_t line = position.at("line"); line > 0 && offset < text.size(); --line)
      offset = std::min(text.find('\n', offset), text.size() - 1) + 1;
    const std::size_t wanted = position.at("character");
    for (std::size_t units = 0;
         offset < text.size() && text[offset] != '\n' && units + units_of_byte(text[offset]) <= wanted; ++offset)
      units += units_of_byte(text[offset]);
    return offset;
  }

  [[nodiscard]] json position_of(std::size_t offset) const {
    std::size_t line = 0;
    std::size_t units = 0;
    for (const char c : std::string_view(text).substr(0, offset)) {
      line += c == '\n' ? 1 : 0;
      units = c == '\n' ? 0 : units + units_of_byte(c);
    }
    return {{"line", line}, {"character", units}};
  }

  [[nodiscard]] json range_of(api::Document::Range range) const {
    return {{"start", position_of(range.begin)}, {"end", position_of(range.end)}};
  }

  std::string path;
  std::string text;
  api::Document document;
};

json hover_result(const OpenFile& file, std::size_t offset) {
  const std::optional<api::Document::Hover> hover = file.document.hover(offset);
  if (!hover) return nullptr;
  std::string fence = "```";
  while (hover->code.find(fence) != std::string::npos) fence += '`';
  const std::string code = hover->code.empty() ? "" : fmt::format("{0}ampl\n{1}\n{0}\n", fence, hover->code);
  return {{"contents", {{"kind", "markdown"}, {"value", code + hover->text}}}, {"range", file.range_of(hover->range)}};
}

json definition_result(const OpenFile& file, std::size_t offset, const std::string& uri) {
  const std::optional<api::Document::Place> place = file.document.definition(offset);
  if (!place) return nullptr;
  const auto position = [&](std::size_t column) { return json{{"line", place->line - 1}, {"character", column - 1}}; };
  return {{"uri", place->file == file.path ? uri : uri_of_path(place->file)},
          {"range", {{"start", position(place->column)}, {"end", position(place->column + place->width)}}}};
}

json completion_result(const OpenFile& file, std::size_t offset) {
  constexpr int variable_kind = 6;
  constexpr int keyword_kind = 14;
  json items = json::array();
  for (const auto& [name, detail] : file.document.completions(offset))
    items.push_back({{"label", name}, {"detail", detail}, {"kind", detail.empty() ? keyword_kind : variable_kind}});
  return items;
}

class LanguageServer {
 public:
  explicit LanguageServer(const api::Sink& output) : output_(output) {}

  /// Returns false after `exit`.
  bool take(const std::string& body) {
    const json message = json::parse(body, nullptr, false);
    if (!message.is_object()) {
      refuse(nullptr, parse_error, "this is not a JSON object");
      return true;
    }
    if (!message.contains("method")) return true;
    if (message["method"] == "exit") return false;
    try {
      const json parameters = message.value("params", json::object());
      message.contains("id") ? answer(message["id"], message["method"], parameters)
                             : follow(message["method"], parameters);
    } catch (const std::exception& error) {
      if (message.contains("id")) refuse(message["id"], invalid_parameters, error.what());
    }
    return true;
  }

  [[nodiscard]] bool is_shut_down() const { return is_shut_down_; }

 private:
  void send(json message) const {
    message["jsonrpc"] = "2.0";
    const std::string body = message.dump(-1, ' ', false, json::error_handler_t::replace);
    output_(fmt::format("Content-Length: {}\r\n\r\n{}", body.size(), body));
  }

  void refuse(const json& id, int code, const std::string& message) const {
    send({{"id", id}, {"error", {{"code", code}, {"message", message}}}});
  }

  void answer(const json& id, const std::string& method, const json& parameters) {
    const auto reply = [&](const json& result) { send({{"id", id}, {"result", result}}); };
    if (method == "initialize") {
      constexpr int whole_texts = 1;
      return reply({{"serverInfo", {{"name", "conifer"}, {"version", api::version()}}},
                    {"capabilities",
                     {{"textDocumentSync", whole_texts},
                      {"hoverProvider", true},
                      {"definitionProvider", true},
                      {"completionProvider", {{"triggerCharacters", json::array({"."})}}}}}});
    }
    if (method == "shutdown") {
      is_shut_down_ = true;
      return reply(nullptr);
    }
    if (method != "textDocument/hover" && method != "textDocument/definition" && method != "textDocument/completion")
      return refuse(id, method_not_found, "there is no method " + method);
    const std::string uri = parameters.at("textDocument").at("uri");
    const auto open = files_.find(uri);
    if (open == files_.end()) return refuse(id, invalid_parameters, uri + " is not open");
    const OpenFile& file = open->second;
    const std::size_t offset = file.offset_of(parameters.at("position"));
    reply(method.ends_with("hover")        ? hover_result(file, offset)
          : method.ends_with("definition") ? definition_result(file, offset, uri)
                                           : completion_result(file, offset));
  }

  void follow(const std::string& method, const json& parameters) {
    const bool opens = method == "textDocument/didOpen";
    const bool closes = method == "textDocument/didClose";
    if (!opens && !closes && method != "textDocument/didChange") return;
    const std::string uri = parameters.at("textDocument").at("uri");
    files_.erase(uri);
    json diagnostics = json::array();
    if (!closes) {
      const json& changes = parameters.at(opens ? "textDocument" : "contentChanges");
      const std::string text = (opens ? changes : changes.at(changes.size() - 1)).at("text");
      const OpenFile& file = files_.try_emplace(uri, uri, text).first->second;
      for (const auto& [range, message, is_warning] : file.document.findings())
        diagnostics.push_back({{"range", file.range_of(range)},
                               {"message", message},
                               {"severity", is_warning ? 2 : 1},
                               {"source", "conifer"}});
    }
    send({{"method", "textDocument/publishDiagnostics"}, {"params", {{"uri", uri}, {"diagnostics", diagnostics}}}});
  }

  const api::Sink& output_;
  std::map<std::string, OpenFile> files_;
  bool is_shut_down_ = false;
};

}  // namespace

bool serve_language(std::istream& input, const api::Sink& output) {
  LanguageServer server(output);
  while (const std::optional<std::string> body = read_message(input)) {
    if (!server.take(*body)) break;
  }
  return server.is_shut_down();
}

}  // namespace conifer
