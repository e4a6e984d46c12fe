#include "gateway/commands/areas.hpp"
#include "gateway/commands/signature_json.hpp"
#include "gateway/service/acts.hpp"
#include "gateway/service/publishing.hpp"

namespace metergate::commands {
namespace {

Json act_outcome(Ledger& ledger, const service::PointState& point, std::int64_t id,
                 const char* done) {
  const std::size_t revised = service::publish_meter(ledger, point.settings->meter);
  return {{"id", id},
          {"hours_revised", revised},
          {"message", fmt::format("Act {} is {}. Hours revised: {}.", id, done, revised)}};
}

Json add_act(Call& call) {
  const metering::Act act{.kind = *call.choice("kind", metering::kActKindNames),
                          .at = *call.time("at"),
                          .until = call.time("until"),
                          .reading = call.reading("reading"),
                          .last_check = call.time("last-check"),
                          .check_due = call.time("check-due")};
  return call.change([&](Ledger& ledger) {
    const service::PointState& point = ledger.point(*call.text("point"));
    const store::Signature signature = call.signature(ledger.now.time);
    if (const auto old = call.integer("replaces", 1, INT64_MAX)) {
      if (&service::withdraw_act(ledger, *old, signature) != &point) {
        throw InputError("--replaces: act {} belongs to another point", *old);
      }
    }
    return act_outcome(ledger, point, service::add_act(ledger, point, act, signature), "entered");
  });
}

Json withdraw_act(Call& call) {
  const std::int64_t id = *call.integer("id", 1, INT64_MAX);
  return call.change([&](Ledger& ledger) {
    return act_outcome(ledger, service::withdraw_act(ledger, id, call.signature(ledger.now.time)),
                       id, "withdrawn");
  });
}

Json list_acts(Call& call) {
  return call.view([&](Ledger& ledger) {
    if (const auto only = call.text("point")) ledger.point(*only);
    const TimeZone& zone = ledger.zone();
    Json list = Json::array();
    for (const auto& [name, point] : ledger.points) {
      if (call.text("point").value_or(name) != name) continue;
      for (const auto& signed_act : ledger.store.documents.acts(point.id)) {
        const metering::Act& act = signed_act.content;
        list.push_back({{"id", act.id},
                        {"point", name},
                        {"kind", metering::kActKindNames(act.kind)},
                        {"at", zone.format(act.at)},
                        {"until", service::time_json(act.until, zone)},
                        {"reading_kwh", service::shown_json(act.reading)},
                        {"last_check", service::time_json(act.last_check, zone)},
                        {"check_due", service::time_json(act.check_due, zone)}});
        add_signatures(list.back(), signed_act, zone);
      }
    }
    return Json{{"acts", list}};
  });
}

}  // namespace

std::vector<Command> act_commands() {
  return {
      {"act add",
       "Enter an act",
       Role::kTechnician,
       add_act,
       with_signature(
           {point_option().required(),
            Option{"kind", "KIND", "One of " + join(metering::kActKindNames.all())}.required(),
            Option{"at", "TIME", "When it takes effect"}.required(),
            {"until", "TIME", "When it ends; by default it does not"},
            {"reading", "KWH", "Active import then, as the meter shows it"},
            {"last-check", "TIME", "The check before (unmetered, meter-unfit)"},
            {"check-due", "TIME", "When a missed check fell due (unmetered)"},
            {"replaces", "ID", "Withdraw that act in the same step"}}),
       {"--point shop --kind meter-fault --at 2026-03-02T10:00 --document 17/26",
        "--point shop --kind control-reading --at 2026-04-01 --reading 15230.4"}},
      {"act list",
       "List acts, withdrawn ones too",
       Role::kViewer,
       list_acts,
       {point_option()},
       {"--point shop"}},
      {"act withdraw",
       "Withdraw an act; it stays on record",
       Role::kTechnician,
       withdraw_act,
       with_signature({Option{"id", "ID", "The act's number in the list"}.required().positional()}),
       {"3 --note \"wrong point\""}},
  };
}

}  // namespace metergate::commands
