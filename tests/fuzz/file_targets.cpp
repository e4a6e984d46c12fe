#include <algorithm>
#include <nlohmann/json.hpp>
#include <vector>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/billing_json.hpp"
#include "gateway/exchange/calendar_file.hpp"
#include "gateway/exchange/hourly_files.hpp"
#include "gateway/exchange/meter_file.hpp"
#include "gateway/exchange/prices_file.hpp"
#include "gateway/exchange/zip_archive.hpp"
#include "tests/fuzz/targets.hpp"

namespace metergate::fuzz {
namespace {

// A zone whose clocks change reaches more of the code.
const exchange::ReadOptions& fuzz_options() {
  static const exchange::ReadOptions options{.zone = TimeZone::named("Europe/Berlin").value()};
  return options;
}

// One input holds several files, with a line of "~" between them.
std::vector<std::string> split_parts(std::string_view bytes, std::size_t count) {
  std::vector<std::string> parts(count);
  for (std::string& part : parts) {
    part = bytes.substr(0, bytes.find("\n~\n"));
    bytes.remove_prefix(std::min(bytes.size(), part.size() + 3));
  }
  return parts;
}

void check_energies(const Energies& energies) {
  require(energies != Energies{}, "a gap is listed");
  for (const auto& energy : energies.values) require(energy.value_or(0) >= 0, "negative energy");
}

}  // namespace

bool meter_file(std::string_view bytes) {
  const auto file = exchange::read_meter_file(std::string(bytes), "input", fuzz_options());
  require(file.interval_lines.size() == file.intervals.size() &&
              file.register_lines.size() == file.registers.size(),
          "a value has no line");
  Instant free_from = Instant::min();
  for (const metering::Interval& interval : file.intervals) {
    require(interval.start >= free_from, "intervals overlap");
    require(interval.length > 0min && interval.end() <= hour_of(interval.start) + 1h,
            "an interval leaves its hour");
    check_energies(interval.energy);
    free_from = interval.end();
  }
  const auto out_of_order = [](const auto& a, const auto& b) {
    return std::tie(a.time, a.zone) >= std::tie(b.time, b.zone);
  };
  require(std::ranges::adjacent_find(file.registers, out_of_order) == file.registers.end(),
          "readings are out of order");
  for (const auto& reading : file.registers) check_energies(reading.energy);
  return true;
}

// The parts are packed here, because a mutated archive would only fail its checksum.
bool workbook(std::string_view bytes) {
  const auto parts = split_parts(bytes, 5);
  return meter_file(exchange::write_zip({{"xl/workbook.xml", parts[0]},
                                         {"xl/_rels/workbook.xml.rels", parts[1]},
                                         {"xl/strings.xml", parts[2]},
                                         {"xl/styles.xml", parts[3]},
                                         {"xl/sheet.xml", parts[4]}}));
}

bool hourly_file(std::string_view bytes) {
  const Target rates = [](std::string_view text) {
    return !exchange::read_hourly_rates(std::string(text), "input", fuzz_options()).empty();
  };
  const Target plan = [](std::string_view text) {
    const auto hours = exchange::read_plan(std::string(text), "input", fuzz_options());
    for (const auto& hour : hours) require(hour.second >= 0, "a negative plan");
    return true;
  };
  const Target published = [](std::string_view text) {
    const auto days = exchange::read_capacity_hours(std::string(text), "input", fuzz_options());
    for (const auto& day : days) require(day.second >= 1 && day.second <= 24, "no such hour");
    return true;
  };
  return std::ranges::count_if(std::array{rates, plan, published},
                               [&](Target target) { return run(target, bytes); }) > 0;
}

bool price_list(std::string_view bytes) {
  const auto parts = split_parts(bytes, 2);
  const auto prices = exchange::read_prices(parts[0], "input", TimeZone::moscow(),
                                            [&](const std::string& /*name*/) { return parts[1]; });
  return !exchange::as_json(prices).dump().empty() && !prices.categories().empty();
}

bool calendar(std::string_view bytes) {
  const auto year = exchange::read_xml_calendar(std::string(bytes), "input");
  for (const Date day : year.days_off) {
    require(int(month_of(day).year()) == year.year && !year.working_days.contains(day),
            "a day off is wrong");
  }
  return true;
}

bool settlement_json(std::string_view bytes) {
  const Target input = [](std::string_view text) {
    return !exchange::input_from_json(text).points.empty();
  };
  const Target report = [](std::string_view text) {
    return !exchange::report_from_json(text).levels.empty();
  };
  const Target prices = [](std::string_view text) {
    return !exchange::prices_from_json(text).sets.empty();
  };
  return run(input, bytes) || run(report, bytes) || run(prices, bytes);
}

}  // namespace metergate::fuzz
