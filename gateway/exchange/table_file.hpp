#pragma once

#include <functional>
#include <string>
#include <vector>

#include "gateway/exchange/read_options.hpp"
#include "gateway/exchange/sheet.hpp"

namespace metergate::exchange {

// A file, told by its content: a workbook, a page or CSV as sheets, or else XML as UTF-8 text.
struct OpenedFile {
  std::string name;
  std::vector<Sheet> sheets;
  std::string xml;

  // The one sheet that `has_table`. Throws InputError, which ends with `expected` if there is none.
  const Sheet& table(const std::function<bool(const Sheet&)>& has_table,
                     std::string_view expected) const;
};

// Throws InputError.
OpenedFile open_file(std::string bytes, const std::string& name, const ReadOptions& options);

}  // namespace metergate::exchange
