#include "gateway/config/redaction.hpp"

#include <toml++/toml.h>

#include <sstream>

#include "gateway/base/encoding.hpp"
#include "gateway/config/site.hpp"

namespace metergate::config {
namespace {

bool names_a_secret(std::string_view key) {
  const auto has = [&](std::string_view word) { return key.find(word) != std::string_view::npos; };
  return has("password") || has("secret") || has("token") || key.ends_with("key");
}

void remove_secrets(toml::node& node) {
  if (toml::array* list = node.as_array()) {
    for (toml::node& element : *list) remove_secrets(element);
  }
  toml::table* table = node.as_table();
  if (table == nullptr) return;
  std::vector<std::string> secrets;
  for (auto&& [key, value] : *table) {
    if (names_a_secret(key.str())) secrets.emplace_back(key.str());
    remove_secrets(value);
  }
  for (const std::string& key : secrets) table->insert_or_assign(key, "(removed)");
}

}  // namespace

std::string without_secrets(std::string text, const std::filesystem::path& file) {
  parse_site(text, file);
  toml::table root = toml::parse(decode_text(std::move(text), file.string()));
  remove_secrets(root);
  std::ostringstream written;
  written << root << '\n';
  return written.str();
}

}  // namespace metergate::config
