#include "drivers/sim/mercury_profile.hpp"

#include <algorithm>

namespace metergate::sim {

MercuryBuild::MercuryBuild(const MeterSpec& spec)
    : scaled_pointer(spec.mercury.scaled_pointer.value_or(spec.model != Model::kMercury230)),
      large_ring(scaled_pointer && spec.mercury.large_ring.value_or(true)),
      one_direction(spec.mercury.one_direction.value_or(spec.model == Model::kMercury236)) {}

MercuryRing::MercuryRing(const Meter& meter, Time now)
    : meter_(meter),
      build_(meter.spec()),
      grid_(meter, meter.spec().profile_period.value_or(30min), now) {}

int MercuryRing::newest_slot() const {
  const auto written = grid_.newest() - grid_.first();
  return static_cast<int>(floor_mod(meter_.spec().mercury.first_slot + written, slots()));
}

Bytes MercuryRing::last_record() const {
  Bytes bytes;
  append_word(bytes, build_.scaled_pointer ? newest_slot() : newest_slot() * kSlotBytes);
  append(bytes, ByteView(written(grid_.newest())).first(7));
  return bytes;
}

// The pointer moves on without supply, so such a slot keeps what an earlier lap left in it.
Bytes MercuryRing::record(int slot) const {
  for (auto interval = grid_.newest() - floor_mod(newest_slot() - slot, slots());
       interval >= grid_.first(); interval -= slots()) {
    if (grid_.fault(FaultKind::kStaleRecords, interval) != nullptr) {
      return written(interval - slots());
    }
    const Duration length = grid_.end(interval) - grid_.start(interval);
    if (grid_.without_supply(interval) < length) return written(interval);
  }
  return Bytes(kRecordBytes, 0);
}

Bytes MercuryRing::written(std::int64_t interval) const {
  const auto& mercury = meter_.spec().mercury;
  const bool incomplete = grid_.cut_short(interval) || grid_.without_supply(interval) > 0s ||
                          grid_.fault(FaultKind::kIncompleteRecords, interval) != nullptr;
  const bool wrapped = mercury.first_slot + interval - grid_.first() >= slots();
  const ClockTime stamp = grid_.stamp(interval);
  constexpr int kWinter = 0x08;
  Bytes bytes{byte_of((wrapped ? 0x01 : 0) | (incomplete ? 0x02 : 0) | kWinter |
                      (tariff_at(stamp - 1s) - 1) << 5)};
  const auto fields = fields_of(stamp);
  append(bytes, bcd({fields.hour, fields.minute, fields.day, fields.month, fields.year}));
  bytes.push_back(byte_of(grid_.period().count()));

  // Pulses are counted on from record to record, so that none is lost to rounding.
  const MicroWh per_pulse = kMicroWhPerKwh / 2 / mercury.constant;
  const Time origin = grid_.start(std::min(interval, grid_.first()));
  for (const auto channel : kChannels) {
    const auto pulses = [&](Time until) {
      return meter_.true_energy(origin, until, channel) / per_pulse;
    };
    auto count =
        std::min<MicroWh>(pulses(grid_.end(interval)) - pulses(grid_.start(interval)), 0xFFFE);
    if (build_.one_direction && channel == Channel::kActiveExport) count = 0xFFFF;
    append(bytes, Bytes{byte_of(count), byte_of(count, 1)});
  }
  return bytes;
}

}  // namespace metergate::sim
