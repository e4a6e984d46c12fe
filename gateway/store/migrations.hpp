#pragma once

#include "gateway/store/database.hpp"

namespace metergate::store {

// The number of the last migration.
int schema_version();

// Throws Failure, having changed nothing, if the file is not a store that this release can use.
void check_compatible(Database& database);

// Applies the missing migrations up to `version`, each in one transaction.
void migrate(Database& database, int version = schema_version());

}  // namespace metergate::store
