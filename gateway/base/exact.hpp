#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// Exact arithmetic on scaled integers. No binary floating point holds a billed quantity.
namespace metergate {

// a x b / divisor with a wide product, halves away from zero. Throws Failure past 64 bits.
std::int64_t mul_div(std::int64_t a, std::int64_t b, std::int64_t divisor);

// "-12.345" or "1.2e3" in units of 10^-decimals, rounded halves away from zero.
// Nothing if the text is not a number or does not fit.
std::optional<std::int64_t> parse_decimal(std::string_view text, int decimals);

// The reverse, with every decimal shown: (12300, 3) gives "12.300".
std::string format_decimal(std::int64_t scaled, int decimals);

// The same without trailing zeros beyond `least` decimals: (12300, 3) gives "12.3".
std::string format_trimmed(std::int64_t scaled, int decimals, int least = 0);

// A positive exact fraction in lowest terms, such as a transformer's ratio.
class Ratio {
 public:
  Ratio() = default;
  Ratio(std::int64_t numerator, std::int64_t denominator);

  // "200/5", "10000/100", "6300/57.7" or "40". Each part lies between 0.001 and 1,000,000.
  static std::optional<Ratio> parse(std::string_view text);

  std::int64_t numerator() const { return numerator_; }
  std::int64_t denominator() const { return denominator_; }
  double approximately() const;
  std::string text() const;  // "40" or "100/3"

  Ratio operator*(Ratio other) const;
  bool operator==(const Ratio&) const = default;

 private:
  std::int64_t numerator_ = 1;
  std::int64_t denominator_ = 1;
};

}  // namespace metergate
