#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "gateway/base/time.hpp"
#include "gateway/store/database.hpp"
#include "gateway/store/ids.hpp"

namespace metergate::store {

// The numbers are stored.
enum class Queued : std::uint8_t { kHours, kEvent, kDayTotal, kSettlement };

// Points at what is to be sent; the content is read when it goes out.
struct QueueEntry {
  std::int64_t sequence = 0;
  Queued kind = Queued::kHours;
  std::int64_t subject = 0;
  std::string point;  // of hours and day totals
  HourRange hours;
  std::optional<std::int64_t> detail;  // hours: the change, if only one; a day total: the date
};

struct Backlog {
  std::int64_t records = 0;
  std::int64_t hours = 0;
  std::int64_t set_aside = 0;
};

// The upload queue. Add to it in the transaction that makes the record.
class Queue {
 public:
  explicit Queue(Database& database) : database_(database) {}

  // Without a change, every revision in the range is sent.
  void add_hours(PointId point, HourRange hours, std::optional<std::int64_t> change = {});
  void add_day_total(PointId point, Date day, HourRange hours);
  void add_event(std::int64_t event) { add(Queued::kEvent, event); }
  void add_settlement(std::int64_t settlement) { add(Queued::kSettlement, settlement); }

  std::optional<QueueEntry> first_after(std::int64_t sequence) const;
  void remove(std::int64_t sequence);
  // Returns false if there is no such entry waiting.
  bool set_aside(std::int64_t sequence, const std::string& reason);
  Backlog backlog() const;
  std::int64_t last_sequence() const;

 private:
  void add(Queued kind, std::int64_t subject);

  Database& database_;
};

}  // namespace metergate::store
