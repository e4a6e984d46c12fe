#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace metergate::exchange {

// A parsed XML text that can name the line of a node. Entities of a DTD are never expanded.
class XmlFile {
 public:
  // `text` is UTF-8, whatever it declares. Throws InputError, also past the limit on nesting.
  XmlFile(std::string text, std::string file);

  pugi::xml_node root() const { return document_.document_element(); }
  int line(pugi::xml_node node) const;
  [[noreturn]] void fail(pugi::xml_node node, std::string_view problem) const;

 private:
  int line_at(std::ptrdiff_t offset) const;

  std::string text_;
  std::string file_;
  std::vector<std::ptrdiff_t> line_ends_;
  pugi::xml_document document_;
};

// These go by the name without its namespace prefix, in any case.
bool is_named(pugi::xml_node node, std::string_view name);
pugi::xml_node child_named(pugi::xml_node parent, std::string_view name);
std::vector<pugi::xml_node> children_named(pugi::xml_node parent, std::string_view name);
std::string_view attribute_of(pugi::xml_node node, std::string_view name);  // trimmed

// Text for an XML or HTML element or attribute. Control characters become spaces.
std::string escape_markup(std::string_view text);

}  // namespace metergate::exchange
