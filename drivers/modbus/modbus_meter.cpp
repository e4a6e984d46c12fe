#include "drivers/modbus/modbus_meter.hpp"

#include <fmt/core.h>

namespace metergate::modbus {

using link::Cause;
using link::Fault;
using link::Result;

ModbusMeter::ModbusMeter(link::Line& line, const meter::MeterSettings& settings)
    : model_(settings.model),
      client_(line, line.peer(settings.name, settings.address, model_->timeout, model_->pause)),
      fields_(client_, *model_),
      log_(client_) {}

std::optional<Fault> ModbusMeter::probe() {
  const auto reply =
      client_.read(model_->registers.fields.front().number.span, "is the meter there?");
  if (reply) {
    fields_.note_alive();
    return std::nullopt;
  }
  Fault fault = reply.fault();
  if (fault.cause == Cause::kRefused) {
    fault.detail += fmt::format(" when asked for its energy register; check that the model is {}",
                                model_->name);
  }
  return fault;
}

Result<std::string> ModbusMeter::read_serial() {
  const auto& label = model_->registers.serial;
  if (!label) return Fault{Cause::kRefused, "this model has no serial number"};
  return serial_.use([&]() -> Result<std::string> {
    const auto decode = [&](const Words& words) {
      return decode_label(*label, words, model_->registers.sentinels);
    };
    const auto words = client_.read(label->number.span, "serial number", [&](const Words& reply) {
      return "serial number " + decode(reply).value_or("none");
    });
    if (!words) return words.fault();
    if (auto serial = decode(*words)) return *std::move(serial);
    return Fault{Cause::kRefused, "the serial number is blank"};
  });
}

std::optional<Ratio> ModbusMeter::read_ratio(
    const std::optional<meter::RatioRegisters>& registers) {
  if (!registers) return std::nullopt;
  const auto read = [&](const meter::Number& number) -> std::optional<double> {
    const auto words = ratios_.use([&] { return client_.read(number.span, "transformer ratio"); });
    return words ? decode_number(number, *words, model_->registers.sentinels) : std::nullopt;
  };
  const auto primary = read(registers->primary);
  if (!primary) return std::nullopt;
  const auto secondary = registers->secondary ? read(*registers->secondary) : 1.0;
  if (!secondary) return std::nullopt;
  return Ratio::parse(fmt::format("{:.3f}/{:.3f}", *primary, *secondary));
}

meter::StoredRatios ModbusMeter::read_ratios() {
  return {read_ratio(model_->registers.ct), read_ratio(model_->registers.vt)};
}

Result<LocalTime> ModbusMeter::read_clock() {
  const meter::RegisterMap& map = model_->registers;
  if (!map.clock) return Fault{Cause::kRefused, "this model has no clock"};
  return clock_.use([&]() -> Result<LocalTime> {
    const auto words = client_.read(*map.clock, "clock");
    if (!words) return words.fault();
    if (const auto time = decode_clock(map.clock_format, *words)) return *time;
    return Fault{Cause::kRefused, "the clock is absent or has never been set"};
  });
}

Result<meter::ProfilePart> ModbusMeter::read_profile(HourRange wanted, const TimeZone& zone) {
  if (!model_->has_profile()) return meter::ProfilePart{.unusable = "this model keeps no profile"};
  return log_.step(wanted, zone);
}

void ModbusMeter::recheck() {
  fields_.recheck();
  for (meter::Feature* feature : {&serial_, &ratios_, &clock_}) feature->recheck();
}

void ModbusMeter::reset() {
  recheck();
  log_.reset();
}

}  // namespace metergate::modbus
