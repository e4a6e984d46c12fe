#pragma once

#include "drivers/sim/abb_profile.hpp"
#include "drivers/sim/meter.hpp"
#include "drivers/sim/modbus_map.hpp"

namespace metergate::sim {

class ModbusMeter final : public Meter {
 public:
  explicit ModbusMeter(MeterSpec spec);

  std::optional<Answer> answer(ByteView request, Time now) override;

 private:
  enum class Refusal : std::uint8_t { kFunction = 1, kAddress, kValue, kDeviceFailure };
  struct Moment;

  static Answer refuse(ByteView request, Refusal why);
  Answer misused(ByteView request, Refusal why);
  Answer read(const RegisterTable& table, ByteView request, Time now);
  Answer write(ByteView request, Time now);
  std::optional<Duration> store(int address, ByteView data, Time now);

  std::vector<std::pair<int, Bytes>> contents(const RegisterTable& table, int first, int last,
                                              Time now);
  Bytes field_bytes(const MapField& field, const Moment& moment) const;
  MicroWh energy(const MapField& field, const Moment& moment) const;
  double number(const MapField& field, const Moment& moment) const;

  const ModbusMap& map_;
  std::optional<AbbProfile> profile_;
};

}  // namespace metergate::sim
