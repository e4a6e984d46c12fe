#include "gateway/exchange/xlsx_reader.hpp"

#include <cctype>
#include <map>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/numbers.hpp"
#include "gateway/exchange/words.hpp"
#include "gateway/exchange/xml.hpp"
#include "gateway/exchange/zip_archive.hpp"

namespace metergate::exchange {
namespace {

// Built-in formats are known by number; others show dates or times by letters outside quotes.
bool is_time_format(int id, std::string_view code) {
  if (code.empty()) return (id >= 14 && id <= 22) || (id >= 45 && id <= 47);
  char closing = '\0';
  for (std::size_t i = 0; i < code.size(); ++i) {
    const char c = static_cast<char>(std::tolower(static_cast<unsigned char>(code[i])));
    if (closing != '\0') {
      if (c == closing) closing = '\0';
    } else if (c == '"' || c == '[') {
      closing = c == '[' ? ']' : c;
    } else if (c == '\\' || c == '_' || c == '*') {
      ++i;
    } else if (c == 'd' || c == 'm' || c == 'y' || c == 'h') {
      return true;
    }
  }
  return false;
}

// A plain string, or the runs of a formatted one.
std::string string_item(pugi::xml_node item) {
  std::string text = child_named(item, "t").text().get();
  for (const pugi::xml_node run : children_named(item, "r")) {
    text += child_named(run, "t").text().get();
  }
  return text;
}

// "C7" is column 2.
std::size_t column_of(std::string_view reference) {
  std::size_t number = 0;
  for (const char c : reference.substr(0, 3)) {
    if (c >= 'A' && c <= 'Z') number = number * 26 + static_cast<std::size_t>(c - 'A' + 1);
  }
  return number == 0 ? 0 : number - 1;
}

class Workbook {
 public:
  Workbook(std::string_view bytes, const std::string& file) : zip_(bytes, file), file_(file) {}

  std::vector<Sheet> read(const std::string& wanted) {
    const XmlFile book(part("xl/workbook.xml"), file_);
    const auto system = attribute_of(child_named(book.root(), "workbookPr"), "date1904");
    days_before_1970_ = system == "1" || system == "true" ? 24'107 : 25'569;
    read_relations();
    std::vector<Sheet> sheets;
    std::vector<std::string> names;
    const auto listed = children_named(child_named(book.root(), "sheets"), "sheet");
    constexpr std::size_t kMostSheets = 256;
    if (listed.size() > kMostSheets)
      throw InputError("{}: more than {} sheets", file_, kMostSheets);
    for (const pugi::xml_node entry : listed) {
      const std::string& name = names.emplace_back(attribute_of(entry, "name"));
      const auto state = attribute_of(entry, "state");
      if (wanted.empty() ? !state.empty() && state != "visible" : name != wanted) continue;
      Sheet sheet(listed.size() == 1 ? file_ : fmt::format("{}[{}]", file_, name));
      read_rows(part(targets_[std::string(attribute_of(entry, "id"))]), sheet);
      if (sheet.rows() > 0) sheets.push_back(std::move(sheet));
    }
    if (!wanted.empty() && std::ranges::count(names, wanted) == 0) {
      throw InputError("{}: no sheet {}; {}", file_, in_quotes(wanted), suggest(wanted, names));
    }
    return sheets;
  }

 private:
  std::string part(const std::string& name) {
    auto content = zip_.read(name);
    if (!content) {
      throw InputError(
          "{}: this archive is not a whole XLSX workbook; unpack it, or save the "
          "table as XLSX or CSV",
          file_);
    }
    return *std::move(content);
  }

  void read_relations() {
    const XmlFile relations(part("xl/_rels/workbook.xml.rels"), file_);
    for (const pugi::xml_node relation : relations.root()) {
      const std::string target(attribute_of(relation, "Target"));
      const std::string path = target.starts_with('/') ? target.substr(1) : "xl/" + target;
      targets_[std::string(attribute_of(relation, "Id"))] = path;
      const std::string_view type = attribute_of(relation, "Type");
      if (type.ends_with("/sharedStrings")) read_strings(XmlFile(part(path), file_));
      if (type.ends_with("/styles")) read_styles(XmlFile(part(path), file_));
    }
  }

  void read_strings(const XmlFile& xml) {
    for (const pugi::xml_node item : children_named(xml.root(), "si")) {
      strings_.push_back(string_item(item));
    }
  }

