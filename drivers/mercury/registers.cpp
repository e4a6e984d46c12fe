#include "drivers/mercury/registers.hpp"

#include <fmt/core.h>

namespace metergate::mercury {
namespace {

using link::octet;
using std::chrono::days;

constexpr int kMonthStart = 0xB0;  // plus the month
constexpr int kTodayStart = 0xC0;
constexpr int kYesterdayStart = 0xD0;
constexpr days kDailyDepth(123);

std::string explain_energies(ByteView data) {
  const Energies energies = decode_energies(data);
  std::vector<std::string> parts;
  for (const Channel channel : kChannels) {
    if (!energies[channel]) continue;
    parts.push_back(fmt::format("{} {} {}", kChannelNames(channel),
                                format_shown_kwh(*energies[channel]),
                                channel < Channel::kReactiveImport ? "kWh" : "kvarh"));
  }
  return parts.empty() ? "not measured" : join(parts);
}

// The array holds twelve months, so an older one would give the next year's reading.
bool is_kept_month_start(Date day, Date today) {
  return day == first_day(month_of(day)) &&
         month_of(today) - month_of(day) < std::chrono::months(12);
}

}  // namespace

Command Registers::energy_command(int array, int tariff) {
  return {{0x05, octet(array), octet(tariff)},
          16,
          array != 0 ? "read the energy at the start of a day or month"
                     : (tariff != 0 ? "read a tariff's energy" : "read the energy registers"),
          explain_energies};
}

link::Result<Energies> Registers::read_total() {
  const auto data = session_.ask(energy_command(0, 0));
  if (!data) return data.fault();
  const Energies energies = decode_energies(*data);
  latest_import_ = energies[Channel::kActiveImport];
  return energies;
}

std::optional<Energies> Registers::ask(meter::Feature& feature, const Command& command) {
  const auto data = feature.use([&] { return session_.ask(command); });
  return data ? std::optional(decode_energies(*data)) : std::nullopt;
}

std::vector<Energies> Registers::read_tariffs() {
  std::vector<Energies> tariffs;
  for (meter::Feature& feature : tariffs_) {
    const auto energies = ask(feature, energy_command(0, static_cast<int>(tariffs.size()) + 1));
    if (!energies) break;
    tariffs.push_back(*energies);
  }
  while (!tariffs.empty() && tariffs.back() == Energies()) tariffs.pop_back();
  return tariffs;
}

link::Result<LocalTime> Registers::read_clock() {
  const auto explain = [](ByteView data) {
    const auto time = decode_clock(data);
    if (!time) return std::string("no valid time");
    return fmt::format("{} {:02X}:{:02X}:{:02X}", format_date(date_of(*time)), data[2], data[1],
                       data[0]);
  };
  return clock_.use([&]() -> link::Result<LocalTime> {
    const auto data = session_.ask({{0x04, 0x00}, 8, "read the clock", explain});
    if (!data) return data.fault();
    if (const auto time = decode_clock(*data)) return *time;
    return session_.bad_data("the meter's clock shows no valid time");
  });
}

std::vector<Date> Registers::kept_days(HourRange hours, const TimeZone& zone, bool daily) const {
  const Date today = zone.date(session_.clock().instant());
  std::vector<Date> kept;
  for (Date day = std::max(zone.date(hours.from), today - days(366)); day <= zone.date(hours.to);
       day += days(1)) {
    const bool recent = today - day < (daily && by_date_.present() ? kDailyDepth : days(2));
    if ((recent || is_kept_month_start(day, today)) && zone.start_of(day) >= hours.from)
      kept.push_back(day);
  }
  return kept;
}

std::optional<Energies> Registers::read_day_start(Date day, bool daily) {
  std::optional<Energies> energies;
  const auto age = session_.clock().instant().time_since_epoch() - day.time_since_epoch();
  if (daily && age < kDailyDepth - days(1)) {
    const std::chrono::year_month_day date(day);
    energies =
        ask(by_date_, {{0x18, 0x00, to_bcd(static_cast<int>(static_cast<unsigned>(date.day()))),
                        to_bcd(static_cast<int>(static_cast<unsigned>(date.month()))),
                        to_bcd(static_cast<int>(date.year()) % 100), 0x00},
                       16,
                       "read the energy at the start of a date",
                       explain_energies});
  }
  if (!energies && (age < days(3) || day == first_day(month_of(day))))
    energies = read_from_arrays(day);
  // Zero is an entry that was never written, and one that is not below today's register cannot be
  // told from it.
  const MicroWh import = energies ? (*energies)[Channel::kActiveImport].value_or(0) : 0;
  return import > 0 && import < latest_import_.value_or(0) ? energies : std::nullopt;
}

std::optional<Energies> Registers::read_from_arrays(Date day) {
  const auto now = read_clock();
  if (!now || date_of(*now + 30s) != date_of(*now))
    return std::nullopt;  // the arrays move at midnight
  const Date today = date_of(*now);
  if (day > today) return std::nullopt;
  if (is_kept_month_start(day, today)) {
    const auto month = static_cast<int>(static_cast<unsigned>(month_of(day).month()));
    if (auto energies = ask(month_array_, energy_command(kMonthStart + month, 0))) return energies;
  }
  if (today - day > days(1)) return std::nullopt;
  return ask(day_arrays_, energy_command(day == today ? kTodayStart : kYesterdayStart, 0));
}

void Registers::recheck() {
  for (meter::Feature& feature : tariffs_) feature.recheck();
  for (meter::Feature* feature : {&clock_, &by_date_, &day_arrays_, &month_array_})
    feature->recheck();
}

}  // namespace metergate::mercury
