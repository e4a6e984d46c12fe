#pragma once

#include "gateway/service/ledger.hpp"

// Judges register readings that do not come one by one: from files, acts and a meter's memory.
namespace metergate::service {

// All that people entered for the meter. Returns how many readings stand rejected.
std::size_t review_entered_registers(Ledger& ledger, const MeterState& meter,
                                     const std::string& cause);

// The meter's own snapshots from `from` to `to`, with their neighbours.
void review_stored_registers(Ledger& ledger, const MeterState& meter, Instant from, Instant to);

// A channel that appears for the first time has hours from the point's beginning.
void touch_new_channels(Ledger& ledger, const MeterState& meter, const store::MeterRow& before,
                        const store::MeterRow& after);

// Stores an interval; a channel with more than the meter could pass is marked and not used.
// Returns false if one was.
bool keep_interval(Ledger& ledger, const MeterState& meter, store::Readings& readings,
                   const metering::Interval& interval, metering::Source source);

}  // namespace metergate::service
