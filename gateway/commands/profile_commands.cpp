#include "gateway/commands/areas.hpp"
#include "gateway/service/derivation.hpp"
#include "gateway/service/gaps.hpp"
#include "gateway/service/publishing.hpp"

namespace metergate::commands {
namespace {

// A longer range comes in pages, so that ten years cost the daemon no more memory than a month.
constexpr auto kPage = 24h * 32;

Json hour_json(const metering::HourRevision& hour, const TimeZone& zone) {
  const metering::HourValue& value = hour.value;
  Json marks = Json::array();
  for (std::size_t bit = 0; bit < metering::kMarkNames.size(); ++bit) {
    if ((value.marks >> bit & 1) != 0) marks.push_back(metering::kMarkNames.at(bit));
  }
  return {{"start", zone.format(value.start)},
          {"kwh", service::kwh_json(value.energy)},
          {"quality", metering::kQualityNames(value.quality)},
          {"method", metering::kMethodNames(value.method)},
          {"donor", service::time_json(value.donor, zone)},
          {"revision", hour.revision},
          {"marks", marks}};
}

service::PointState& published_point(Call& call, Ledger& ledger) {
  service::PointState& point = ledger.point(*call.text("point"));
  service::publish(ledger, point);
  return point;
}

Json profile(Call& call) {
  return call.view([&](Ledger& ledger) {
    const service::PointState& point = published_point(call, ledger);
    const Channel channel = call.channel();
    const HourRange all = call.hours()
                              .within(point.settings->terms.published)
                              .within(ledger.store.hours.extent(point.id));
    const HourRange page = all.within({all.from, all.from + kPage});
    auto hours = ledger.store.hours.current(point.id, channel, page);
    if (!service::Derivation(ledger, point, channel).exists()) {
      // A channel that no meter measures is not stored or sent; revision 0 says so.
      hours = ledger.store.hours.current(point.id, Channel::kActiveImport, page);
      for (auto& hour : hours) hour = {channel, 0, {hour.value.start}};
    }
    Json result{{"point", point.settings->name},
                {"channel", kChannelNames(channel)},
                {"hours", Json::array()}};
    for (const auto& hour : hours) result["hours"].push_back(hour_json(hour, ledger.zone()));
    if (page.to < all.to) result["next"] = {{"from", ledger.zone().format(page.to)}};
    return result;
  });
}

std::string why_unpublished(const Ledger& ledger, const config::Point& point, Hour hour) {
  if (!point.terms.published.contains(hour)) return "it is outside the point's since and until";
  if (hour >= hour_of(ledger.now.time)) return "it has not ended";
  if (!ledger.now.trusted) return "the gateway's clock is not trusted";
  return "the meter may still deliver it";
}

Json explain(Call& call) {
  return call.view([&](Ledger& ledger) {
    const service::PointState& point = published_point(call, ledger);
    const Hour hour = hour_of(*call.time("at"));
    const Channel channel = call.channel();
    service::Derivation derivation(ledger, point, channel);
    if (!derivation.exists()) {
      throw Failure("no meter of point \"{}\" measures {}", point.settings->name,
                    kChannelNames(channel));
    }
    const auto history = ledger.store.hours.history(point.id, channel, hour);
    if (history.empty() || !point.settings->terms.published.contains(hour)) {
      throw Failure("the hour from {} has no value: {}", ledger.zone().format(hour),
                    why_unpublished(ledger, *point.settings, hour));
    }
    Json result{{"point", point.settings->name}, {"channel", kChannelNames(channel)}};
    result.update(hour_json(history.back().hour, ledger.zone()));
    result["rules"] = metering::kRulesNames(point.settings->terms.rules);
    auto sentences = derivation.profile().explain(hour);
    if (const auto next = derivation.profile().at(hour); next != history.back().hour.value) {
      sentences.insert(sentences.begin(),
                       "Newer readings will revise this hour once the meter's stored profile has "
                       "been read. What follows explains the value that they give now.");
    }
    result["explanation"] = sentences;
    for (const store::DatedRevision& revision : history) {
      Json one = hour_json(revision.hour, ledger.zone());
      one["made"] = ledger.zone().format(revision.made);
      one["cause"] = revision.cause;
      result["revisions"].push_back(one);
    }
    return result;
  });
}

Json gaps(Call& call) {
  return call.view([&](Ledger& ledger) {
    if (const auto only = call.text("point")) ledger.point(*only);
    Json list = Json::array();
    for (auto& [name, point] : ledger.points) {
      if (call.text("point").value_or(name) != name) continue;
      service::publish(ledger, point);
      for (const service::Gap& gap :
           service::gaps_of(ledger, point, call.hours(), call.channel())) {
        Json one{{"point", name},
                 {"from", ledger.zone().format(gap.hours.from)},
                 {"to", ledger.zone().format(gap.hours.to)},
                 {"hours", gap.hours.size()},
                 {"kwh", gap.methods.empty() ? Json() : Json(format_kwh(gap.filled))},
                 {"qualities", Json::array()},
                 {"methods", Json::array()}};
        for (const auto quality : gap.qualities)
          one["qualities"].push_back(metering::kQualityNames(quality));
        for (const auto method : gap.methods)
          one["methods"].push_back(metering::kMethodNames(method));
        list.push_back(std::move(one));
      }
    }
    return Json{{"gaps", list}};
  });
}

Json resend(Call& call) {
  return call.change([&](Ledger& ledger) {
    const service::PointState& point = published_point(call, ledger);
    const HourRange hours = call.hours().within(ledger.store.hours.extent(point.id));
    ledger.store.queue.add_hours(point.id, hours);
    return Json{
        {"message", fmt::format("{} hours of {} are queued.", hours.size(), point.settings->name)},
        {"hours", hours.size()}};
  });
}

}  // namespace

std::vector<Command> profile_commands() {
  const Option point = point_option().required();
  return {
      {"profile",
       "Show a point's hours",
       Role::kViewer,
       profile,
       {point, from_option().required(), to_option().required(), channel_option()},
       {"--point shop --from 2026-03-01 --to 2026-04-01 --format csv"}},
      {"explain",
       "Tell why an hour has its value",
       Role::kViewer,
       explain,
       {point, Option{"at", "TIME", "Any time within the hour"}.required(), channel_option()},
       {"--point shop --at 2026-03-02T10:00"}},
      {"gaps",
       "List the runs of hours that were not measured",
       Role::kViewer,
       gaps,
       {point_option(), from_option(), to_option(), channel_option()},
       {"", "--point shop --from 2026-03-01"}},
      {"resend",
       "Send a point's hours to the centre again",
       Role::kTechnician,
       resend,
       {point, from_option().required(), to_option().required()},
       {"--point shop --from 2026-03-01 --to 2026-04-01"}},
  };
}

}  // namespace metergate::commands
