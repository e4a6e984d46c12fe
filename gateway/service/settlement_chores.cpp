#include "gateway/service/settlement_chores.hpp"

#include <boost/crc.hpp>

#include "gateway/base/files.hpp"
#include "gateway/service/day_messages.hpp"
#include "gateway/service/frozen_months.hpp"
#include "gateway/service/point_month.hpp"
#include "gateway/service/settling.hpp"
#include "gateway/service/true_ups.hpp"

namespace metergate::service {
namespace {

constexpr auto kChorePause = 1min;
// Older months are settled only on request, or again if they have been settled before.
constexpr std::chrono::months kMonthsSettledUnasked{12};
constexpr std::size_t kPointMonthsARound = 32;
constexpr const char* kFirstExportDay = "first_export_day";
constexpr const char* kNextExportDay = "next_export_day";

// A clock that was set back must not put a chore off for long.
bool is_paused(Instant now, Instant until) { return now < until && until - now <= kChorePause; }

// Returns what went wrong, if anything did.
template <class Work>
std::string failure_of(const Work& work) {
  try {
    work();
  } catch (const store::StoreError&) {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  }
  return {};
}

void report_chore(Gateway& gateway, const char* kind, const std::string& subject,
                  const std::string& failure) {
  gateway.transact([&](Ledger& ledger) {
    if (failure.empty()) return ledger.alerts.clear(ledger.now.time, kind, subject);
    ledger.alerts.raise(ledger.now.time, Severity::kWarning, kind, subject, failure);
  });
}

void clear_events_of_dropped_chores(Ledger& ledger, const config::Site* before) {
  const config::Site& site = *ledger.site;
  if (!site.exports.daily_dir)
    ledger.alerts.clear(ledger.now.time, "export-failed", site.gateway.id);
  if (before == nullptr) return;
  for (const config::Contract& old : before->contracts) {
    if (std::ranges::count(site.contracts, old.name, &config::Contract::name) > 0) continue;
    ledger.alerts.clear(ledger.now.time, "settlement-incomplete", old.name);
  }
}

bool is_supplied(Ledger& ledger, const config::Contract& contract, Month period) {
  const HourRange month = ledger.zone().hours_of(period);
  const auto in_service = [&](const std::string& name) {
    return !month.within(ledger.point(name).settings->terms.published).empty();
  };
  if (!contract.points.empty()) return std::ranges::any_of(contract.points, in_service);
  return contract.months.contains(period) || std::ranges::any_of(contract.all_points(), in_service);
}

void settle_by_itself(Ledger& ledger, const config::Contract& contract, Month period) {
  const auto earlier = settlements_in(ledger).list(contract.name, period);
  if (settlements_in(ledger).in_force(contract.name, period)) {
    return enter_true_ups(ledger, contract.name);
  }
  const bool recent = period >= ledger.zone().month(ledger.now.time) - kMonthsSettledUnasked;
  if ((!recent && earlier.empty()) || !is_supplied(ledger, contract, period)) return;
  const auto missing = settle_provisionally(ledger, contract, period);
  if (!missing.empty()) throw Failure("{}", join(missing, "; "));
}

bool any_point_awaits(Ledger& ledger, HourRange hours) {
  return std::ranges::any_of(
      ledger.points, [&](auto& point) { return awaits_hours(ledger, point.second, hours); });
}

// The folder begins with the month in which it was first configured.
void rewind_exports(Ledger& ledger, std::optional<Hour> revised_from) {
  store::Store& store = ledger.store;
  const auto first = store.fact<Date>(kFirstExportDay);
  if (!first && ledger.site->exports.daily_dir) {
    const Date day = first_day(TimeZone::moscow().month(ledger.now.time - 24h));
    store.set_fact(kFirstExportDay, day);
    store.set_fact(kNextExportDay, day);
  }
  if (!first || !revised_from) return;
  const Date day = std::max(*first, TimeZone::moscow().date(*revised_from));
  if (day < store.fact<Date>(kNextExportDay)) store.set_fact(kNextExportDay, day);
}

struct DailyFile {
  Date day;
  std::int64_t digest = 0;
  std::string name;  // empty if the folder needs nothing for the day
  std::string content;
};

DailyFile daily_file(Ledger& ledger, Date day) {
  exchange::Day80020 message = day_message(ledger, day);
  const std::string unnumbered = exchange::write_80020(message);
  boost::crc_32_type crc;
  crc.process_bytes(unnumbered.data(), unnumbered.size());
  DailyFile file{day, crc.checksum()};
  if (message.points.empty() || settlements_in(ledger).exported_digest(day) == file.digest)
    return file;
  number_message(ledger, message);
  file.name = exchange::file_name_80020(message);
  file.content = exchange::write_80020(message);
  return file;
}

}  // namespace

void SettlementChores::run(Gateway& gateway) {
  gateway.transact([&](Ledger& ledger) { look_for_changes(ledger); });
  if (!now_.trusted) return;
  for (std::size_t done = 0; done < kPointMonthsARound && !is_paused(now_.time, settle_after_);
       done += site_->points.size() + 1) {
    settle_next_month(gateway);
  }
  if (!is_paused(now_.time, export_after_)) export_next_day(gateway);
}

// A new configuration, or anything that a user has changed, may bear on any recent month.
void SettlementChores::look_for_changes(Ledger& ledger) {
  now_ = ledger.now;
  if (!now_.trusted) return;
  store::Settlements settlements = settlements_in(ledger);
  const auto go_back_to = [&](Month month) {
    next_month_ = std::min(next_month_.value_or(month), month);
  };
  const Month current = ledger.zone().month(now_.time);
  const std::int64_t entry = settlements.last_journal_entry();
  const bool edited = site_ != ledger.site || entry != journal_entry_;
  go_back_to(edited ? current - kMonthsSettledUnasked : current);
  if (site_ != ledger.site) clear_events_of_dropped_chores(ledger, site_.get());
  site_ = ledger.site;
  journal_entry_ = entry;
  const auto revised_from = settlements.take_revised_from();
  if (revised_from) go_back_to(ledger.zone().month(*revised_from));
  if (edited || revised_from) rewind_exports(ledger, revised_from);
}

void SettlementChores::settle_next_month(Gateway& gateway) {
  const TimeZone& zone = site_->gateway.zone;
  const Month period = *next_month_;
  const Month last = zone.month(now_.time) - std::chrono::months(1);
  if (period > last || site_->contracts.empty()) return;
  if (gateway.transact(
          [&](Ledger& ledger) { return any_point_awaits(ledger, zone.hours_of(period)); })) {
    settle_after_ = now_.time + kChorePause;
    return;
  }
  for (const config::Contract& contract : site_->contracts) {
    const std::string failure = failure_of([&] {
      gateway.transact([&](Ledger& ledger) { settle_by_itself(ledger, contract, period); });
    });
    // One event a contract, about the month that people are waiting for.
    if (period != last) continue;
    report_chore(
        gateway, "settlement-incomplete", contract.name,
        failure.empty() ? "" : fmt::format("{} is not settled: {}", format_month(period), failure));
  }
  *next_month_ += std::chrono::months(1);
}

void SettlementChores::export_next_day(Gateway& gateway) {
  const auto& folder = site_->exports.daily_dir;
  if (!folder) return;
  std::optional<DailyFile> file;
  const std::string failure = failure_of([&] {
    gateway.transact([&](Ledger& ledger) {
      const auto day = ledger.store.fact<Date>(kNextExportDay);
      if (!day || *day >= TimeZone::moscow().date(now_.time)) return;
      if (any_point_awaits(ledger, TimeZone::moscow().hours_of(*day))) {
        export_after_ = now_.time + kChorePause;
      } else {
        file = daily_file(ledger, *day);
      }
    });
    // The folder may be slow, so the store is not held meanwhile.
    if (!file || file->name.empty()) return;
    std::filesystem::create_directories(*folder);
    write_atomically(*folder / file->name, file->content);
  });
  if (!failure.empty()) {
    export_after_ = now_.time + kChorePause;
    return report_chore(gateway, "export-failed", site_->gateway.id,
                        fmt::format("the daily 80020 file is not written: {}", failure));
  }
  if (!file) return;
  gateway.transact([&](Ledger& ledger) {
    settlements_in(ledger).set_exported_digest(file->day, file->digest);
    ledger.store.set_fact(kNextExportDay, file->day + std::chrono::days(1));
    ledger.alerts.clear(ledger.now.time, "export-failed", site_->gateway.id);
  });
}

}  // namespace metergate::service
