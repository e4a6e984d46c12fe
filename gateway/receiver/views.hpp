#pragma once

#include <string>

#include "gateway/receiver/database.hpp"
#include "gateway/receiver/listing.hpp"

// What the receiver's commands show. Each throws InputError for a wrong request.
namespace metergate::receiver {

// Options as they were typed. One that was left out is empty.
struct Request {
  std::string gateway;
  std::string point;
  std::string from;
  std::string to;
  std::string channel = "active-import";
  std::string contract;
  std::string period;
  std::string id;
  bool only_open = false;
};

// An absent end is open.
std::pair<Instant, Instant> times_of(const Request& request, const TimeZone& zone);

Listing show_profile(Database& db, const Request& request);
Listing show_revisions(Database& db, const Request& request);
Listing show_events(Database& db, const Request& request);
Listing show_totals(Database& db, const Request& request);
Listing show_settlements(Database& db, const Request& request);
Listing show_gateways(Database& db, const Request& request, Instant now);
Listing show_commands(Database& db, const Request& request, Instant now);

// The full report, in JSON, of the latest settlement of the contract and period.
std::string settlement_report(Database& db, const Request& request);

}  // namespace metergate::receiver