  void read_styles(const XmlFile& xml) {
    std::map<std::string_view, std::string_view> codes;
    for (const pugi::xml_node format : child_named(xml.root(), "numFmts")) {
      codes[attribute_of(format, "numFmtId")] = attribute_of(format, "formatCode").substr(0, 255);
    }
    for (const pugi::xml_node style : children_named(child_named(xml.root(), "cellXfs"), "xf")) {
      const std::string_view id = attribute_of(style, "numFmtId");
      shows_time_.push_back(is_time_format(parse_count(id).value_or(0), codes[id]));
    }
  }

  // A tree of the whole sheet would take several times its size, so rows are parsed in batches.
  void read_rows(std::string_view xml, Sheet& sheet) {
    constexpr std::size_t kBatchBytes = std::size_t{256} * 1024;
    const auto name = xml.find("sheetData");
    const auto open = xml.rfind('<', name);
    const auto begin = xml.find('>', name);
    if (name == std::string_view::npos || open == std::string_view::npos ||
        begin == std::string_view::npos || xml[begin - 1] == '/') {
      return;
    }
    const std::string closing = "</" + std::string(xml.substr(open + 1, name - open - 1));
    const auto end = xml.find(closing + "sheetData", begin);
    if (end == std::string_view::npos) throw InputError("{}: the sheet is cut short", sheet.file());
    int line = 0;
    for (xml = xml.substr(begin + 1, end - begin - 1); !xml.empty();) {
      const auto last = xml.find(closing + "row>", kBatchBytes);
      const auto size = last == std::string_view::npos ? xml.size() : last + closing.size() + 4;
      const XmlFile batch(fmt::format("<rows>{}</rows>", xml.substr(0, size)), sheet.file());
      xml.remove_prefix(size);
      for (const pugi::xml_node row : batch.root()) {
        line = parse_count(attribute_of(row, "r")).value_or(line + 1);
        read_cells(row, sheet);
        sheet.end_row(line);
      }
    }
  }

  void read_cells(pugi::xml_node row, Sheet& sheet) {
    std::size_t column = 0;
    for (const pugi::xml_node cell : row) {
      const std::string text = cell_text(cell);
      const std::size_t place = text.empty() ? column : column_of(attribute_of(cell, "r"));
      for (; column < place; ++column) sheet.add_cell({});
      sheet.add_cell(text);
      ++column;
      // Shared strings and skipped columns make much of little, on any number of sheets.
      expanded_ += text.size() + place;
      if (expanded_ > 2 * kMostFileBytes) throw InputError("{}: too many cells; split it", file_);
    }
  }

  std::string cell_text(pugi::xml_node cell) const {
    const std::string_view type = attribute_of(cell, "t");
    std::string value = child_named(cell, "v").text().get();
    if (type == "inlineStr") return string_item(child_named(cell, "is"));
    if (type == "b") return value == "0" ? "FALSE" : "TRUE";
    if (type == "s") {
      const auto index = static_cast<std::size_t>(parse_count(value).value_or(-1));
      if (index >= strings_.size()) throw InputError("{}: the workbook lacks its strings", file_);
      return strings_[index];
    }
    if (!type.empty() && type != "n") return value;
    // A formula that was never calculated must not pass for an empty cell.
    if (const auto formula = child_named(cell, "f"); value.empty() && !formula.empty()) {
      return std::string("=") + formula.text().get();
    }
    const auto style = static_cast<std::size_t>(parse_count(attribute_of(cell, "s")).value_or(0));
    return style < shows_time_.size() && shows_time_[style] ? time_text(value) : value;
  }

  std::string time_text(const std::string& value) const {
    const auto days = parse_decimal(value, 9);
    if (!days || *days < 0 || *days > 200'000'000'000'000) return value;
    const std::chrono::seconds time(mul_div(*days, 86'400, 1'000'000'000));
    const auto clock = [](std::chrono::seconds it) {
      return fmt::format("{:02}:{:02}:{:02}", it / 1h, it / 1min % 60, it.count() % 60);
    };
    if (time <= 24h) return clock(time);
    const LocalTime local(time - std::chrono::days(days_before_1970_));
    const auto since_midnight = local - date_of(local);
    return format_date(date_of(local)) + (since_midnight == 0s ? "" : "T" + clock(since_midnight));
  }

  ZipReader zip_;
  std::string file_;
  int days_before_1970_ = 0;
  std::map<std::string, std::string> targets_;
  std::vector<std::string> strings_;
  std::vector<bool> shows_time_;
  std::size_t expanded_ = 0;
};

}  // namespace

std::vector<Sheet> read_xlsx(std::string_view bytes, const std::string& file,
                             const std::string& sheet_name) {
  return Workbook(bytes, file).read(sheet_name);
}

}  // namespace metergate::exchange
