#include "gateway/billing/settlement.hpp"
#include "gateway/commands/areas.hpp"
#include "gateway/commands/billing_options.hpp"
#include "gateway/exchange/day_table.hpp"
#include "gateway/exchange/reading_act.hpp"
#include "gateway/service/day_messages.hpp"
#include "gateway/service/frozen_months.hpp"
#include "gateway/service/point_month.hpp"
#include "gateway/service/settling.hpp"

namespace metergate::commands {
namespace {

enum class TableType : std::uint8_t { kCsv, kRussianCsv, kXlsx };
constexpr Names<TableType, 3> kTableTypeNames{{"csv", "csv-ru", "xlsx"}};

// A user's name as part of a file's name, on any system that the file may travel to.
std::string export_name(std::string_view what, std::string subject, Month period,
                        std::string_view extension) {
  constexpr std::string_view kBarred = "/\\:*?\"<>| ";
  std::ranges::replace_if(
      subject, [&](char c) { return kBarred.find(c) != std::string_view::npos; }, '_');
  return fmt::format("{}_{}_{}.{}", what, subject, format_month(period), extension);
}

Json exported(Call& call, File file, std::string message,
              const std::vector<std::string>& notes = {}) {
  for (const std::string& note : notes) message += " " + note;
  Json result{{"name", file.name}, {"notes", notes}, {"message", message}};
  call.attach(std::move(file));
  return result;
}

std::vector<std::string> notes_on_80020(const Ledger& ledger, const exchange::Day80020& message) {
  const HourRange day = TimeZone::moscow().hours_of(message.day);
  std::vector<std::string> uncoded;
  int unmeasured = 0;
  for (const exchange::Point80020& point : message.points) {
    if (ledger.points.at(point.name).settings->code.empty()) uncoded.push_back(point.name);
    for (const metering::HourValue& hour : point.hours[Channel::kActiveImport]) {
      if (day.contains(hour.start) && hour.quality != metering::Quality::kMeasured) ++unmeasured;
    }
  }
  std::vector<std::string> notes;
  if (unmeasured > 0)
    notes.push_back(fmt::format("Hours that were not measured have status 1: {}.", unmeasured));
  if (ledger.site->exports.sender.inn.empty()) {
    notes.push_back(
        fmt::format("The sender's INN is given as {}; set inn in [export].", service::kNoInn));
  }
  if (!uncoded.empty()) {
    notes.push_back(fmt::format("Points with no code go by their names: {}.", join(uncoded)));
  }
  return notes;
}

Json export_80020(Call& call) {
  const Date day = *call.date("day");
  const auto layout = call.choice("layout", exchange::kLayout80020Names);
  return call.view([&](Ledger& ledger) {
    if (ledger.now.trusted && ledger.now.time < TimeZone::moscow().hours_of(day).to) {
      throw Failure("{} has not ended in Moscow", format_date(day));
    }
    std::vector<std::string> points;
    if (const auto name = call.text("contract")) {
      points = ledger.site->contract(*name).all_points();
      if (points.empty()) throw InputError("contract {} has no points", *name);
    }
    if (const auto name = call.text("point")) points = {*name};
    exchange::Day80020 message = service::day_message(ledger, day, points);
    if (message.points.empty()) throw Failure("no point is in service on {}", format_date(day));
    message.layout = layout.value_or(message.layout);
    service::number_message(ledger, message);
    Json result =
        exported(call, {exchange::file_name_80020(message), exchange::write_80020(message)},
                 fmt::format("Message {} holds {}.", message.number, format_date(day)),
                 notes_on_80020(ledger, message));
    result["number"] = message.number;
    return result;
  });
}

struct BilledMonth {
  billing::SettlementInput input;
  billing::Report report;
  std::vector<std::string> notes;
};

BilledMonth billed_month(Ledger& ledger, const std::string& contract, Month period) {
  BilledMonth month{service::billed_input(ledger, contract, period)};
  if (const auto closed = service::settlements_in(ledger).in_force(contract, period)) {
    month.report = service::stored_report(ledger, *closed);
    return month;
  }
  month.input.prices.reset();
  month.report = billing::settle(month.input);
  if (!month.report.volume) {
    throw Failure("the volume of {} is not known: {}", format_month(period),
                  join(month.report.missing, "; "));
  }
  month.notes.emplace_back("The month is open: its figures may still change.");
  return month;
}

// A contract's hour is as good as the worst of its points' hours.
std::vector<metering::HourValue> billed_hours(const BilledMonth& month) {
  const Hour first = month.input.zone.hours_of(month.input.period).from;
  std::vector<metering::HourValue> hours;
  hours.reserve(month.report.hours.size());
  for (const Wh energy : month.report.hours) {
    hours.push_back(
        {first + std::chrono::hours(hours.size()), energy, metering::Quality::kMeasured});
  }
  for (const billing::PointInput& outline : month.input.points) {
    const billing::PointInput point = month.input.whole(outline);
    for (const metering::HourValue& hour : point.active) {
      metering::Quality& quality = hours.at(HourRange{first, hour.start}.size()).quality;
      quality = std::max(quality, std::min(hour.quality, metering::Quality::kSubstituted));
    }
  }
  return hours;
}

TableType table_type(const Call& call) {
  const bool named_xlsx = call.text("out").value_or("").ends_with(".xlsx");
  return call.choice("type", kTableTypeNames)
      .value_or(named_xlsx ? TableType::kXlsx : TableType::kCsv);
}

Json export_table(Call& call) {
  if (call.flag("point") == call.flag("contract"))
    throw InputError("export table needs either --point or --contract");
  if (call.flag("contract") && call.channel() != Channel::kActiveImport) {
    throw InputError(
        "a contract's table holds its billed active import; use --point for other channels");
  }
  const Month period = *call.month("period");
  const TableType type = table_type(call);
  const std::string subject = *call.text(call.flag("point") ? "point" : "contract");
  std::vector<std::string> notes;
  const exchange::DayTable table = call.view([&](Ledger& ledger) {
    std::vector<metering::HourValue> hours;
    if (call.flag("point")) {
      service::PointState& point = ledger.point(subject);
      hours = service::hour_values(
          ledger, point, call.channel(),
          ledger.zone().hours_of(period).within(point.settings->terms.published));
      if (hours.empty())
        throw Failure("point {} is not in service in {}", subject, format_month(period));
    } else {
      const BilledMonth month = billed_month(ledger, subject, period);
      hours = billed_hours(month);
      notes = month.notes;
    }
    return exchange::make_day_table(subject, period, call.channel(), ledger.zone(), hours);
  });
  if (!table.total()) notes.emplace_back("Some hours are missing, and their cells are empty.");
  const bool workbook = type == TableType::kXlsx;
  return exported(
      call,
      {export_name(
           call.channel() == Channel::kActiveImport ? "hours" : kChannelNames(call.channel()),
           subject, period, workbook ? "xlsx" : "csv"),
       workbook ? exchange::day_table_xlsx(table)
                : exchange::day_table_csv(table, type == TableType::kRussianCsv)},
      fmt::format("The table holds the hours of {} in {}.", subject, format_month(period)), notes);
}

Json export_act(Call& call) {
  const std::string contract = *call.text("contract");
  const Month period = *call.month("period");
  return call.view([&](Ledger& ledger) {
    const BilledMonth month = billed_month(ledger, contract, period);
    return exported(call,
                    {export_name("act", contract, period, "html"),
                     exchange::reading_act_html(month.report, month.input.terms)},
                    fmt::format("The act of {} for {} is ready to print from a browser.", contract,
                                format_month(period)),
                    month.notes);
  });
}

}  // namespace

std::vector<Command> export_commands() {
  const Option period = period_option().required();
  const Option out{"out", "FILE", "The file, or a folder for it; by default, this folder",
                   Option::kOutput};
  return {
      {"export 80020",
       "Write a day's hours as an 80020 message",
       Role::kViewer,
       export_80020,
       {Option{"day", "DATE", "The day, in Moscow time"}.required(),
        {"out", "DIR", "The folder; by default, this one", Option::kOutput},
        {"layout", "LAYOUT", "One of " + join(exchange::kLayout80020Names.all())},
        {"point", "NAME", "Only this point"},
        {"contract", "NAME", "Only this contract's points"}},
       {"--day 2026-04-01 --out outgoing", "--day 2026-04-01 --layout retail --contract c-17"}},
      {"export table",
       "Write a month as a day-by-hour table",
       Role::kViewer,
       export_table,
       {period,
        {"point", "NAME", "A point's profile"},
        {"contract", "NAME", "Or a contract's billed hours"},
        channel_option(),
        {"type", "TYPE", "csv, xlsx, or csv-ru for Russian Excel"},
        out},
       {"--point shop --period 2026-04", "--contract c-17 --period 2026-04 --out april.xlsx"}},
      {"export act",
       "Write a month's meter reading act, in Russian",
       Role::kViewer,
       export_act,
       {contract_option().required(), period, out},
       {"--contract c-17 --period 2026-04 --out act.html"}},
  };
}

}  // namespace metergate::commands
