#include "gateway/wire/records.hpp"

#include <bit>

#include "gateway/base/encoding.hpp"
#include "gateway/base/errors.hpp"
#include "proto/uplink.pb.h"

namespace metergate::wire {
namespace {

using metering::DayTotal;
using metering::Event;
using metering::HourRevision;
using metering::HourRun;
using metering::Quality;
using metering::SettlementRecord;

constexpr std::size_t kMostSubjectBytes = 1000;
constexpr std::size_t kMostDetailBytes = 16'000;
constexpr Wh kMostWh = 1'000'000'000'000'000;  // so that a year of them adds up within 64 bits

static_assert(pb::Channel_ARRAYSIZE == kChannels.size());
static_assert(pb::Quality_ARRAYSIZE == metering::kQualityNames.words.size());
static_assert(pb::Method_ARRAYSIZE == metering::kMethodNames.words.size());
static_assert(pb::Event::Severity_ARRAYSIZE == metering::kSeverityNames.words.size());

std::int32_t hours_between(Hour from, Hour to) {
  return static_cast<std::int32_t>((to - from).count());
}

void encode(const HourRun& run, pb::Record& record) {
  pb::Hours& hours = *record.mutable_hours();
  hours.set_point(run.point);
  Hour previous = run.hours.empty() ? kFirstHour : run.hours.front().value.start;
  hours.set_first_hour(hours_between(kFirstHour, previous));
  for (const auto& [channel, revision, hour] : run.hours) {
    pb::Hours::Value& value = *hours.add_values();
    value.set_hour_step(hours_between(previous, hour.start));
    previous = hour.start;
    value.set_channel(static_cast<pb::Channel>(channel));
    value.set_revision(revision);
    if (hour.energy) value.set_wh(*hour.energy);
    value.set_quality(static_cast<pb::Quality>(hour.quality));
    value.set_method(static_cast<pb::Method>(hour.method));
    if (hour.donor) value.set_donor_step(hours_between(hour.start, *hour.donor));
    value.set_marks(hour.marks);
  }
}

// An event may quote a meter or a file, and must get through whatever they said.
void encode(const Event& event, pb::Record& record) {
  pb::Event& out = *record.mutable_event();
  out.set_id(event.id);
  out.set_time(event.time.time_since_epoch().count());
  out.set_kind(event.kind);
  out.set_subject(fit_text(event.subject, kMostSubjectBytes));
  out.set_severity(static_cast<pb::Event::Severity>(event.severity));
  out.set_detail(fit_text(event.detail, kMostDetailBytes));
  if (event.cleared) out.set_cleared(event.cleared->time_since_epoch().count());
}

void encode(const DayTotal& total, pb::Record& record) {
  pb::DayTotal& out = *record.mutable_day_total();
  out.set_point(total.point);
  out.set_day(static_cast<std::int32_t>(total.day.time_since_epoch().count()));
  if (const auto wh = total.energy[Channel::kActiveImport]) out.set_active_import_wh(*wh);
  if (const auto wh = total.energy[Channel::kActiveExport]) out.set_active_export_wh(*wh);
  if (const auto wh = total.energy[Channel::kReactiveImport]) out.set_reactive_import_wh(*wh);
  if (const auto wh = total.energy[Channel::kReactiveExport]) out.set_reactive_export_wh(*wh);
  for (const int hours : total.hours_by_quality) out.add_hours_by_quality(hours);
}

void encode(const SettlementRecord& settlement, pb::Record& record) {
  pb::Settlement& out = *record.mutable_settlement();
  out.set_contract(settlement.contract);
  out.set_year(static_cast<int>(settlement.period.year()));
  out.set_month(static_cast<int>(static_cast<unsigned>(settlement.period.month())));
  out.set_number(settlement.number);
  out.set_kind(settlement.kind);
  out.set_volume_wh(settlement.volume);
  if (settlement.cost_kopecks) out.set_cost_kopecks(*settlement.cost_kopecks);
  out.set_report(settlement.report);
}

std::string checked_name(const std::string& text, std::string_view what) {
  if (is_name(text)) return text;
  throw InputError("the {} must be 1 to {} bytes with no control characters", what, kMostNameBytes);
}

std::string checked_text(const std::string& text, std::size_t most, std::string_view what) {
  if (text.size() <= most && text.find('\0') == std::string::npos) return text;
  throw InputError("the {} is longer than {} bytes, or holds a zero byte", what, most);
}

template <class Enum, std::size_t N>
Enum checked_choice(int number, const Names<Enum, N>& /*names*/, std::string_view what) {
  if (number >= 0 && static_cast<std::size_t>(number) < N) return static_cast<Enum>(number);
  throw InputError("unknown {} {}; the receiver may be older than the gateway", what, number);
}

Hour checked_hour(std::int64_t number) {
  if (number < 0 || number >= kEndOfTime.time_since_epoch().count()) {
    throw InputError("a time lies outside the years 1970 to 2199");
  }
  return Hour(std::chrono::hours(number));
}

Instant checked_time(std::int64_t seconds) {
  checked_hour(seconds / 3600);
  return Instant(std::chrono::seconds(seconds));
}

std::optional<Wh> checked_energy(bool present, Wh energy) {
  if (!present) return std::nullopt;
  if (energy < 0 || energy > kMostWh) throw InputError("{} Wh is not a possible energy", energy);
  return energy;
}

HourRevision decode_value(const pb::Hours::Value& in, std::int64_t hour) {
  HourRevision out{
      .channel = checked_choice(in.channel(), kChannelNames, "channel"),
      .revision = in.revision(),
      .value = {.start = checked_hour(hour),
                .energy = checked_energy(in.has_wh(), in.wh()),
                .quality = checked_choice(in.quality(), metering::kQualityNames, "quality"),
                .method = checked_choice(in.method(), metering::kMethodNames, "method"),
                .marks = static_cast<metering::Marks>(in.marks())}};
  if (in.has_donor_step()) out.value.donor = checked_hour(hour + in.donor_step());
  if (out.revision < 1) throw InputError("revisions count from 1");
  if (out.value.marks != in.marks()) throw InputError("unknown marks {}", in.marks());
  if (in.has_wh() == (out.value.quality == Quality::kMissing)) {
    throw InputError("an hour must have an energy unless it is missing, and none if it is");
  }
  return out;
}

HourRun decode(const pb::Hours& in) {
  HourRun run{.point = checked_name(in.point(), "point's name")};
  const auto count = static_cast<std::size_t>(in.values_size());
  if (count > kMostBatchValues) throw InputError("more than {} values", kMostBatchValues);
  run.hours.reserve(count);
  std::int64_t hour = in.first_hour();
  for (const pb::Hours::Value& value : in.values()) {
    hour += value.hour_step();
    run.hours.push_back(decode_value(value, hour));
  }
  return run;
}

Event decode(const pb::Event& in) {
  return {.id = in.id(),
          .time = checked_time(in.time()),
          .kind = checked_name(in.kind(), "event's kind"),
          .subject = checked_text(in.subject(), kMostSubjectBytes, "subject"),
          .severity = checked_choice(in.severity(), metering::kSeverityNames, "severity"),
          .detail = checked_text(in.detail(), kMostDetailBytes, "detail"),
          .cleared = in.has_cleared() ? std::optional(checked_time(in.cleared())) : std::nullopt};
}

DayTotal decode(const pb::DayTotal& in) {
  checked_hour(std::int64_t{in.day()} * 24);
  DayTotal total{
      .point = checked_name(in.point(), "point's name"),
      .day = Date(std::chrono::days(in.day())),
      .energy = {{checked_energy(in.has_active_import_wh(), in.active_import_wh()),
                  checked_energy(in.has_active_export_wh(), in.active_export_wh()),
                  checked_energy(in.has_reactive_import_wh(), in.reactive_import_wh()),
                  checked_energy(in.has_reactive_export_wh(), in.reactive_export_wh())}}};
  const auto& counts = in.hours_by_quality();
  if (counts.size() != pb::Quality_ARRAYSIZE ||
      std::ranges::any_of(counts, [](int hours) { return hours < 0 || hours > 48; })) {
    throw InputError("a day's total must count its hours under each of the four qualities");
  }
  std::ranges::copy(counts, total.hours_by_quality.begin());
  return total;
}

SettlementRecord decode(const pb::Settlement& in) {
  const auto first = make_date(in.year(), in.month(), 1);
  if (!first) throw InputError("{}-{} is not a month", in.year(), in.month());
  return {.contract = checked_name(in.contract(), "contract's name"),
          .period = month_of(*first),
          .number = in.number(),
          .kind = checked_name(in.kind(), "settlement's kind"),
          .volume = in.volume_wh(),
          .cost_kopecks = in.has_cost_kopecks() ? std::optional(in.cost_kopecks()) : std::nullopt,
          .report = checked_text(in.report(), kMostRecordBytes, "report")};
}

}  // namespace

bool is_name(std::string_view text, std::size_t most_bytes) {
  const auto control = [](unsigned char c) { return c < 0x20 || c == 0x7F; };
  return !text.empty() && text.size() <= most_bytes && std::ranges::none_of(text, control) &&
         is_utf8(text);
}

std::string fit_text(std::string_view text, std::size_t most_bytes) {
  std::string fit;
  while (!text.empty()) {
    const auto lead = static_cast<unsigned char>(text.front());
    std::string_view letter = text.substr(0, lead < 0x80 ? 1 : std::size_t(std::countl_one(lead)));
    const bool sound = lead != 0 && is_utf8(letter);
    text.remove_prefix(sound ? letter.size() : 1);
    if (!sound) letter = "?";
    if (fit.size() + letter.size() > most_bytes) break;
    fit += letter;
  }
  return fit;
}

std::size_t value_count(const Record& record) {
  const auto* run = std::get_if<HourRun>(&record);
  return run != nullptr ? std::max<std::size_t>(run->hours.size(), 1) : 1;
}

std::string encode_record(const Record& record) {
  pb::Record out;
  std::visit([&](const auto& body) { encode(body, out); }, record);
  return out.SerializeAsString();
}

Record decode_record(const std::string& bytes) {
  if (bytes.size() > kMostRecordBytes) {
    throw InputError("the record is longer than {} bytes", kMostRecordBytes);
  }
  pb::Record in;
  if (!in.ParseFromString(bytes)) throw InputError("the record is damaged, or a text is not UTF-8");
  switch (in.body_case()) {
    case pb::Record::kHours: return decode(in.hours());
    case pb::Record::kEvent: return decode(in.event());
    case pb::Record::kDayTotal: return decode(in.day_total());
    case pb::Record::kSettlement: return decode(in.settlement());
    case pb::Record::BODY_NOT_SET: break;
  }
  throw InputError("unknown kind of record; the receiver may be older than the gateway");
}

}  // namespace metergate::wire
