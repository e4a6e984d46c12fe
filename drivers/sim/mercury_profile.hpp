#pragma once

#include "drivers/sim/profile_grid.hpp"

namespace metergate::sim {

inline Bytes bcd(std::initializer_list<int> numbers) {
  Bytes bytes;
  for (const int number : numbers) bytes.push_back(byte_of(number / 10 * 16 + number % 10));
  return bytes;
}

// A byte that is no BCD number gives one too large for any field.
inline int from_bcd(std::uint8_t byte) { return byte % 16 > 9 ? 255 : byte / 16 * 10 + byte % 16; }

// What a Mercury's model decides, unless the spec says otherwise.
struct MercuryBuild {
  explicit MercuryBuild(const MeterSpec& spec);

  bool scaled_pointer;
  bool large_ring;
  bool one_direction;
};

// The ring of profile records as it stands at one moment.
class MercuryRing {
 public:
  static constexpr int kSlotBytes = 16;
  static constexpr int kRecordBytes = 15;

  MercuryRing(const Meter& meter, Time now);

  int slots() const { return build_.large_ring ? 8192 : 4096; }
  int newest_slot() const;
  Bytes last_record() const;  // the pointer, and the head of the newest record
  Bytes record(int slot) const;

 private:
  Bytes written(std::int64_t interval) const;

  const Meter& meter_;
  MercuryBuild build_;
  ProfileGrid grid_;
};

}  // namespace metergate::sim
