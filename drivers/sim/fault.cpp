#include "drivers/sim/fault.hpp"

#include <algorithm>
#include <sstream>

#include "gateway/base/errors.hpp"
#include "gateway/base/exact.hpp"

namespace metergate::sim {
namespace {

Duration parse_span(std::string_view text) {
  constexpr std::string_view kUnits = "smhd";
  constexpr std::array<std::int64_t, 4> kSeconds{1, 60, 3600, 86400};
  const auto unit = text.empty() ? std::string_view::npos : kUnits.find(text.back());
  const auto number = parse_decimal(text.substr(0, text.size() - 1), 6);
  if (unit == std::string_view::npos || !number || std::abs(*number) > 100'000'000'000) {
    throw InputError("\"{}\" is not a length of time, such as 0.5s, 10m, 2h or 3d", text);
  }
  return Duration(*number * kSeconds[unit]);
}

int parse_whole(std::string_view key, std::string_view text, int most) {
  const auto number = parse_decimal(text, 3);
  if (!number || *number % 1000 != 0 || *number < 1000 || *number / 1000 > most) {
    throw InputError("{} must be a whole number from 1 to {}", key, most);
  }
  return static_cast<int>(*number / 1000);
}

double parse_value(FaultKind kind, std::string_view text) {
  const std::int64_t most = kind == FaultKind::kReplacement ? 99'999'999 : 1'000'000'000;
  const bool may_be_negative = kind == FaultKind::kClockStep || kind == FaultKind::kJump;
  const auto number = parse_decimal(text, 6);
  if (!number || std::abs(*number) > most * 1'000'000 || (*number <= 0 && !may_be_negative)) {
    throw InputError("value must be a {}number up to {}", may_be_negative ? "" : "positive ", most);
  }
  return static_cast<double>(*number) / 1e6;
}

}  // namespace

std::vector<std::string> words_of(std::string_view text) {
  std::istringstream stream{std::string(text)};
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

Time parse_moment(std::string_view text, Time now, const TimeZone& zone) {
  if (text == "now") return now;
  if (text.starts_with('+')) return now + parse_span(text.substr(1));
  if (text.starts_with('-')) return now - parse_span(text.substr(1));
  return zone.parse(text);
}

Fault parse_fault(std::string_view text, Time now, const TimeZone& zone) {
  auto words = words_of(text);
  if (words.empty()) words.emplace_back();
  const auto kind = kFaultNames.parse(words[0]);
  if (!kind) {
    throw InputError("unknown fault \"{}\"; {}", words[0], suggest(words[0], kFaultNames.all()));
  }
  Fault fault{.kind = *kind, .from = now};
  std::optional<Duration> length;
  for (std::size_t place = 1; place < words.size(); ++place) {
    const auto equals = std::min(words[place].find('='), words[place].size());
    const std::string key = words[place].substr(0, equals);
    const std::string value = words[place].substr(std::min(equals + 1, words[place].size()));
    if (key == "from") {
      fault.from = parse_moment(value, now, zone);
    } else if (key == "until") {
      fault.until = parse_moment(value, now, zone);
    } else if (key == "for") {
      length = parse_span(value);
    } else if (key == "count") {
      fault.count = parse_whole(key, value, 1'000'000);
    } else if (key == "phase") {
      fault.phase = parse_whole(key, value, 3);
    } else if (key == "value") {
      fault.value = parse_value(*kind, value);
    } else {
      throw InputError("a fault has no \"{}\"; {}", key,
                       suggest(key, {"from", "until", "for", "count", "phase", "value"}));
    }
  }
  if (length) fault.until = fault.from + *length;
  if (fault.until <= fault.from) throw InputError("the fault would end before it begins");
  return fault;
}

void Faults::end(Time now, std::optional<FaultKind> kind) {
  const auto meant = [&](const Fault& fault) { return !kind || fault.kind == *kind; };
  std::erase_if(all_, [&](const Fault& fault) { return meant(fault) && fault.from > now; });
  for (auto& fault : all_) {
    if (meant(fault)) fault.until = std::min(fault.until, now);
  }
}

const Fault* Faults::at(FaultKind kind, Time time) const {
  for (const auto& fault : all_) {
    if (fault.kind == kind && fault.holds_at(time)) return &fault;
  }
  return nullptr;
}

std::optional<Fault> Faults::take(FaultKind kind, Time now) {
  for (auto& fault : all_) {
    if (fault.kind != kind || !fault.holds_at(now)) continue;
    if (fault.count) --*fault.count;
    return fault;
  }
  return std::nullopt;
}

}  // namespace metergate::sim
