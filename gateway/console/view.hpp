#pragma once

#include <string>
#include <vector>

#include "gateway/console/table.hpp"

namespace metergate::console {

enum class Format : std::uint8_t { kTable, kJson, kCsv };
inline constexpr Names<Format, 3> kFormatNames{{"table", "json", "csv"}};

// How one command's result is shown. With no view, a result shows its "text" or its "message".
struct View {
  std::string command;
  std::string list;                                   // the key of its tabular part, if it has one
  Row columns;                                        // of that part, in CSV
  std::string (*text)(const Json& result) = nullptr;  // for people; by default, the columns
};

// Throws InputError if the command has no such format. Ask before running it.
void check_format(std::string_view command, Format format);

std::string render(std::string_view command, const Json& result, Format format);

// The header, then the values of those keys in each object of the list.
std::vector<Row> rows_of(const Json& list, const Row& columns);

std::vector<View> status_views();
std::vector<View> doctor_views();
std::vector<View> profile_views();
std::vector<View> settlement_views();
std::vector<View> user_views();

}  // namespace metergate::console
