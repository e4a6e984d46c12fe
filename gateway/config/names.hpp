#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "gateway/base/errors.hpp"
#include "gateway/base/toml_section.hpp"

// The names by which tables of site.toml refer to each other.
namespace metergate::config {

template <class Named>
const Named* find_named(const std::vector<Named>& all, std::string_view name) {
  const auto found = std::ranges::find(all, name, &Named::name);
  return found == all.end() ? nullptr : &*found;
}

template <class Named>
std::string no_such(std::string_view what, const std::vector<Named>& all, std::string_view name) {
  std::vector<std::string> names;
  names.reserve(all.size());
  for (const Named& one : all) names.push_back(one.name);
  return fmt::format("there is no {} \"{}\"; {}", what, name, suggest(name, names));
}

// What the table's `key` refers to as `name`.
template <class Named>
const Named& referred(const TomlSection& section, std::string_view key, std::string_view name,
                      std::string_view what, const std::vector<Named>& all) {
  const Named* found = find_named(all, name);
  if (found == nullptr) section.fail(key, no_such(what, all, name));
  return *found;
}

// The table's own "name", which none of the `earlier` ones has.
template <class Named>
std::string new_name(const TomlSection& section, std::string_view what,
                     const std::vector<Named>& earlier) {
  constexpr std::size_t kMostBytes = 100;
  std::string name = section.required("name", &TomlSection::text);
  const auto is_control = [](unsigned char c) { return c < 0x20 || c == 0x7F; };
  if (name.empty() || name.size() > kMostBytes || trim(name) != name ||
      std::ranges::any_of(name, is_control)) {
    section.fail("name", fmt::format("a name has 1 to {} bytes, no control characters and no "
                                     "spaces at its ends",
                                     kMostBytes));
  }
  if (find_named(earlier, name) != nullptr) {
    section.fail("name",
                 fmt::format("there is already a {} \"{}\"; rename one of them", what, name));
  }
  return name;
}

}  // namespace metergate::config
