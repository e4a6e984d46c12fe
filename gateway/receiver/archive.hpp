#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "gateway/metering/outbox.hpp"
#include "gateway/receiver/database.hpp"
#include "gateway/receiver/standing.hpp"

// Reading what the centre holds.
namespace metergate::receiver {

struct Gateway {
  std::string name;
  Instant last_contact;
  std::int64_t incarnation = 0;
  std::string zone_name;
  std::string version;

  TimeZone zone() const;  // throws Failure if this machine does not know it
};

struct Point {
  std::int64_t id = 0;
  std::string name;
};

std::vector<Gateway> all_gateways(Database& db);
std::vector<Point> points_of(Database& db, const Gateway& gateway);

// These throw InputError for a name that has not been heard of.
Gateway find_gateway(Database& db, const std::string& name);
Point find_point(Database& db, const Gateway& gateway, const std::string& name);

// For each hour that is held, its revisions in the order of the gateway's queue.
std::vector<std::vector<HeldRevision>> revisions_of(Database& db, const Point& point,
                                                    Channel channel, HourRange range);

// The revision in force of each hour that is held.
std::vector<metering::HourRevision> profile_of(Database& db, const Point& point, Channel channel,
                                               HourRange range);

// Hours of active import, over a gateway's points.
struct Completeness {
  int points = 0;
  std::int64_t expected = 0;
  std::int64_t with_value = 0;
  std::int64_t measured = 0;
};
Completeness completeness_of(Database& db, const Gateway& gateway, HourRange range);

struct HeldEvent {
  metering::Event event;
  bool abandoned = false;  // left open by a store that is gone, so it will never clear
};
std::vector<HeldEvent> events_of(Database& db, const Gateway& gateway, Instant from, Instant to);
std::vector<metering::Event> open_events_of(Database& db, const Gateway& gateway);

std::vector<metering::DayTotal> totals_of(Database& db, const Point& point, Date from, Date to);

// By contract and period, and within those oldest first.
std::vector<metering::SettlementRecord> settlements_of(Database& db, const Gateway& gateway);

}  // namespace metergate::receiver
