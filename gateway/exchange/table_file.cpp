#include "gateway/exchange/table_file.hpp"

#include "gateway/base/encoding.hpp"
#include "gateway/base/errors.hpp"
#include "gateway/exchange/csv.hpp"
#include "gateway/exchange/html_table.hpp"
#include "gateway/exchange/words.hpp"
#include "gateway/exchange/xlsx_reader.hpp"

namespace metergate::exchange {
namespace {

void refuse_other_formats(std::string_view bytes, const std::string& name) {
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(
        "{}: this is an old XLS workbook, or one with a password; save it as XLSX or CSV", name);
  }
  if (bytes.starts_with("%PDF")) throw InputError("{}: this is a PDF; ask for XLSX or CSV", name);
  if (bytes.starts_with("\x1F\x8B") || bytes.starts_with("Rar!") || bytes.starts_with("7z\xBC")) {
    throw InputError("{}: this is an archive; unpack it first", name);
  }
}

bool is_html(std::string_view text) {
  const Words start(text);
  return start.has({"html", "table", "body"}) && !start.has({"message class", "workbook"});
}

}  // namespace

const Sheet& OpenedFile::table(const std::function<bool(const Sheet&)>& has_table,
                               std::string_view expected) const {
  std::vector<std::string> names;
  const Sheet* found = nullptr;
  for (const Sheet& sheet : sheets) {
    if (!has_table(sheet)) continue;
    found = &sheet;
    names.push_back(sheet.file());
  }
  if (names.size() > 1) {
    throw InputError("{}: several sheets hold a table: {}; give --sheet", name, join(names));
  }
  if (found != nullptr) return *found;
  if (!xml.empty()) throw InputError("{}: this is XML; {}", name, expected);
  if (sheets.empty() || sheets[0].rows() == 0) {
    throw InputError("{}: the file is empty; {}", name, expected);
  }
  sheets[0].fail(0, fmt::format("no known header in a file that begins {}; {}",
                                in_quotes(sheets[0].row_text(0)), expected));
}

OpenedFile open_file(std::string bytes, const std::string& name, const ReadOptions& options) {
  if (bytes.size() > kMostFileBytes) {
    throw InputError("{}: larger than {} MiB; split the file", name, kMostFileBytes / kMiB);
  }
  refuse_other_formats(bytes, name);
  if (bytes.starts_with("PK\x03\x04")) return {name, read_xlsx(bytes, name, options.sheet)};
  std::string text = decode_text(std::move(bytes), name);
  OpenedFile file{name};
  if (!trim(text).starts_with('<')) {
    file.sheets.push_back(read_csv(text, name));
  } else if (is_html(trim(text))) {
    file.sheets.push_back(read_html(text, name));
  } else {
    file.xml = std::move(text);
  }
  return file;
}

}  // namespace metergate::exchange
