#pragma once

#include <utility>
#include <vector>

#include "gateway/store/events.hpp"
#include "gateway/store/journal.hpp"

// Long lists, read from their oldest end a part at a time.
namespace metergate::store {

// The first `filter.most` events by time and id. Those at `filter.from` must have an id above
// `after`.
std::vector<metering::Event> events_page(Database& database, const EventFilter& filter,
                                         std::int64_t after);

// The first `most` entries with an id above `after`, each with its id.
std::vector<std::pair<std::int64_t, JournalEntry>> journal_page(Database& database,
                                                                std::int64_t after, int most);

}  // namespace metergate::store
