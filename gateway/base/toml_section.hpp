#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gateway/base/text.hpp"
#include "gateway/base/time.hpp"

namespace metergate {

// A table of a TOML file that people edit. Every mistake is an InputError that begins with
// "file:line:". An absent key gives nothing; wrap the call in `required` where it must be there.
class TomlSection {
 public:
  static TomlSection load(const std::filesystem::path& file);  // 4 MiB at most
  static TomlSection parse(std::string bytes, const std::filesystem::path& file);

  // Refuses any other key. Call it first: a misspelt key explains a missing one.
  void allow(const std::vector<std::string>& keys) const;

  bool has(std::string_view key) const;
  bool holds_text(std::string_view key) const;
  bool holds_table(std::string_view key) const;
  std::vector<std::string> keys() const;

  std::optional<std::string> text(std::string_view key) const;
  std::optional<bool> flag(std::string_view key) const;
  std::optional<std::int64_t> integer(std::string_view key, std::int64_t least,
                                      std::int64_t most) const;
  std::optional<double> real(std::string_view key) const;
  // A number, or one in quotes, in units of 10^-decimals. Finer digits are refused.
  std::optional<std::int64_t> decimal(std::string_view key, int decimals) const;
  std::optional<Date> date(std::string_view key) const;
  std::optional<Instant> time(std::string_view key, const TimeZone& zone) const;
  std::optional<std::filesystem::path> path(std::string_view key) const;  // from the file's folder
  std::vector<std::string> texts(std::string_view key) const;
  std::vector<std::int64_t> integers(std::string_view key, std::int64_t least,
                                     std::int64_t most) const;
  std::optional<TomlSection> section(std::string_view key) const;
  std::vector<TomlSection> sections(std::string_view key) const;

  template <class Enum, std::size_t N>
  std::optional<Enum> choice(std::string_view key, const Names<Enum, N>& names) const {
    const auto word = one_of(key, names.all());
    return word ? names.parse(*word) : std::nullopt;
  }

  // required("name", &TomlSection::text), required("baud", &TomlSection::integer, 300, 115200)
  template <class Getter, class... Args>
  auto required(std::string_view key, Getter getter, const Args&... args) const {
    auto value = (this->*getter)(key, args...);
    if (!value) fail_missing(key);
    return *std::move(value);
  }

  // The key's line, or the table's if the key is absent.
  int line(std::string_view key = {}) const;
  [[noreturn]] void fail(std::string_view key, std::string_view problem) const;
  [[noreturn]] void fail_missing(std::string_view key) const;

 private:
  struct Place;
  explicit TomlSection(std::shared_ptr<const Place> place) : place_(std::move(place)) {}
  std::optional<std::string> one_of(std::string_view key,
                                    const std::vector<std::string>& words) const;

  std::shared_ptr<const Place> place_;
};

}  // namespace metergate
