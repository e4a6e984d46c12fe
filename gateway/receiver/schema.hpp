#pragma once

#include "gateway/receiver/database.hpp"

namespace metergate::receiver {

// Brings the tables up to date. A newer release's database is refused untouched, with InputError.
void migrate(Database& db);

// Throws Failure unless a commit goes through.
void prove_writable(Database& db);

}  // namespace metergate::receiver
