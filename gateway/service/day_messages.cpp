#include "gateway/service/day_messages.hpp"

#include "gateway/service/point_month.hpp"

namespace metergate::service {
namespace {

// The message needs only the sum of the month's earlier hours, so they are kept as one.
std::vector<metering::HourValue> day_with_carry(Ledger& ledger, PointState& point, Channel channel,
                                                Date day) {
  const HourRange needed = exchange::hours_for_80020(day);
  const Hour start = TimeZone::moscow().start_of(day);
  std::vector<metering::HourValue> hours{{needed.from - 1h, 0}};
  for (const auto& hour : hour_values(ledger, point, channel, needed)) {
    if (hour.start < start) {
      hours.front() = {hour.start, *hours.front().energy + hour.energy.value_or(0)};
    } else {
      hours.push_back(hour);
    }
  }
  return hours;
}

}  // namespace

exchange::Day80020 day_message(Ledger& ledger, Date day, std::vector<std::string> points) {
  const config::Site& site = *ledger.site;
  exchange::Day80020 message{
      .day = day, .layout = site.exports.layout, .sender = site.exports.sender};
  if (message.sender.inn.empty()) message.sender.inn = kNoInn;
  if (message.sender.name.empty()) message.sender.name = site.gateway.id;
  if (points.empty())
    std::ranges::transform(site.points, std::back_inserter(points), &config::Point::name);
  for (const std::string& name : points) {
    PointState& point = ledger.point(name);
    if (TimeZone::moscow().hours_of(day).within(point.settings->terms.published).empty()) continue;
    const std::string& code = point.settings->code;
    message.points.push_back({code.empty() ? name : code, name});
    for (const Channel channel : kChannels) {
      message.points.back().hours[channel] = day_with_carry(ledger, point, channel, day);
    }
  }
  return message;
}

void number_message(Ledger& ledger, exchange::Day80020& message) {
  constexpr const char* kLastNumber = "last_80020";
  message.created = ledger.now.time;
  message.number = ledger.store.fact<std::int64_t>(kLastNumber).value_or(0) + 1;
  ledger.store.set_fact(kLastNumber, message.number);
}

}  // namespace metergate::service
