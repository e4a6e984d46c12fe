#include "tests/fuzz/targets.hpp"

#include <cstdint>
#include <cstdlib>
#include <stdexcept>

#include "gateway/base/errors.hpp"

namespace metergate::fuzz {

const std::map<std::string, Target>& targets() {
  static const std::map<std::string, Target> all{
      {"meter-file", meter_file}, {"workbook", workbook},   {"hourly-file", hourly_file},
      {"price-list", price_list}, {"calendar", calendar},   {"settlement-json", settlement_json},
      {"line", line_bytes},       {"modbus", modbus_reply}, {"mercury", mercury_reply}};
  return all;
}

bool run(Target target, std::string_view bytes) {
  try {
    return target(bytes);
  } catch (const InputError&) {
    return false;
  }
}

void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

}  // namespace metergate::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const name = std::getenv("FUZZ_TARGET");
  static const auto target = metergate::fuzz::targets().at(name != nullptr ? name : "meter-file");
  metergate::fuzz::run(target, {reinterpret_cast<const char*>(data), size});
  return 0;
}
