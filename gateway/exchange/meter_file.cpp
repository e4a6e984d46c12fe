#include "gateway/exchange/meter_file.hpp"

#include "gateway/base/encoding.hpp"
#include "gateway/base/errors.hpp"
#include "gateway/exchange/csv.hpp"
#include "gateway/exchange/row_tables.hpp"

namespace metergate::exchange {

MeterFile read_meter_file(std::string bytes, const std::string& name, const ReadOptions& options) {
  const Sheet sheet = read_csv(decode_text(std::move(bytes), name), name);
  const auto columns = find_header(sheet, false);
  if (!columns)
    throw InputError("{}:1: no header; begin with start,kwh or time,register_kwh", name);
  return read_row_table(sheet, *columns, options);
}

}  // namespace metergate::exchange
