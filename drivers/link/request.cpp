#include "drivers/link/request.hpp"

#include <algorithm>

namespace metergate::link {

std::optional<std::size_t> Shape::find_in(ByteView bytes, bool has_crc) const {
  for (std::size_t at = 0; at + size <= bytes.size(); ++at) {
    const ByteView frame = bytes.subspan(at, size);
    if (std::equal(start.begin(), start.end(), frame.begin()) && (!has_crc || crc_holds(frame))) {
      return at;
    }
  }
  return std::nullopt;
}

}  // namespace metergate::link
