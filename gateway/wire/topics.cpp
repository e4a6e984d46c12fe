#include "gateway/wire/topics.hpp"

#include <algorithm>

namespace metergate::wire {

bool is_gateway_id(std::string_view text) {
  const auto alphanumeric = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
  };
  const auto allowed = [&](char c) { return alphanumeric(c) || c == '.' || c == '_' || c == '-'; };
  return !text.empty() && text.size() <= 64 && alphanumeric(text.front()) &&
         std::ranges::all_of(text, allowed);
}

std::string up_topic(std::string_view gateway) { return std::string(kUpPrefix).append(gateway); }

std::string down_topic(std::string_view gateway) {
  return std::string(kDownPrefix).append(gateway);
}

std::optional<std::string> sender_of(std::string_view topic) {
  if (!topic.starts_with(kUpPrefix)) return std::nullopt;
  topic.remove_prefix(kUpPrefix.size());
  return is_gateway_id(topic) ? std::optional<std::string>(topic) : std::nullopt;
}

}  // namespace metergate::wire
