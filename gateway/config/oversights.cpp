#include "gateway/config/oversights.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace metergate::config {
namespace {

using Remarks = std::vector<std::string>;

Remarks remarks_on(const link::BusSettings& bus, const Site& site, Instant /*now*/) {
  Remarks remarks;
  if (std::ranges::none_of(
          site.meters, [&](const Meter& one) { return one.line && one.line->bus == bus.name; })) {
    remarks.emplace_back("it has no meters; `metergate scan` finds them");
  }
  if (bus.transport != link::Transport::kSerial) return remarks;
  std::error_code hidden;
  if (!std::filesystem::exists(bus.device, hidden) && !hidden) {
    remarks.push_back(
        fmt::format("there is no {} now; plug the adapter in, or correct device", bus.device));
  }
  if (bus.device.starts_with("/dev/ttyUSB") || bus.device.starts_with("/dev/ttyACM")) {
    remarks.emplace_back(
        "a USB port's number can change at a restart; use its name in /dev/metergate or "
        "/dev/serial/by-id");
  }
  return remarks;
}

Remarks remarks_on(const Meter& meter, const Site& site, Instant now) {
  Remarks remarks;
  if (std::ranges::none_of(site.points,
                           [&](const Point& point) { return point.uses(meter.name); })) {
    remarks.emplace_back("no point uses it, so it gives no hours; add a [[point]]");
  }
  if (meter.line && !meter.reads_profile() && meter.line->poll > site.gateway.interpolation) {
    remarks.emplace_back(
        "poll_s is above interpolation_s, so one missed poll spoils two hours; lower it");
  }
  for (const auto& [key, validity] :
       {std::pair{"verified_until", meter.verification},
        {"service_life_until", meter.service_life},
        {"transformers_verified_until", meter.transformer_verification}}) {
    if (!validity.until || *validity.until >= site.gateway.zone.date(now)) continue;
    remarks.push_back(
        fmt::format("{} has passed, which can set its readings aside; enter the new date", key));
  }
  return remarks;
}

Remarks remarks_on(const Point& point, const Site& site, Instant now) {
  Remarks remarks;
  const metering::PointTerms& terms = point.terms;
  if (!terms.max_power && !terms.cable && terms.rules != metering::Rules::kStatistical) {
    remarks.emplace_back(
        "it has neither max_power_kw nor cable, so a gap with no history stays missing");
  }
  if (terms.published.from > now)
    remarks.emplace_back("since is in the future, so it has no hours yet");
  const auto holds_it = [&](const Contract& one) {
    return std::ranges::count(one.points, point.name) > 0;
  };
  const auto balances_it = [&](const Balance& one) {
    return std::ranges::count(one.inlets, point.name) +
               std::ranges::count(one.feeders, point.name) >
           0;
  };
  if (!site.contracts.empty() && terms.rules != metering::Rules::kStatistical &&
      std::ranges::none_of(site.contracts, holds_it) &&
      std::ranges::none_of(site.balances, balances_it)) {
    remarks.emplace_back("no contract lists it among its points");
  }
  const Meter& meter = site.meter(point.meter);
  if (meter.line && !meter.line->model->primary() && !meter.ct &&
      terms.max_power > meter.line->model->max_power_w) {
    remarks.push_back(
        fmt::format("max_power_kw is more than meter \"{}\" can pass directly; is its ct missing?",
                    meter.name));
  }
  return remarks;
}

}  // namespace

std::vector<Oversight> find_oversights(const Site& site, Instant now) {
  std::vector<Oversight> found;
  const auto look_at = [&](const char* what, const auto& all) {
    for (const auto& one : all) {
      for (std::string& remark : remarks_on(one, site, now)) {
        found.push_back({fmt::format("{} \"{}\"", what, one.name), std::move(remark)});
      }
    }
  };
  look_at("bus", site.buses);
  look_at("meter", site.meters);
  look_at("point", site.points);
  if (site.gateway.clock == ClockTrust::kSystem) {
    found.push_back(
        {"gateway", "clock = \"system\" bills by a clock that nothing checks; prefer \"ntp\""});
  }
  if (site.uplink && site.uplink->tls && site.uplink->cert_file.empty()) {
    found.push_back({"uplink", "with no cert_file the broker cannot tell which gateway this is"});
  }
  return found;
}

}  // namespace metergate::config
