#include "gateway/service/expiry.hpp"

namespace metergate::service {
namespace {

struct Part {
  const char* name;  // stored, and the start of its events' kinds
  const char* words;
  config::Validity config::Meter::* validity;
};

constexpr const char* kTransformers = "transformer-verification";
constexpr std::array kParts{
    Part{"verification", "the meter's verification", &config::Meter::verification},
    Part{"service-life", "the meter's service life", &config::Meter::service_life},
    Part{kTransformers, "the transformers' verification", &config::Meter::transformer_verification},
};

// A lapse that has happened outlives the date that caused it. A new date ends it: now, or on the
// day of the new verification. A day before the lapse began shows it to have been a slip.
void keep_lapses(Ledger& ledger, const MeterState& meter, const Part& part,
                 std::optional<Hour> expired) {
  const config::Validity& validity = meter.settings->*part.validity;
  const auto put = [&](Hour from, std::optional<Hour> to) {
    ledger.store.documents.put_lapse(meter.id, {part.name, from, to});
    ledger.touch(meter, from, fmt::format("a change in {}", part.words));
  };
  bool recorded = false;
  std::optional<store::Lapse> last_ended;
  for (store::Lapse& lapse : ledger.store.documents.lapses(meter.id)) {
    if (lapse.part != part.name) continue;
    if (lapse.from == expired) {
      recorded = !lapse.to;
      continue;
    }
    if (!lapse.to) put(lapse.from, lapse.to.emplace(hour_of(ledger.now.time)));
    last_ended = lapse;
  }
  if (expired && !recorded) put(*expired, std::nullopt);
  if (last_ended && validity.renewed) {
    const Hour renewed = std::max(last_ended->from, ledger.zone().start_of(*validity.renewed));
    if (renewed < last_ended->to) put(last_ended->from, renewed);
  }
}

void watch_part(Ledger& ledger, const MeterState& meter, const Part& part) {
  const auto until = (meter.settings->*part.validity).until;
  const Instant now = ledger.now.time;
  const Date today = ledger.zone().date(now);
  const bool expired = until && today > *until;
  const bool due = until && !expired && *until - today <= ledger.site->gateway.expiry_warning;
  const Hour ends = until ? ledger.zone().start_of(*until + std::chrono::days(1)) : kEndOfTime;
  keep_lapses(ledger, meter, part, expired ? std::optional(ends) : std::nullopt);

  const auto set = [&](bool holds, const char* suffix, Severity severity, const char* words) {
    const std::string kind = fmt::format("{}-{}", part.name, suffix);
    if (!holds) return ledger.alerts.clear(now, kind, meter.name());
    ledger.alerts.raise(now, severity, kind, meter.name(),
                        fmt::format("{} {} {}; have it verified or replaced, then enter the new "
                                    "dates in the configuration",
                                    part.words, words, format_date(*until)));
  };
  set(due, "due", Severity::kWarning, "runs out on");
  set(expired, "expired", Severity::kFault, "ran out on");
}

}  // namespace

void watch_expiries(Ledger& ledger) {
  if (!ledger.now.trusted) return;
  for (const auto& [name, meter] : ledger.meters) {
    for (const Part& part : kParts) watch_part(ledger, meter, part);
  }
}

metering::Lapses lapses_of(const Ledger& ledger, const MeterState& meter) {
  metering::Lapses lapses;
  for (const store::Lapse& lapse : ledger.store.documents.lapses(meter.id)) {
    const HourRange hours{lapse.from, lapse.to.value_or(kEndOfTime)};
    if (lapse.part != kTransformers) {
      lapses.meter.push_back(hours);
    } else if (meter.settings->transformers_run_by == config::RunBy::kConsumer) {
      lapses.transformers.push_back(hours);
    }
  }
  return lapses;
}

}  // namespace metergate::service
