#pragma once

#include <string>
#include <vector>

#include "gateway/exchange/meter_file.hpp"

namespace metergate::exchange {

// Gathers values that come channel by channel, or in any order, into a file's intervals.
class IntervalSet {
 public:
  explicit IntervalSet(std::string file) : file_(std::move(file)) {}

  struct Value {
    Instant start;
    std::chrono::minutes length;
    MicroWh energy;
    int line;
    Channel channel;
  };

  // Throws InputError for a negative value, or an interval that does not fit the hour.
  void add(const Value& value);

  // Throws InputError where values contradict each other or intervals overlap.
  void move_to(MeterFile& file, bool primary);

 private:
  std::string file_;
  std::vector<Value> values_;
};

}  // namespace metergate::exchange
