#pragma once

#include <string>
#include <string_view>

#include "frontend/tables/xlsx/archive.hpp"

namespace conifer {

/// The attributes of an element, by their names without a prefix.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}
  /// Empty if it is absent.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

/// Takes the events of a document. Names come without their prefix.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  virtual void open(std::string_view name, const XmlAttributes& attributes) = 0;
  /// With the text since the last tag.
  virtual void close(std::string_view /*name*/, const std::string& /*text*/) {}
};

/// Reads a part of a workbook in constant memory. A document type is refused, and with it all entities.
void parse_xml(const Archive& archive, const std::string& part, XmlHandler& handler);

/// For a document that has all that matters in attributes.
void for_each_element(const Archive& archive, const std::string& part,
                      const std::function<void(std::string_view, const XmlAttributes&)>& visit);

/// Text as a workbook holds it, where `_x000D_` is a character that XML cannot have; and the way back.
std::string xml_escaped(std::string_view text);
std::string without_escapes(std::string_view text);

}  // namespace conifer
