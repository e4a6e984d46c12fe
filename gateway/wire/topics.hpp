#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace metergate::wire {

inline constexpr std::string_view kUpPrefix = "metergate/up/";
inline constexpr std::string_view kDownPrefix = "metergate/down/";
inline constexpr std::string_view kReadyTopic = "metergate/ready";

// Up to 64 of A-Z, a-z, 0-9, ".", "_" and "-", the first a letter or a digit.
bool is_gateway_id(std::string_view text);

std::string up_topic(std::string_view gateway);
std::string down_topic(std::string_view gateway);

// The gateway that the broker's access rules let publish on this topic.
std::optional<std::string> sender_of(std::string_view topic);

}  // namespace metergate::wire
