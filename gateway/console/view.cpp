#include "gateway/console/view.hpp"

#include "gateway/base/errors.hpp"
#include "gateway/exchange/csv.hpp"

namespace metergate::console {
namespace {

View view_of(std::string_view command) {
  for (const auto area :
       {status_views, doctor_views, profile_views, settlement_views, user_views}) {
    for (View& view : area()) {
      if (view.command == command) return std::move(view);
    }
  }
  return {};
}

}  // namespace

std::vector<Row> rows_of(const Json& list, const Row& columns) {
  std::vector<Row> rows{columns};
  for (const Json& element : list) {
    Row& row = rows.emplace_back();
    for (const std::string& key : columns)
      row.push_back(element.contains(key) ? cell(element[key]) : "");
  }
  return rows;
}

void check_format(std::string_view command, Format format) {
  if (format == Format::kCsv && view_of(command).list.empty()) {
    throw InputError("{} gives no table, so it has no CSV; use --format json", command);
  }
}

std::string render(std::string_view command, const Json& result, Format format) {
  if (format == Format::kJson) return service::json_text(result, 2) + '\n';
  const View view = view_of(command);
  if (format == Format::kCsv) {
    std::string text;
    for (const Row& row : rows_of(result.at(view.list), view.columns))
      text += exchange::csv_row(row);
    return text;
  }
  if (view.text != nullptr) return view.text(result);
  if (!view.list.empty()) return table(rows_of(result.at(view.list), view.columns));
  return result.contains("text") ? cell(result["text"]) : paragraph(result.value("message", ""));
}

}  // namespace metergate::console
