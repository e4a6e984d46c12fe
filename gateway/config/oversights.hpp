#pragma once

#include <string>
#include <vector>

#include "gateway/config/site.hpp"

namespace metergate::config {

struct Oversight {
  std::string subject;  // `meter "feeder-1"`
  std::string warning;  // with the likely mend
};

// What is valid but probably not meant. It looks at the ports' names, and opens none.
std::vector<Oversight> find_oversights(const Site& site, Instant now);

}  // namespace metergate::config
