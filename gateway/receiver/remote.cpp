#include "gateway/receiver/remote.hpp"

#include <pwd.h>
#include <unistd.h>

#include <charconv>

#include "gateway/metering/acts.hpp"

namespace metergate::receiver {
namespace {

std::string login_name() {
  const passwd* user = getpwuid(getuid());
  return user != nullptr ? user->pw_name : fmt::format("uid {}", getuid());
}

Instant expiry_of(const std::string& text, const TimeZone& zone, Instant now) {
  constexpr std::array<std::chrono::seconds, 4> kUnits{1s, 1min, 1h, 24h};
  int count = 0;
  const char* end = text.data() + text.size();
  const auto read = std::from_chars(text.data(), end, count);
  const std::size_t unit = std::string_view("smhd").find(*read.ptr);
  if (read.ec == std::errc() && read.ptr + 1 == end && unit < kUnits.size()) {
    return now + count * kUnits.at(unit);
  }
  if (parse_iso_time(text)) return zone.parse(text);
  throw InputError("--expires {}: write a span such as 30m, 12h or 7d, or a time", text);
}

void check_arguments(std::map<std::string, std::string>& arguments, const TimeZone& zone) {
  for (const auto& [first, last] : {std::pair{"from", "to"}, std::pair{"at", "until"}}) {
    if (!arguments.contains(first)) continue;
    const Instant begin = zone.parse(arguments[first]);
    arguments[first] = zone.format(begin);
    if (!arguments.contains(last)) continue;
    const Instant end = zone.parse(arguments[last]);
    if (end <= begin) throw InputError("--{} must lie after --{}", last, first);
    arguments[last] = zone.format(end);
  }
  if (arguments.contains("kind") && !metering::kActKindNames.parse(arguments["kind"])) {
    throw InputError("unknown kind of act \"{}\"; {}", arguments["kind"],
                     suggest(arguments["kind"], metering::kActKindNames.all()));
  }
  if (arguments.contains("reading") && parse_decimal(arguments["reading"], 9).value_or(-1) < 0) {
    throw InputError("--reading {}: write the kWh that the meter shows, such as 5000.25",
                     arguments["reading"]);
  }
}

}  // namespace

Order check_order(const TypedOrder& typed, const TimeZone& zone, Instant now) {
  Order order{.gateway = typed.gateway,
              .author = typed.author.empty() ? login_name() : typed.author,
              .expires = expiry_of(typed.expires, zone, now),
              .name = typed.name,
              .arguments = typed.arguments};
  std::erase_if(order.arguments, [](const auto& argument) { return argument.second.empty(); });
  check_arguments(order.arguments, zone);
  if (typed.name == "prices add") {
    order.files = price_files(typed.file);
  } else if (!typed.file.empty()) {
    order.files = {typed.file};
  }
  return order;
}

}  // namespace metergate::receiver
