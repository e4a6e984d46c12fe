#pragma once

#include <optional>
#include <string>

#include "gateway/store/store.hpp"

// The only code that deletes hours and readings. service/pruning decides how far it may go.
namespace metergate::store {

// The first hour of the point that the centre has not acknowledged, refused ones included.
std::optional<Hour> first_queued_hour(Store& store, PointId point);

void prune_hours(Store& store, PointId point, Hour before);

// Closed months before that one get no more true-ups from the point. Their documents stay.
void stop_watching(Store& store, const std::string& point, Month before);

// Intervals, and registers that came from the meter itself. The last usable register of each source
// and channel stays as a baseline, and so does every reading that a person entered.
void prune_readings(Store& store, MeterId meter, Hour before);

}  // namespace metergate::store
