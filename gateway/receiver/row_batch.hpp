#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <vector>

#include "gateway/metering/outbox.hpp"
#include "gateway/receiver/database.hpp"

namespace metergate::receiver {

// Where a record stood in its gateway's queue.
struct Origin {
  std::string gateway;
  std::int64_t incarnation = 0;
  std::int64_t session = 0;
  std::int64_t sequence = 0;
};

// Records on their way into the tables. Writing one twice, or late, changes nothing.
class RowBatch {
 public:
  void add(const Origin& origin, std::int64_t point, const metering::HourRun& run);
  void add(const Origin& origin, std::int64_t point, const metering::DayTotal& total);
  void add(const Origin& origin, const metering::Event& event);
  void add(const Origin& origin, const metering::SettlementRecord& settlement);

  void write(Database& db);  // within a transaction

 private:
  std::vector<Row> hours_;
  std::vector<Row> totals_;
  std::vector<Row> events_;
  std::vector<Row> settlements_;
};

}  // namespace metergate::receiver
