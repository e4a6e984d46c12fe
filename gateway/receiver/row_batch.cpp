#include "gateway/receiver/row_batch.hpp"

#include <fmt/format.h>
#include <openssl/sha.h>

#include <algorithm>

namespace metergate::receiver {
namespace {

// The columns of a row are its key, then session and sequence, then the rest.
struct RecordTable {
  std::string name;
  std::vector<std::string> key;
  std::vector<std::string> rest;
};

std::strong_ordering compare_cells(const Row& a, const Row& b, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const auto* number = std::get_if<std::int64_t>(&a[i]);
    const auto order =
        number != nullptr ? *number <=> as_number(b[i]) : as_text(a[i]) <=> as_text(b[i]);
    if (std::is_neq(order)) return order;
  }
  return std::strong_ordering::equal;
}

// Of rows with one key the latest wins, within the batch and against the table alike.
void write_latest(Database& db, const RecordTable& table, std::vector<Row>& rows) {
  if (rows.empty()) return;
  const std::size_t key = table.key.size();
  std::ranges::stable_sort(
      rows, [&](const Row& a, const Row& b) { return std::is_lt(compare_cells(a, b, key + 2)); });
  const auto latest = std::unique(rows.rbegin(), rows.rend(), [&](const Row& a, const Row& b) {
    return std::is_eq(compare_cells(a, b, key));
  });
  rows.erase(rows.begin(), latest.base());

  std::string updates = "session = excluded.session, sequence = excluded.sequence";
  for (const std::string& column : table.rest)
    updates += fmt::format(", {0} = excluded.{0}", column);
  const std::string columns =
      fmt::format("{}, session, sequence, {}", join(table.key), join(table.rest));
  const std::string on_conflict = fmt::format(
      "({1}) DO UPDATE SET {2}"
      " WHERE (excluded.session, excluded.sequence) > ({0}.session, {0}.sequence)",
      table.name, join(table.key), updates);
  db.insert({table.name, columns, on_conflict}, rows);
}

template <class Enum>
Cell code(Enum value) {
  return static_cast<std::int64_t>(value);
}

std::string digest_of(const metering::SettlementRecord& settlement) {
  const std::string content = fmt::format(
      "{} {} {}", settlement.volume,
      settlement.cost_kopecks ? std::to_string(*settlement.cost_kopecks) : "-", settlement.report);
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(content.data()), content.size(), digest.data());
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

}  // namespace

void RowBatch::add(const Origin& origin, std::int64_t point, const metering::HourRun& run) {
  for (const auto& [channel, revision, hour] : run.hours) {
    hours_.push_back({point, cell(hour.start), code(channel), origin.incarnation, cell(revision),
                      hour.energy.value_or(0), code(hour.quality), code(hour.method),
                      origin.session, origin.sequence, cell(hour.donor), code(hour.marks)});
  }
}

void RowBatch::add(const Origin& origin, std::int64_t point, const metering::DayTotal& total) {
  Row row{point, cell(total.day.time_since_epoch().count()), origin.session, origin.sequence};
  for (const Channel channel : kChannels) row.push_back(cell(total.energy[channel]));
  for (const int hours : total.hours_by_quality) row.push_back(cell(hours));
  totals_.push_back(std::move(row));
}

void RowBatch::add(const Origin& origin, const metering::Event& event) {
  events_.push_back({origin.gateway, cell(event.time), event.id, event.kind, event.subject,
                     origin.session, origin.sequence, code(event.severity), event.detail,
                     cell(event.cleared), origin.incarnation});
}

void RowBatch::add(const Origin& origin, const metering::SettlementRecord& settlement) {
  settlements_.push_back({origin.gateway, settlement.contract, format_month(settlement.period),
                          cell(settlement.number), settlement.kind, digest_of(settlement),
                          origin.session, origin.sequence, settlement.volume,
                          cell(settlement.cost_kopecks), settlement.report});
}

void RowBatch::write(Database& db) {
  write_latest(db,
               {"hours",
                {"point", "start", "channel", "incarnation", "revision", "wh", "quality", "method"},
                {"donor", "marks"}},
               hours_);
  write_latest(db,
               {"day_totals",
                {"point", "day"},
                {"active_import_wh", "active_export_wh", "reactive_import_wh", "reactive_export_wh",
                 "measured", "reconciled", "substituted", "missing"}},
               totals_);
  write_latest(db,
               {"events",
                {"gateway", "time", "id", "kind", "subject"},
                {"severity", "detail", "cleared", "incarnation"}},
               events_);
  write_latest(db,
               {"settlements",
                {"gateway", "contract", "period", "number", "kind", "digest"},
                {"volume_wh", "cost_kopecks", "report"}},
               settlements_);
}

}  // namespace metergate::receiver
