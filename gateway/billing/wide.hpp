#pragma once

#include <boost/multiprecision/cpp_int.hpp>
#include <cstdint>
#include <limits>

#include "gateway/base/errors.hpp"

// Sums of products that outgrow 64 bits. For this folder's sources only: the header is heavy.
namespace metergate::billing {

using Wide = boost::multiprecision::int256_t;

// Halves go away from zero. Throws Failure past 64 bits.
inline std::int64_t rounded_quotient(const Wide& dividend, const Wide& divisor) {
  const Wide size = (abs(dividend) * 2 + divisor) / (divisor * 2);
  if (size > std::numeric_limits<std::int64_t>::max()) {
    throw Failure("an amount is too large to keep; check the rates, ratios and losses");
  }
  return (dividend < 0 ? -1 : 1) * size.convert_to<std::int64_t>();
}

}  // namespace metergate::billing
