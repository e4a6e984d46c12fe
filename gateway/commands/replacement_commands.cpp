#include "gateway/commands/areas.hpp"
#include "gateway/commands/signature_json.hpp"
#include "gateway/service/publishing.hpp"
#include "gateway/service/replacements.hpp"

namespace metergate::commands {
namespace {

// "1234.5" for active import alone, or "1234.5;0;310.2;0" for the four channels.
Energies readings_of(const Call& call, const std::string& option) {
  Energies result;
  const std::string written = call.text(option).value_or("");
  std::string_view rest = written;
  bool sound = true;
  for (const Channel channel : kChannels) {
    const auto end = std::min(rest.find(';'), rest.size());
    if (const auto part = trim(rest.substr(0, end)); !part.empty()) {
      result[channel] = parse_decimal(part, 9);
      sound = sound && result[channel] >= 0;
    }
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  if (!sound || !rest.empty()) {
    throw InputError("--{}: \"{}\" is not a reading like 1234.5, or four joined by \";\"", option,
                     written);
  }
  return result;
}

Json replacement_outcome(Ledger& ledger, const service::MeterState& meter, std::int64_t id,
                         const char* done) {
  const std::size_t revised = service::publish_meter(ledger, meter.name());
  return {{"id", id},
          {"hours_revised", revised},
          {"message", fmt::format("Replacement {} is {}. Hours revised: {}.", id, done, revised)}};
}

Json add_replacement(Call& call) {
  const metering::Replacement replacement{0,
                                          *call.time("at"),
                                          !call.flag("same-meter"),
                                          call.ratio("ct"),
                                          call.ratio("vt"),
                                          readings_of(call, "closing"),
                                          readings_of(call, "opening")};
  return call.change([&](Ledger& ledger) {
    const service::MeterState& meter = ledger.meter(*call.text("meter"));
    const auto id =
        service::add_replacement(ledger, meter, replacement, call.signature(ledger.now.time));
    return replacement_outcome(ledger, meter, id, "entered");
  });
}

Json withdraw_replacement(Call& call) {
  const std::int64_t id = *call.integer("id", 1, INT64_MAX);
  return call.change([&](Ledger& ledger) {
    const auto& meter = service::withdraw_replacement(ledger, id, call.signature(ledger.now.time));
    return replacement_outcome(ledger, meter, id, "withdrawn");
  });
}

Json list_replacements(Call& call) {
  return call.view([&](Ledger& ledger) {
    if (const auto only = call.text("meter")) ledger.meter(*only);
    Json list = Json::array();
    for (const auto& [name, meter] : ledger.meters) {
      if (call.text("meter").value_or(name) != name) continue;
      for (const auto& signed_one : ledger.store.documents.replacements(meter.id)) {
        const metering::Replacement& one = signed_one.content;
        list.push_back({{"id", one.id},
                        {"meter", name},
                        {"at", ledger.zone().format(one.at)},
                        {"replaced", one.new_meter ? "meter" : "transformers"},
                        {"ct", one.ct ? Json(one.ct->text()) : Json()},
                        {"vt", one.vt ? Json(one.vt->text()) : Json()},
                        {"closing_kwh", service::shown_json(one.closing[Channel::kActiveImport])},
                        {"opening_kwh", service::shown_json(one.opening[Channel::kActiveImport])}});
        add_signatures(list.back(), signed_one, ledger.zone());
      }
    }
    return Json{{"replacements", list}};
  });
}

}  // namespace

std::vector<Command> replacement_commands() {
  return {
      {"replacement add",
       "Record that a meter or its transformers were replaced",
       Role::kTechnician,
       add_replacement,
       with_signature({meter_option().required(),
                       Option{"at", "TIME", "When it was done"}.required(),
                       {"closing", "KWH", "The last reading before; four channels joined by \";\""},
                       {"opening", "KWH", "The first reading after, likewise"},
                       {"ct", "RATIO", "The current transformers from then on"},
                       {"vt", "RATIO", "The voltage transformers from then on"},
                       {"same-meter", "", "Only the transformers changed", Option::kFlag}}),
       {"--meter feeder-1 --at 2026-03-02T10:20 --closing 5120.44 --opening 0.31",
        "--meter feeder-1 --at 2026-03-02T10:00 --same-meter --ct 300/5"}},
      {"replacement list",
       "List replacements and changes of ratio",
       Role::kViewer,
       list_replacements,
       {meter_option()},
       {"--meter feeder-1"}},
      {"replacement withdraw",
       "Withdraw a replacement; it stays on record",
       Role::kTechnician,
       withdraw_replacement,
       with_signature({Option{"id", "ID", "Its number in the list"}.required().positional()}),
       {"2"}},
  };
}

}  // namespace metergate::commands
