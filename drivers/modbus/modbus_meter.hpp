#pragma once

#include <memory>

#include "drivers/link/line.hpp"
#include "drivers/meter/driver.hpp"
#include "drivers/meter/meter_settings.hpp"
#include "drivers/modbus/abb_log.hpp"
#include "drivers/modbus/client.hpp"
#include "drivers/modbus/field_reader.hpp"

namespace metergate::modbus {

// Any Modbus meter, by its model file.
class ModbusMeter final : public meter::Driver {
 public:
  ModbusMeter(link::Line& line, const meter::MeterSettings& settings);
  ModbusMeter(const ModbusMeter&) = delete;
  ModbusMeter& operator=(const ModbusMeter&) = delete;

  std::optional<link::Fault> probe() override;
  link::Result<Energies> read_energy() override { return fields_.read_energy(); }
  meter::Details read_details() override { return fields_.read_details(); }
  link::Result<std::string> read_serial() override;
  meter::StoredRatios read_ratios() override;
  link::Result<LocalTime> read_clock() override;
  link::Result<meter::ProfilePart> read_profile(HourRange wanted, const TimeZone& zone) override;
  link::Duration longest_profile_step() const override { return log_.longest_step(); }
  void recheck() override;
  void reset() override;

 private:
  std::optional<Ratio> read_ratio(const std::optional<meter::RatioRegisters>& registers);

  std::shared_ptr<const meter::Model> model_;
  Client client_;
  FieldReader fields_;
  AbbLog log_;
  meter::Feature serial_;
  meter::Feature ratios_;
  meter::Feature clock_;
};

}  // namespace metergate::modbus
