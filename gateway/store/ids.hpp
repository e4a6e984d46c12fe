#pragma once

#include <cstdint>

namespace metergate::store {

enum class MeterId : std::int64_t {};  // NOLINT(performance-enum-size): a row id
enum class PointId : std::int64_t {};  // NOLINT(performance-enum-size): a row id

}  // namespace metergate::store
