#pragma once

#include <vector>

#include "drivers/link/clock.hpp"
#include "drivers/meter/register_map.hpp"

namespace metergate::modbus {

struct ReadCosts {
  link::Duration per_read;  // the request, the turnaround, the reply's frame and the gap
  link::Duration per_register;
  int most_registers = 125;
};

struct Wanted {
  meter::Span span;
  bool starts_read = false;  // it may not share a read with the value before it
};

// Values `first` up to but without `last`, in one read.
struct Read {
  std::size_t first = 0;
  std::size_t last = 0;
  meter::Span span;

  bool operator==(const Read&) const = default;
};

// The reads that take least time on the wire. `values` are sorted and do not overlap.
std::vector<Read> plan_reads(const std::vector<Wanted>& values, const ReadCosts& costs);

}  // namespace metergate::modbus
