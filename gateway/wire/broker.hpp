#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "gateway/base/time.hpp"
#include "gateway/base/toml_section.hpp"

namespace metergate::wire {

// How either end reaches the MQTT broker.
struct Broker {
  std::string url;  // as it was written; it holds no secret
  std::string host;
  int port = 0;
  bool tls = false;
  std::filesystem::path ca_file;  // empty: the system's authorities
  std::filesystem::path cert_file;
  std::filesystem::path key_file;
  std::chrono::seconds keepalive{300};

  bool operator==(const Broker&) const = default;
};

// The keys that `read_broker` reads. The caller refuses any others.
std::vector<std::string> broker_keys();
Broker read_broker(const TomlSection& section);

// Nothing if there is no certificate, or it cannot be read.
std::optional<Instant> certificate_expiry(const Broker& broker);

}  // namespace metergate::wire
