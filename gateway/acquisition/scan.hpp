#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "drivers/link/bus_settings.hpp"
#include "drivers/meter/model.hpp"

namespace metergate::acquisition {

struct ScanRequest {
  int first_address = 1;
  int last_address = 247;
  std::vector<int> bauds;                  // empty: the bus's own. Over TCP only that is tried
  std::vector<link::Format> formats;       // likewise
  std::vector<meter::Protocol> protocols;  // empty: all that the bus can carry
  std::optional<std::chrono::milliseconds> timeout;  // for each address
};

struct FoundMeter {
  int address = 0;
  meter::Protocol protocol = meter::Protocol::kModbus;
  link::Speed speed;
  std::vector<std::string> models;  // that fit, likeliest first; empty if none does
  std::optional<std::string> serial;
  std::string configured_as;  // the meter that already has this address, if any
};

struct ScanProgress {
  std::size_t done = 0;  // of `total` tries
  std::size_t total = 0;
  std::string trying;  // "modbus address 17 at 9600 8N1"
  std::vector<FoundMeter> found;
  bool finished = false;
  std::string problem;  // why it ended early, or what spoilt it: "cancelled", the port, an echo
};

// A scan in progress, shared by a bus and whoever asked. Safe to use from any thread.
class Scan {
 public:
  ScanProgress progress() const;
  ScanProgress wait(std::chrono::milliseconds at_most) const;  // returns early when it finishes
  void cancel();

  // The bus's side.
  bool cancelled() const;
  void publish(const ScanProgress& progress);

 private:
  mutable std::mutex mutex_;
  mutable std::condition_variable finished_;
  ScanProgress progress_;
  bool cancelled_ = false;
};

// A [[meter]] table ready for site.toml.
std::string meter_block(const FoundMeter& found, const link::BusSettings& bus);

}  // namespace metergate::acquisition
