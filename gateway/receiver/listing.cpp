#include "gateway/receiver/listing.hpp"

#include <nlohmann/json.hpp>

namespace metergate::receiver {
namespace {

using Value = Listing::Value;

std::string plain_text(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  if (const auto* number = std::get_if<std::int64_t>(&value)) return std::to_string(*number);
  if (const auto* decimal = std::get_if<Listing::Decimal>(&value)) return decimal->digits;
  if (const auto* flag = std::get_if<bool>(&value)) return *flag ? "yes" : "no";
  return "";
}

std::string csv_field(const Value& value) {
  std::string text = plain_text(value);
  if (!std::holds_alternative<std::string>(value)) return text;
  // A spreadsheet would run it as a formula.
  if (text.find_first_of("=+-@\t\r") == 0) text.insert(0, "'");
  if (text.find_first_of(",;\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string as_csv(const Listing& listing) {
  std::string out = join(listing.columns, ",") + "\n";
  for (const auto& row : listing.rows) {
    for (const Value& value : row) out += csv_field(value) + (&value == &row.back() ? '\n' : ',');
  }
  return out;
}

std::string as_json(const Listing& listing) {
  using Json = nlohmann::ordered_json;
  Json list = Json::array();
  for (const auto& row : listing.rows) {
    Json& item = list.emplace_back();
    for (std::size_t i = 0; i < row.size(); ++i) {
      Json& field = item[listing.columns[i]];
      if (const auto* number = std::get_if<std::int64_t>(&row[i])) {
        field = *number;
      } else if (const auto* flag = std::get_if<bool>(&row[i])) {
        field = *flag;
      } else if (row[i].index() != 0) {
        field = plain_text(row[i]);
      }
    }
  }
  return Json{{listing.name, list}}.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::size_t letters_in(std::string_view text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; }));
}

// A gateway's text must not steer the terminal.
std::string for_terminal(std::string text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    if (byte < 0x20 || byte == 0x7F) text[i] = ' ';
    if (byte == 0xC2 && (text[i + 1] & 0xE0) == 0x80) text.replace(i, 2, " ");
  }
  return text;
}

std::string as_table(const Listing& listing) {
  std::vector<std::vector<std::string>> lines{listing.columns};
  std::vector<bool> numeric(listing.columns.size());
  for (const auto& row : listing.rows) {
    auto& line = lines.emplace_back();
    for (const Value& value : row) {
      if (std::holds_alternative<std::int64_t>(value) ||
          std::holds_alternative<Listing::Decimal>(value)) {
        numeric[line.size()] = true;
      }
      line.push_back(for_terminal(plain_text(value)));
    }
  }
  std::vector<std::size_t> widths(listing.columns.size());
  for (const auto& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i)
      widths[i] = std::max(widths[i], letters_in(line[i]));
  }
  std::string out;
  for (const auto& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      const std::string padding(widths[i] - letters_in(line[i]), ' ');
      out += numeric[i] ? padding + line[i] : line[i] + padding;
      out += "  ";
    }
    out.erase(out.find_last_not_of(' ') + 1);
    out += '\n';
  }
  return out;
}

}  // namespace

std::string Listing::render(Format format) const {
  if (format == Format::kCsv) return as_csv(*this);
  return format == Format::kJson ? as_json(*this) : as_table(*this);
}

}  // namespace metergate::receiver
