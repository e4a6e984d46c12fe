#include "gateway/base/toml_section.hpp"

#include <toml++/toml.h>

#include <cmath>
#include <sstream>

#include "gateway/base/encoding.hpp"
#include "gateway/base/errors.hpp"
#include "gateway/base/exact.hpp"
#include "gateway/base/files.hpp"

namespace metergate {

struct TomlSection::Place {
  std::shared_ptr<const toml::table> root;
  const toml::table* table;
  std::filesystem::path file;
  std::string dotted_name;
  std::string title;  // "[gateway]", "[[meter]]"

  TomlSection child(const toml::table& inner, std::string_view key, bool repeated) const {
    const auto name = fmt::format("{}{}{}", dotted_name, dotted_name.empty() ? "" : ".", key);
    return TomlSection(std::make_shared<const Place>(
        Place{root, &inner, file, name, repeated ? "[[" + name + "]]" : "[" + name + "]"}));
  }
};

namespace {

// A string, a number or a date as its author wrote it.
std::string written_form(const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
  std::ostringstream out;
  if (const auto* date = node.as_date()) out << date->get();
  if (const auto* time = node.as_date_time()) out << time->get();
  return out.str();
}

template <class T>
std::optional<T> exactly(const TomlSection& section, const toml::node* node, std::string_view key,
                         std::string_view what) {
  if (node == nullptr) return std::nullopt;
  auto value = node->value_exact<T>();
  if (!value) section.fail(key, fmt::format("{} must be {}", key, what));
  return value;
}

template <class Read>
auto each_of(const TomlSection& section, const toml::node* node, std::string_view key,
             std::string_view what, Read read) {
  std::vector<decltype(read(*node))> values;
  if (node == nullptr) return values;
  if (!node->is_array()) section.fail(key, fmt::format("{} must be {}", key, what));
  for (const toml::node& element : *node->as_array()) values.push_back(read(element));
  return values;
}

std::int64_t whole_number(const TomlSection& section, const toml::node& node, std::string_view key,
                          std::int64_t least, std::int64_t most) {
  const auto value = node.value_exact<std::int64_t>();
  if (value && *value >= least && *value <= most) return *value;
  section.fail(key, fmt::format("{} must be a whole number from {} to {}{}", key, least, most,
                                node.is_string() ? ", without quotes" : ""));
}

// toml++ limits nested values, but follows a dotted key to any depth on the stack.
void refuse_deep_keys(std::string_view text, const std::filesystem::path& file) {
  constexpr int kMostDots = 500;
  int line = 1;
  int dots = 0;
  for (const char c : text) {
    if (c == '\n') ++line;
    if (c == '\n') dots = 0;
    if (c == '.' && ++dots > kMostDots) {
      throw InputError("{}:{}: more than {} dots in one line", file.string(), line, kMostDots);
    }
  }
}

}  // namespace

TomlSection TomlSection::load(const std::filesystem::path& file) {
  return parse(read_file(file, 4 * kMiB), file);
}

TomlSection TomlSection::parse(std::string bytes, const std::filesystem::path& file) {
  std::string text = decode_text(std::move(bytes), file.string());
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  refuse_deep_keys(text, file);
  try {
    auto root = std::make_shared<const toml::table>(toml::parse(text));
    return TomlSection(
        std::make_shared<const Place>(Place{root, root.get(), file, "", "the file"}));
  } catch (const toml::parse_error& error) {
    throw InputError(
        "{}:{}: {}; TOML wants key = value, text in straight quotes and a decimal point",
        file.string(), error.source().begin.line, error.description());
  }
}

void TomlSection::allow(const std::vector<std::string>& known) const {
  for (const std::string& key : keys()) {
    if (std::ranges::find(known, key) != known.end()) continue;
    fail(key, fmt::format("unknown key \"{}\" in {}; {}", key, place_->title, suggest(key, known)));
  }
}

bool TomlSection::has(std::string_view key) const { return place_->table->contains(key); }

bool TomlSection::holds_text(std::string_view key) const {
  return (*place_->table)[key].is_string();
}

bool TomlSection::holds_table(std::string_view key) const {
  return (*place_->table)[key].is_table();
}

std::vector<std::string> TomlSection::keys() const {
  std::vector<std::string> names;
  for (const auto& entry : *place_->table) names.emplace_back(entry.first.str());
  std::ranges::stable_sort(names, {}, [&](const std::string& key) { return line(key); });
  return names;
}

std::optional<std::string> TomlSection::text(std::string_view key) const {
  return exactly<std::string>(*this, place_->table->get(key), key, "text in quotes");
}

std::optional<bool> TomlSection::flag(std::string_view key) const {
  return exactly<bool>(*this, place_->table->get(key), key, "true or false, without quotes");
}

std::optional<std::int64_t> TomlSection::integer(std::string_view key, std::int64_t least,
                                                 std::int64_t most) const {
  if (!has(key)) return std::nullopt;
  return whole_number(*this, *place_->table->get(key), key, least, most);
}

std::optional<double> TomlSection::real(std::string_view key) const {
  if (!has(key)) return std::nullopt;
  const auto value = place_->table->get(key)->value<double>();
  if (!value || !std::isfinite(*value)) fail(key, fmt::format("{} must be a number", key));
  return value;
}

std::optional<std::int64_t> TomlSection::decimal(std::string_view key, int decimals) const {
  if (!has(key)) return std::nullopt;
  const std::string written = written_form(*place_->table->get(key));
  const auto value = parse_decimal(written, decimals);
  if (!value) fail(key, fmt::format("{} must be a number, such as 150 or 7.5", key));
  const auto finer = parse_decimal(written, decimals + 3);
  if (finer && *finer % 1000 != 0) {
    fail(key, fmt::format("{} may have {} decimals at most", key, decimals));
  }
  return value;
}

std::optional<Date> TomlSection::date(std::string_view key) const {
  if (!has(key)) return std::nullopt;
  const auto value = parse_date(written_form(*place_->table->get(key)));
  if (!value) fail(key, fmt::format("{} must be a date, such as 2026-01-31", key));
  return value;
}

std::optional<Instant> TomlSection::time(std::string_view key, const TimeZone& zone) const {
  if (!has(key)) return std::nullopt;
  try {
    return zone.parse(written_form(*place_->table->get(key)));
  } catch (const InputError& error) {
    fail(key, fmt::format("{}: {}", key, error.what()));
  }
}

std::optional<std::filesystem::path> TomlSection::path(std::string_view key) const {
  const auto written = text(key);
  if (!written) return std::nullopt;
  if (written->empty()) fail(key, fmt::format("{} must be a path, but is empty", key));
  return std::filesystem::absolute(place_->file).parent_path() / *written;
}

std::vector<std::string> TomlSection::texts(std::string_view key) const {
  constexpr std::string_view kWhat = R"(a list of texts, such as ["a", "b"])";
  return each_of(*this, place_->table->get(key), key, kWhat, [&](const toml::node& element) {
    return *exactly<std::string>(*this, &element, key, kWhat);
  });
}

std::vector<std::int64_t> TomlSection::integers(std::string_view key, std::int64_t least,
                                                std::int64_t most) const {
  return each_of(
      *this, place_->table->get(key), key, "a list of numbers, such as [1, 2]",
      [&](const toml::node& element) { return whole_number(*this, element, key, least, most); });
}

std::optional<TomlSection> TomlSection::section(std::string_view key) const {
  if (!has(key)) return std::nullopt;
  if (!holds_table(key)) fail(key, fmt::format("{0} must be one table, written [{0}]", key));
  return place_->child(*place_->table->get(key)->as_table(), key, false);
}

std::vector<TomlSection> TomlSection::sections(std::string_view key) const {
  const std::string what = fmt::format("a list of tables, each written [[{}]]", key);
  return each_of(*this, place_->table->get(key), key, what, [&](const toml::node& element) {
    if (!element.is_table()) fail(key, fmt::format("{} must be {}", key, what));
    return place_->child(*element.as_table(), key, true);
  });
}

std::optional<std::string> TomlSection::one_of(std::string_view key,
                                               const std::vector<std::string>& words) const {
  if (!has(key)) return std::nullopt;
  std::string word = written_form(*place_->table->get(key));
  if (std::ranges::find(words, word) != words.end()) return word;
  fail(key, fmt::format("{} cannot be \"{}\"; use one of: {}", key, word, join(words)));
}

int TomlSection::line(std::string_view key) const {
  const toml::node* node = has(key) ? place_->table->get(key) : place_->table;
  return std::max(1, static_cast<int>(node->source().begin.line));
}

void TomlSection::fail(std::string_view key, std::string_view problem) const {
  throw InputError("{}:{}: {}", place_->file.string(), line(key), problem);
}

void TomlSection::fail_missing(std::string_view key) const {
  fail(key, fmt::format("{} lacks \"{}\"; add it", place_->title, key));
}

}  // namespace metergate
