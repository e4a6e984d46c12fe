#pragma once

#include <atomic>

#include "gateway/receiver/config.hpp"
#include "gateway/wire/doorbell.hpp"

namespace metergate::receiver {

// Receives until `stop` is set and the bell rung. It outlives any outage of the broker or the
// database. Throws only for a database that can never work.
void serve(const Config& config, const std::atomic<bool>& stop, const wire::Doorbell& bell);

Instant wall_clock();

}  // namespace metergate::receiver
