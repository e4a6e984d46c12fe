#pragma once

#include "gateway/billing/report.hpp"
#include "gateway/exchange/json_codec.hpp"

// How times, names and hours are written in JSON. For billing_json.cpp only.
namespace metergate::exchange::codec {

inline constexpr int kKilo = 3;  // Wh as kWh, W as kW
inline constexpr int kRoubles = 2;
inline constexpr int kPercent = 4;
inline constexpr int kMillionths = 6;
inline constexpr int kShownKwh = 9;

template <const auto& Words>
struct ByName {
  static std::string write(auto value, const TimeZone& /*zone*/) {
    return std::string(Words(value));
  }
  static auto read(const std::string& text) { return Words.parse(text); }
};

// clang-format off
template <> struct AsText<billing::VoltageLevel> : ByName<billing::kVoltageLevelNames> {};
template <> struct AsText<billing::MeterSide> : ByName<billing::kMeterSideNames> {};
template <> struct AsText<billing::Imbalance> : ByName<billing::kImbalanceNames> {};
template <> struct AsText<billing::Charge> : ByName<billing::kChargeNames> {};
template <> struct AsText<billing::Step> : ByName<billing::kStepNames> {};
template <> struct AsText<billing::Role> : ByName<billing::kRoleNames> {};
template <> struct AsText<metering::Rules> : ByName<metering::kRulesNames> {};
template <> struct AsText<metering::ActKind> : ByName<metering::kActKindNames> {};
template <> struct AsText<metering::Quality> : ByName<metering::kQualityNames> {};
template <> struct AsText<metering::Method> : ByName<metering::kMethodNames> {};
// clang-format on

template <>
struct AsText<Month> {
  static std::string write(Month month, const TimeZone& /*zone*/) { return format_month(month); }
  static auto read(const std::string& text) { return parse_month(text); }
};

template <>
struct AsText<Date> {
  static std::string write(Date date, const TimeZone& /*zone*/) { return format_date(date); }
  static auto read(const std::string& text) { return parse_date(text); }
};

// The ends of an open range lie outside the years that a time may have.
template <class Unit>
struct AsText<std::chrono::sys_time<Unit>> {
  static std::string write(Instant time, const TimeZone& zone) {
    if (time <= kFirstHour + 24h) return "beginning";
    return time >= kEndOfTime - 24h ? "end" : zone.format(time);
  }
  static std::optional<std::chrono::sys_time<Unit>> read(const std::string& text) {
    if (text == "beginning" || text == "end") return text == "end" ? kEndOfTime : kFirstHour;
    const auto written = parse_iso_time(text);
    if (!written || !written->offset) return std::nullopt;
    return std::chrono::floor<Unit>(Instant(written->local.time_since_epoch() - *written->offset));
  }
};

template <>
struct AsText<TimeZone> {
  static std::string write(const TimeZone& value, const TimeZone& /*zone*/) { return value.name(); }
  static auto read(const std::string& text) { return TimeZone::named(text); }
};

template <>
struct AsText<Ratio> {
  static std::string write(Ratio ratio, const TimeZone& /*zone*/) { return ratio.text(); }
  static std::optional<Ratio> read(const std::string& text) {
    const auto slash = text.find('/');
    const auto numerator = parse_decimal(text.substr(0, slash), 0);
    const auto denominator =
        slash == std::string::npos ? 1 : parse_decimal(text.substr(slash + 1), 0);
    if (numerator <= 0 || denominator <= 0) return std::nullopt;
    return Ratio(*numerator, *denominator);
  }
};

// 24 digits, from 00:00.
template <>
struct AsText<metering::HoursOfDay> {
  static std::string write(metering::HoursOfDay hours, const TimeZone& /*zone*/) {
    const std::string bits = hours.to_string();
    return {bits.rbegin(), bits.rend()};
  }
  static std::optional<metering::HoursOfDay> read(const std::string& text) {
    if (text.size() != 24 || text.find_first_not_of("01") != std::string::npos) return std::nullopt;
    return metering::HoursOfDay(std::string(text.rbegin(), text.rend()));
  }
};

// Hours in a row that differ only in their energy, to keep a closed month small.
struct HourRun {
  Hour from;
  metering::Quality quality{};
  metering::Method method{};
  metering::Marks marks = 0;
  std::optional<Hour> donor;
  std::vector<std::optional<Wh>> energy;

  metering::HourValue at(std::size_t index) const {
    const std::chrono::hours step(static_cast<std::int64_t>(index));
    return {from + step, index < energy.size() ? energy[index] : std::nullopt, quality,
            method,      donor ? std::optional(*donor + step) : donor,         marks};
  }
};

void fields(const auto& field, HourRun& it) {
  field("from", it.from);
  field("quality", it.quality);
  field("method", it.method);
  field("marks", it.marks);
  field("donor", it.donor);
  field("kwh", it.energy, kKilo);
}

inline void hours_field(const FieldWriter& field, const char* key,
                        const std::vector<metering::HourValue>& hours) {
  std::vector<HourRun> runs;
  for (const metering::HourValue& hour : hours) {
    metering::HourValue bare = hour;
    bare.energy.reset();
    if (runs.empty() || runs.back().at(runs.back().energy.size()) != bare) {
      runs.push_back({hour.start, hour.quality, hour.method, hour.marks, hour.donor});
    }
    runs.back().energy.push_back(hour.energy);
  }
  field(key, runs);
}

inline void hours_field(const FieldReader& field, const char* key,
                        std::vector<metering::HourValue>& hours) {
  std::vector<HourRun> runs;
  field(key, runs);
  for (const HourRun& run : runs) {
    for (std::size_t i = 0; i < run.energy.size(); ++i) hours.push_back(run.at(i));
  }
}

inline void calendar_field(const FieldWriter& field, const metering::Calendar& calendar) {
  field("calendar", calendar.years());
}

inline void calendar_field(const FieldReader& field, metering::Calendar& calendar) {
  std::map<int, metering::CalendarYear> years;
  field("calendar", years);
  for (auto& year : years) calendar.set(std::move(year.second));
}

}  // namespace metergate::exchange::codec
