#include "gateway/exchange/xml.hpp"

#include <algorithm>
#include <cctype>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/read_options.hpp"

namespace metergate::exchange {
namespace {

bool same_local_name(std::string_view written, std::string_view name) {
  written.remove_prefix(written.find(':') + 1);
  return std::ranges::equal(written, name, [](unsigned char a, unsigned char b) {
    return std::tolower(a) == std::tolower(b);
  });
}

class DepthCheck : public pugi::xml_tree_walker {
 public:
  bool for_each(pugi::xml_node& /*node*/) override { return depth() < kMostXmlDepth; }
};

}  // namespace

XmlFile::XmlFile(std::string text, std::string file)
    : text_(std::move(text)), file_(std::move(file)) {
  // A node takes 64 bytes of memory, however short its tag.
  constexpr std::ptrdiff_t kMostTags = 4'000'000;
  if (std::ranges::count(text_, '<') > kMostTags) {
    throw InputError("{}: more than {} XML tags; split the file", file_, kMostTags);
  }
  for (auto at = text_.find('\n'); at != std::string::npos; at = text_.find('\n', at + 1)) {
    line_ends_.push_back(static_cast<std::ptrdiff_t>(at));
  }
  const auto result = document_.load_buffer_inplace(text_.data(), text_.size(),
                                                    pugi::parse_default | pugi::parse_embed_pcdata,
                                                    pugi::encoding_utf8);
  if (!result) {
    throw InputError("{}:{}: the XML is damaged or cut short ({})", file_, line_at(result.offset),
                     result.description());
  }
  DepthCheck check;
  if (!document_.traverse(check)) {
    throw InputError("{}: elements are nested more than {} deep", file_, kMostXmlDepth);
  }
}

int XmlFile::line_at(std::ptrdiff_t offset) const {
  return 1 + static_cast<int>(std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin());
}

int XmlFile::line(pugi::xml_node node) const { return line_at(node.offset_debug()); }

void XmlFile::fail(pugi::xml_node node, std::string_view problem) const {
  throw InputError("{}:{}: {}", file_, line(node), problem);
}

bool is_named(pugi::xml_node node, std::string_view name) {
  return same_local_name(node.name(), name);
}

pugi::xml_node child_named(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return is_named(child, name); });
}

std::vector<pugi::xml_node> children_named(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent) {
    if (is_named(child, name)) found.push_back(child);
  }
  return found;
}

std::string_view attribute_of(pugi::xml_node node, std::string_view name) {
  const auto named = [&](pugi::xml_attribute it) { return same_local_name(it.name(), name); };
  return trim(node.find_attribute(named).value());
}

std::string escape_markup(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    switch (c) {
      case '&': escaped += "&amp;"; break;
      case '<': escaped += "&lt;"; break;
      case '>': escaped += "&gt;"; break;
      case '"': escaped += "&quot;"; break;
      default: escaped += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return escaped;
}

}  // namespace metergate::exchange
