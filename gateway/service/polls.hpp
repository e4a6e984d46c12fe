#pragma once

#include "gateway/service/ledger.hpp"

// Judges a meter's live registers, and keeps the polls that hours are made from: those around hour
// boundaries, at the edges of gaps, and the rejected ones.
namespace metergate::service {

// The time of the latest stored poll. A clock that is behind it cannot be right.
inline constexpr const char* kLatestPollFact = "latest_poll";

PerChannel<metering::Verdict> take_dated_poll(Ledger& ledger, MeterState& meter, Instant time,
                                              const std::optional<std::string>& serial,
                                              const Energies& shown);

// What can be said of a poll whose time is not known yet. It changes nothing.
PerChannel<metering::Verdict> preview_poll(Ledger& ledger, MeterState& meter,
                                           const acquisition::Poll& poll);

// The meter has stopped answering, or the daemon is stopping: its last poll is a gap's edge.
void keep_last_poll(Ledger& ledger, MeterState& meter);

// The clock was ahead: polls dated after `time` are marked and no longer used.
void disown_polls_after(Ledger& ledger, MeterState& meter, Instant time);

}  // namespace metergate::service
