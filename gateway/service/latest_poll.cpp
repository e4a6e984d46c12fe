#include "gateway/service/latest_poll.hpp"

#include <cmath>
#include <span>

#include "gateway/service/json.hpp"

namespace metergate::service {
namespace {

// Three decimals hide the noise of float32.
Json scaled_json(std::optional<double> value, double factor) {
  return value ? Json(std::round(*value * factor * 1000) / 1000) : Json();
}

Json phases_json(const Instantaneous::PerPhase& values, int phases, double factor) {
  Json list = Json::array();
  for (int phase = 0; phase < phases; ++phase) {
    list.push_back(scaled_json(values.at(static_cast<std::size_t>(phase)), factor));
  }
  return list;
}

// A garbage register times a large ratio may not fit.
Json primary_json(std::optional<MicroWh> shown, Ratio ratio) {
  try {
    return shown ? kwh_json(to_primary(*shown, ratio)) : Json();
  } catch (const Failure&) {
    return {};
  }
}

}  // namespace

Json latest_poll_json(Ledger& ledger, const MeterState& meter) {
  if (!meter.latest) {
    const auto saved = ledger.store.meters.latest_poll(meter.id);
    return saved ? Json::parse(*saved) : Json();
  }
  const auto& [poll, time, verdicts] = *meter.latest;
  const metering::Transformers transformers =
      ledger.complex_of(ledger.store.readings(meter.id)).transformers_at(time.value_or(kEndOfTime));
  const Ratio ratio = transformers.ratio();
  Json result{{"meter", meter.name()},
              {"model", meter.settings->model},
              {"time", time_json(time, ledger.zone())},
              {"serial", or_null(poll.serial)}};
  Json shown;
  Json rejected = Json::object();
  for (const Channel channel : kChannels) {
    const bool usable = metering::is_usable(verdicts[channel]);
    result[energy_key(channel)] = usable ? primary_json(poll.energy[channel], ratio) : Json();
    shown[energy_key(channel)] = shown_json(poll.energy[channel]);
    if (!usable) rejected[energy_key(channel)] = metering::kVerdictNames(verdicts[channel]);
  }
  const Instantaneous& values = poll.instantaneous;
  result["voltage_v"] =
      phases_json(values.voltage_v, values.phases, transformers.vt.approximately());
  result["current_a"] =
      phases_json(values.current_a, values.phases, transformers.ct.approximately());
  result["power_w"] = phases_json(values.power_w, values.phases, ratio.approximately());
  result["power_factor"] = phases_json(values.power_factor, values.phases, 1);
  result["frequency_hz"] = scaled_json(values.frequency_hz, 1);
  const auto wiring = analysis::judge_wiring(values, meter.settings->wiring);
  for (const auto verdict : std::span(wiring).first(static_cast<std::size_t>(values.phases))) {
    result["wiring"].push_back(analysis::kPhaseVerdictNames(verdict));
  }
  result["tariffs_kwh"] = Json::array();
  for (const Energies& tariff : poll.tariffs) {
    result["tariffs_kwh"].push_back(primary_json(tariff[Channel::kActiveImport], ratio));
  }
  result["ratio"] = ratio.text();
  result["shown"] = shown;
  result["rejected"] = rejected;
  return result;
}

void save_latest_poll(Ledger& ledger, MeterState& meter) {
  if (!meter.latest) return;
  ledger.store.meters.set_latest_poll(meter.id, json_text(latest_poll_json(ledger, meter)));
  meter.latest_saved = hour_of(ledger.now.time);
}

}  // namespace metergate::service
