#include "gateway/receiver/export.hpp"

#include "gateway/base/files.hpp"
#include "gateway/receiver/archive.hpp"
#include "gateway/wire/records.hpp"

namespace metergate::receiver {
namespace {

exchange::Point80020 hours_to_export(Database& db, const Point& point, Date day) {
  exchange::Point80020 exported{.code = point.name, .name = point.name};
  for (const Channel channel : kChannels) {
    for (const auto& hour : profile_of(db, point, channel, exchange::hours_for_80020(day))) {
      exported.hours[channel].push_back(hour.value);
    }
  }
  return exported;
}

// Head-end systems keep the message with the highest number, and know a file by its name. One
// counter for the whole centre serves both.
std::int64_t next_message_number(Database& db, const std::string& gateway, Date day, Instant now) {
  std::int64_t number = 0;
  db.transact([&] {
    const auto rows =
        db.query("INSERT INTO exports (gateway, day, created) VALUES ($1, $2, $3) RETURNING number",
                 {gateway, cell(day.time_since_epoch().count()), cell(now)});
    number = as_number(rows.at(0).at(0));
  });
  return number;
}

}  // namespace

ExportSettings read_export_settings(const TomlSection& section) {
  section.allow({"inn", "name", "layout", "codes"});
  ExportSettings settings{
      .sender = {section.required("inn", &TomlSection::text), section.text("name").value_or("")}};
  const std::string& inn = settings.sender.inn;
  if ((inn.size() != 10 && inn.size() != 12) ||
      inn.find_first_not_of("0123456789") != std::string::npos) {
    section.fail("inn", "inn must be 10 or 12 digits");
  }
  settings.layout = section.choice("layout", exchange::kLayout80020Names).value_or(settings.layout);
  const auto codes = section.section("codes");
  if (!codes) return settings;
  for (const std::string& gateway : codes->keys()) {
    const TomlSection points = *codes->section(gateway);
    for (const std::string& point : points.keys()) {
      const std::string code = *points.text(point);
      if (!wire::is_name(code)) points.fail(point, "a code must be one line of 1 to 100 bytes");
      settings.codes[{gateway, point}] = code;
    }
  }
  return settings;
}

Listing export_80020(Database& db, const ExportSettings& settings, const ExportRequest& request,
                     Instant now) {
  const auto day = parse_date(request.day);
  if (!day) throw InputError("--day {}: write a date, such as 2026-03-02", request.day);
  if (settings.sender.inn.empty()) {
    throw InputError("80020 names its sender; add [export] with inn and name to the configuration");
  }
  const Gateway gateway = find_gateway(db, request.gateway);
  const HourRange hours = TimeZone::moscow().hours_of(*day);
  exchange::Day80020 message{
      .day = *day, .created = now, .layout = settings.layout, .sender = settings.sender};
  std::int64_t unfit_hours = 0;
  for (const Point& point : request.point.empty()
                                ? points_of(db, gateway)
                                : std::vector{find_point(db, gateway, request.point)}) {
    const auto held = profile_of(db, point, Channel::kActiveImport, hours);
    if (held.empty()) continue;
    unfit_hours += static_cast<std::int64_t>(hours.size()) -
                   std::ranges::count(held, metering::Quality::kMeasured,
                                      [](const auto& hour) { return hour.value.quality; });
    auto& exported = message.points.emplace_back(hours_to_export(db, point, *day));
    const auto code = settings.codes.find({gateway.name, point.name});
    if (code != settings.codes.end()) exported.code = code->second;
  }
  if (message.points.empty()) {
    throw Failure("the centre holds no hour of {} from {}", request.day, gateway.name);
  }
  message.number = next_message_number(db, gateway.name, *day, now);
  std::error_code told_by_writing;
  std::filesystem::create_directories(request.folder, told_by_writing);
  const auto file = request.folder / exchange::file_name_80020(message);
  write_atomically(file, exchange::write_80020(message));
  return {"files",
          {"file", "points", "hours_not_measured"},
          {{file.string(), static_cast<std::int64_t>(message.points.size()), unfit_hours}}};
}

}  // namespace metergate::receiver
