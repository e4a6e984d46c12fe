#include "gateway/commands/call.hpp"

#include "gateway/commands/command.hpp"

namespace metergate::commands {
namespace {

template <class Parse>
auto parsed(const Call& call, const std::string& option, std::string_view expected, Parse parse)
    -> decltype(parse(std::string())) {
  const auto written = call.text(option);
  if (!written) return std::nullopt;
  const auto value = parse(*written);
  if (!value) throw InputError("--{}: \"{}\" is not {}", option, *written, expected);
  return value;
}

}  // namespace

service::Gateway& Call::gateway() const {
  if (gateway_ == nullptr) throw std::logic_error(request_.command + " runs without a gateway");
  return *gateway_;
}

std::optional<std::string> Call::text(const std::string& option) const {
  const auto found = request_.arguments.find(option);
  return found == request_.arguments.end() ? std::nullopt : std::optional(found->second);
}

std::optional<std::int64_t> Call::integer(const std::string& option, std::int64_t least,
                                          std::int64_t most) const {
  return parsed(*this, option, fmt::format("a whole number from {} to {}", least, most),
                [&](const std::string& written) {
                  const auto value = parse_decimal(written, 0);
                  const bool whole = written.find_first_not_of("-0123456789") == std::string::npos;
                  return whole && value >= least && value <= most ? value : std::nullopt;
                });
}

std::optional<Instant> Call::time(const std::string& option) const {
  const auto written = text(option);
  try {
    return written ? std::optional(site()->gateway.zone.parse(*written)) : std::nullopt;
  } catch (const InputError& error) {
    throw InputError("--{}: {}", option, error.what());
  }
}

std::optional<Month> Call::month(const std::string& option) const {
  return parsed(*this, option, "a month like 2026-04", parse_month);
}

std::optional<Date> Call::date(const std::string& option) const {
  return parsed(*this, option, "a date like 2026-04-01", parse_date);
}

std::optional<MicroWh> Call::reading(const std::string& option) const {
  return parsed(*this, option, "a reading in kWh, like 1234.5", [](const std::string& written) {
    const auto value = parse_decimal(written, 9);
    return value >= 0 ? value : std::nullopt;
  });
}

std::optional<Ratio> Call::ratio(const std::string& option) const {
  return parsed(*this, option, "a ratio of primary over secondary, like 200/5",
                [](const std::string& written) {
                  const auto value = Ratio::parse(written);
                  return value && value->approximately() >= 1 ? value : std::nullopt;
                });
}

HourRange Call::hours() const {
  const Instant from = time("from").value_or(kFirstHour);
  const Instant to = time("to").value_or(kEndOfTime);
  if (to < from) throw InputError("--to is before --from; it names the end, which is left out");
  return {hour_from(from), hour_from(to)};
}

store::Signature Call::signature(Instant now) const {
  return {now, text("author").value_or(user()), text("document").value_or(""),
          text("note").value_or("")};
}

File Call::take_file() {
  if (request_.files.empty()) throw InputError("{} needs a file", request_.command);
  return {request_.files.front().name, std::move(request_.files.front().content)};
}

void Call::write_journal(Ledger& ledger) const {
  std::vector<std::string> parts;
  for (const Option& option : find_command(request_.command).options) {
    const auto value = text(option.name);
    if (!value) continue;
    const bool plain = option.kind != Option::kFlag && option.kind != Option::kSecret;
    parts.push_back(plain ? option.name + "=" + *value : option.name);
  }
  ledger.store.journal.add({ledger.now.time, user(), request_.command, join(parts, " ")});
}

}  // namespace metergate::commands
