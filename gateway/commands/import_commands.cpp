#include "gateway/commands/areas.hpp"
#include "gateway/commands/file_options.hpp"
#include "gateway/exchange/calendar_file.hpp"
#include "gateway/service/adoption.hpp"
#include "gateway/service/importing.hpp"
#include "gateway/service/publishing.hpp"

namespace metergate::commands {
namespace {

Json import(Call& call) {
  const auto site = call.site();
  const std::string meter = site->meter(*call.text("meter")).name;
  File file = call.take_file();
  // The file is read before the store is entered, so that others need not wait for it.
  const service::Import import{file.name,
                               exchange::read_meter_file(std::move(file.content), file.name,
                                                         reading_options(call, site->gateway.zone)),
                               call.flag("replace"), progress_of(call, "storing")};
  return call.view([&](Ledger& ledger) {
    const service::Imported done = service::import_file(ledger, ledger.meter(meter), import);
    std::size_t revised = 0;
    if (done.added + done.replaced > 0) {
      revised = call.change([&](Ledger&) { return service::publish_meter(ledger, meter); });
    }
    return Json{{"meter", meter},
                {"file", file.name},
                {"format", exchange::kFileFormatNames(import.file.format)},
                {"added", done.added},
                {"unchanged", done.unchanged},
                {"replaced", done.replaced},
                {"rejected", done.rejected},
                {"hours_revised", revised},
                {"notes", done.notes}};
  });
}

Json year_json(const metering::Calendar& calendar, int year) {
  int working = 0;
  for (Date day = *make_date(year, 1, 1); day <= *make_date(year, 12, 31); ++day) {
    working += calendar.is_working(day) ? 1 : 0;
  }
  return {{"year", year}, {"working_days", working}};
}

Json import_calendar(Call& call) {
  File file = call.take_file();
  const metering::CalendarYear year =
      exchange::read_xml_calendar(std::move(file.content), file.name);
  return call.change([&](Ledger& ledger) {
    ledger.store.documents.put_calendar(year);
    ledger.reread();
    service::adopt_configuration(ledger);
    Json result = year_json(ledger.tables.calendar, year.year);
    std::size_t revised = 0;
    for (auto& [name, point] : ledger.points) {
      if (!ledger.store.hours.extent(point.id).empty()) revised += service::publish(ledger, point);
    }
    result["hours_revised"] = revised;
    result["message"] = fmt::format("The calendar of {} has {} working days. Hours revised: {}.",
                                    year.year, result["working_days"].get<int>(), revised);
    return result;
  });
}

Json list_calendars(Call& call) {
  return call.view([](Ledger& ledger) {
    Json years = Json::array();
    for (const auto& [year, days] : ledger.tables.calendar.years()) {
      years.push_back(year_json(ledger.tables.calendar, year));
      years.back()["peak_hours"] = ledger.tables.peak_hours.knows(year);
    }
    return Json{{"years", years}};
  });
}

}  // namespace

std::vector<Command> import_commands() {
  const auto file = [](const char* help) {
    return Option{"file", "FILE", help, Option::kInputFile}.required().positional();
  };
  return {
      {"import",
       "Take a meter's intervals or readings from a file",
       Role::kTechnician,
       import,
       with_reading_options(
           {meter_option().required(),
            file("CSV, XLSX, 80020, 80040 or a Mercury export"),
            {"replace", "", "Let the file win where stored data differs", Option::kFlag}}),
       {"--meter feeder-1 march.csv", "--meter feeder-1 day.xml --code 123456789"}},
      {"calendar import",
       "Take a year's production calendar from a file",
       Role::kTechnician,
       import_calendar,
       {file("A year in the xmlcalendar format")},
       {"calendar-2027.xml"}},
      {"calendar list",
       "List the years that have a calendar",
       Role::kViewer,
       list_calendars,
       {},
       {""}},
  };
}

}  // namespace metergate::commands
