#include "gateway/config/names.hpp"
#include "gateway/config/sections.hpp"

namespace metergate::config {
namespace {

constexpr std::string_view kManual = "manual";
constexpr std::string_view kManualIntegral = "manual-integral";

// A file may hold any site's data, so only the absurd is refused.
constexpr Watts kMostPowerInFiles = 500'000'000;
// For a meter that applies ratios which the configuration does not state.
constexpr Watts kMostPowerUnknown = 50'000'000;
constexpr Watts kLeastPowerGuessed = 2'000'000;
constexpr int kTimesMaxPower = 20;

std::optional<Ratio> read_ratio(const TomlSection& section, std::string_view key,
                                std::string_view example) {
  if (!section.has(key)) return std::nullopt;
  const auto ratio = section.holds_text(key) ? Ratio::parse(*section.text(key)) : std::nullopt;
  if (!ratio) {
    section.fail(key, fmt::format("{0} must be a ratio of two positive numbers, primary over "
                                  "secondary, in quotes: {0} = \"{1}\"",
                                  key, example));
  }
  if (ratio->numerator() < ratio->denominator()) {
    section.fail(key, fmt::format("{} = \"{}\" is below 1; write the primary value first, as in "
                                  "\"{}\"",
                                  key, *section.text(key), example));
  }
  return ratio;
}

void check_product(const TomlSection& section, const Meter& meter) {
  constexpr double kMostRatio = 1e8;
  constexpr double kMostDenominator = 1e9;
  const Ratio ct = meter.ct.value_or(Ratio());
  const Ratio vt = meter.vt.value_or(Ratio());
  if (ct.approximately() * vt.approximately() > kMostRatio ||
      double(ct.denominator()) * double(vt.denominator()) > kMostDenominator) {
    section.fail("vt", "ct x vt is beyond any real transformers; copy both from their nameplates");
  }
}

meter::MeterSettings read_line(const TomlSection& section, const std::string& model_name,
                               const Site& site) {
  const auto model = site.models.find(model_name);
  if (!model) {
    auto known = site.models.names();
    known.insert(known.end(), {std::string(kManual), std::string(kManualIntegral)});
    section.fail("model",
                 fmt::format("unknown model \"{}\"; {}", model_name, suggest(model_name, known)));
  }
  if (!section.has("bus")) {
    section.fail("model",
                 fmt::format("a meter of model {} needs a bus and an address; for one that "
                             "is not polled write model = \"manual\"",
                             model->name));
  }
  const auto& bus = referred(section, "bus", *section.text("bus"), "bus", site.buses);
  auto line = meter::read_meter_settings(section, model, bus);
  for (const Meter& other : site.meters) {
    if (!other.line || other.line->bus != line.bus || other.line->address != line.address) continue;
    section.fail("address",
                 fmt::format("address {} on bus \"{}\" is already taken by meter \"{}\"; "
                             "give each meter its own address",
                             line.address, line.bus, other.name));
  }
  return line;
}

void refuse_line_keys(const TomlSection& section, const std::string& model) {
  auto keys = meter::meter_line_keys();
  keys.insert(keys.begin(), "bus");
  for (const std::string& key : keys) {
    if (!section.has(key)) continue;
    section.fail(key, fmt::format("a meter of model \"{}\" is not polled; remove {}, or name the "
                                  "meter's real model",
                                  model, key));
  }
}

// The meter applies its own ratios, and the configuration may state some, all or none of them.
Watts most_primary_power(const Meter& meter, const Site& site) {
  Watts contracted = 0;
  for (const Point& point : site.points) {
    if (point.uses(meter.name))
      contracted = std::max(contracted, point.terms.max_power.value_or(0));
  }
  if (!meter.ct && !meter.vt) {
    return contracted == 0 ? kMostPowerUnknown
                           : std::max(kLeastPowerGuessed, contracted * kTimesMaxPower);
  }
  const Ratio own = meter.ct.value_or(Ratio()) * meter.vt.value_or(Ratio());
  const Watts passed = mul_div(meter.line->model->max_power_w, own.numerator(), own.denominator());
  return passed >= contracted ? passed : contracted * kTimesMaxPower;
}

}  // namespace

Meter read_meter(const TomlSection& section, const Site& site) {
  std::vector<std::string> keys{"name",
                                "model",
                                "bus",
                                "ct",
                                "vt",
                                "serial",
                                "nominal_voltage_v",
                                "may_export",
                                "uneven_load",
                                "max_plausible_kw",
                                "modulus_kwh",
                                "verified_on",
                                "verified_until",
                                "service_life_until",
                                "transformers_verified_on",
                                "transformers_verified_until",
                                "transformers_run_by"};
  std::ranges::copy(meter::meter_line_keys(), std::back_inserter(keys));
  section.allow(keys);

  Meter result{new_name(section, "meter", site.meters),
               section.required("model", &TomlSection::text)};
  result.integral = result.model == kManualIntegral;
  if (result.integral || result.model == kManual) {
    refuse_line_keys(section, result.model);
  } else {
    result.line = read_line(section, result.model, site);
    result.model = result.line->model->name;
  }
  result.ct = read_ratio(section, "ct", "200/5");
  result.vt = read_ratio(section, "vt", "10000/100");
  check_product(section, result);
  if (!result.line || !result.line->model->primary()) {
    result.applied = {result.ct.value_or(Ratio()), result.vt.value_or(Ratio())};
  }
  result.serial = section.text("serial");
  if (const auto millivolts = positive(section, "nominal_voltage_v", 3, 1'000'000)) {
    result.wiring.nominal_v = static_cast<double>(*millivolts) / 1000;
  }
  result.wiring.may_export = section.flag("may_export").value_or(false);
  result.wiring.uneven_load = section.flag("uneven_load").value_or(false);
  result.verification = {section.date("verified_until"), section.date("verified_on")};
  result.service_life = {section.date("service_life_until"), section.date("verified_on")};
  result.transformer_verification = {section.date("transformers_verified_until"),
                                     section.date("transformers_verified_on")};
  result.transformers_run_by =
      section.choice("transformers_run_by", kRunByNames).value_or(RunBy::kNetwork);
  return result;
}

void set_limits(Meter& meter, const TomlSection& section, const Site& site) {
  const auto on_meter_side = [&](Watts primary) {
    const Ratio ratio = meter.applied.ratio();
    return std::max<Watts>(1, mul_div(primary, ratio.denominator(), ratio.numerator()));
  };
  metering::RegisterLimits& limits = meter.limits;
  if (meter.line) {
    const meter::Model& model = *meter.line->model;
    limits = {model.max_power_w, model.modulus.value_or(0), model.resolution, model.float32};
    if (model.primary()) limits.most_power = most_primary_power(meter, site);
  }
  limits.modulus = positive(section, "modulus_kwh", 9, 1'000'000'000).value_or(limits.modulus);
  meter.file_limits = limits;
  meter.file_limits.most_power = on_meter_side(kMostPowerInFiles);
  if (const auto most = positive(section, "max_plausible_kw", 3, 5'000'000)) {
    limits.most_power = meter.file_limits.most_power = on_meter_side(*most);
  }
}

}  // namespace metergate::config
