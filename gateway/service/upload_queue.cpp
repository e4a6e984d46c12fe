#include "gateway/service/upload_queue.hpp"

#include "gateway/store/settlements.hpp"

namespace metergate::service {
namespace {

using Record = decltype(metering::Outgoing::record);

metering::DayTotal day_total(const Ledger& ledger, const store::QueueEntry& entry) {
  metering::DayTotal total{entry.point, Date(std::chrono::days(entry.detail.value_or(0)))};
  const auto point = ledger.points.find(entry.point);
  const HourRange hours = point == ledger.points.end()
                              ? entry.hours
                              : entry.hours.within(point->second.settings->terms.published);
  for (const Channel channel : kChannels) {
    Wh sum = 0;
    std::size_t known = 0;
    for (const auto& hour :
         ledger.store.hours.current(store::PointId{entry.subject}, channel, hours)) {
      sum += hour.value.energy.value_or(0);
      known += hour.value.energy ? 1U : 0U;
      if (channel == Channel::kActiveImport)
        ++total.hours_by_quality.at(std::size_t(hour.value.quality));
    }
    if (known > 0 && known == hours.size()) total.energy[channel] = sum;
  }
  return total;
}

std::optional<Record> settlement_record(const Ledger& ledger, std::int64_t id) {
  const store::Settlements settlements(ledger.store.database);
  const auto row = settlements.get(id);
  if (!row) return std::nullopt;
  return metering::SettlementRecord{
      row->contract,         row->period,
      row->number,           std::string(store::kSettlementKindNames(row->kind)),
      row->volume,           row->cost,
      settlements.report(id)};
}

// Nothing if the content is no longer in the store.
std::optional<Record> content_of(const Ledger& ledger, const store::QueueEntry& entry) {
  switch (entry.kind) {
    case store::Queued::kHours: {
      auto hours = ledger.store.hours.all(store::PointId{entry.subject}, entry.hours, entry.detail);
      if (hours.empty()) return std::nullopt;
      return metering::HourRun{entry.point, std::move(hours)};
    }
    case store::Queued::kEvent: return ledger.store.events.get(entry.subject);
    case store::Queued::kDayTotal: return day_total(ledger, entry);
    case store::Queued::kSettlement: return settlement_record(ledger, entry.subject);
  }
  return std::nullopt;
}

}  // namespace

metering::Incarnation UploadQueue::incarnation() {
  return gateway_.transact([](Ledger& ledger) { return ledger.store.incarnation(); });
}

std::vector<metering::Outgoing> UploadQueue::pending_after(std::int64_t sequence,
                                                           std::size_t most_values) {
  return gateway_.transact([&](Ledger& ledger) {
    std::vector<metering::Outgoing> pending;
    for (std::size_t values = 0; values < most_values;) {
      const auto entry = ledger.store.queue.first_after(sequence);
      if (!entry) break;
      sequence = entry->sequence;
      auto record = content_of(ledger, *entry);
      if (!record) {
        ledger.store.queue.set_aside(sequence, "this release does not find its content");
        continue;
      }
      const auto* run = std::get_if<metering::HourRun>(&*record);
      values += run != nullptr ? run->hours.size() : 1;
      pending.push_back({sequence, *std::move(record)});
    }
    return pending;
  });
}

void UploadQueue::acknowledge(std::span<const std::int64_t> sequences) {
  gateway_.transact([&](Ledger& ledger) {
    for (const std::int64_t sequence : sequences) ledger.store.queue.remove(sequence);
  });
}

void UploadQueue::set_aside(std::int64_t sequence, const std::string& reason) {
  gateway_.transact([&](Ledger& ledger) {
    const auto entry = ledger.store.queue.first_after(sequence - 1);
    if (!ledger.store.queue.set_aside(sequence, reason)) return;
    // An event about a refused event might be refused in turn, without end.
    const auto event = entry->kind == store::Queued::kEvent
                           ? ledger.store.events.get(entry->subject)
                           : std::nullopt;
    if (event && event->kind == "upload-refused") return;
    ledger.alerts.note(
        ledger.now.time, Severity::kFault, "upload-refused", ledger.site->gateway.id,
        fmt::format("the centre refused record {}, which is set aside: {}", sequence, reason));
  });
}

}  // namespace metergate::service
