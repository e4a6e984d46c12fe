#include "gateway/base/exact.hpp"

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <charconv>
#include <limits>
#include <numeric>

#include "gateway/base/errors.hpp"
#include "gateway/base/text.hpp"

namespace metergate {
namespace {

template <class Integer>
Integer divide_halves_away(const Integer& dividend, const Integer& divisor) {
  const Integer rest = dividend % divisor;
  const Integer size = rest < 0 ? Integer(-rest) : rest;
  Integer quotient = dividend / divisor;
  if (size < divisor - size) return quotient;
  return quotient + (dividend < 0 ? -1 : 1);
}

bool take_minus(std::string_view& text) {
  const bool minus = text.starts_with('-');
  if (minus || text.starts_with('+')) text.remove_prefix(1);
  return minus;
}

bool all_digits(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

std::optional<int> take_exponent(std::string_view& text) {
  const auto mark = text.find_first_of("eE");
  if (mark == std::string_view::npos) return 0;
  std::string_view digits = text.substr(mark + 1);
  text = text.substr(0, mark);
  const bool minus = take_minus(digits);
  if (digits.empty() || digits.size() > 3 || !all_digits(digits)) return std::nullopt;
  int exponent = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), exponent);
  return minus ? -exponent : exponent;
}

}  // namespace

std::int64_t mul_div(std::int64_t a, std::int64_t b, std::int64_t divisor) {
  if (divisor <= 0) throw std::invalid_argument("mul_div needs a positive divisor");
  std::int64_t product = 0;
  if (!__builtin_mul_overflow(a, b, &product)) return divide_halves_away(product, divisor);
  using Wide = boost::multiprecision::int128_t;
  const Wide result = divide_halves_away<Wide>(Wide(a) * b, Wide(divisor));
  if (abs(result) > std::numeric_limits<std::int64_t>::max()) {
    throw Failure("{} x {} / {} is too large to keep", a, b, divisor);
  }
  return result.convert_to<std::int64_t>();
}

std::optional<std::int64_t> parse_decimal(std::string_view text, int decimals) {
  const bool minus = take_minus(text);
  const auto exponent = take_exponent(text);
  const auto point = text.find('.');
  const std::string_view whole = text.substr(0, point);
  const std::string_view part = point == std::string_view::npos ? "" : text.substr(point + 1);
  if (!exponent || (whole.empty() && part.empty()) || !all_digits(whole) || !all_digits(part)) {
    return std::nullopt;
  }
  const auto digit = [&](std::int64_t position) {
    const auto at = static_cast<std::size_t>(position);
    if (position < 0 || at >= whole.size() + part.size()) return 0;
    return (at < whole.size() ? whole[at] : part[at - whole.size()]) - '0';
  };
  const std::int64_t kept = std::ssize(whole) + *exponent + decimals;
  std::int64_t value = 0;
  for (std::int64_t i = 0; i < kept; ++i) {
    if (__builtin_mul_overflow(value, 10, &value) ||
        __builtin_add_overflow(value, digit(i), &value)) {
      return std::nullopt;
    }
  }
  if (digit(kept) >= 5 && __builtin_add_overflow(value, 1, &value)) return std::nullopt;
  return minus ? -value : value;
}

std::string format_decimal(std::int64_t scaled, int decimals) {
  const auto bits = static_cast<std::uint64_t>(scaled);
  std::string text = fmt::format("{:0{}}", scaled < 0 ? 0 - bits : bits, decimals + 1);
  if (decimals > 0) text.insert(text.end() - decimals, '.');
  return scaled < 0 ? "-" + text : text;
}

std::string format_trimmed(std::int64_t scaled, int decimals, int least) {
  for (; decimals > least && scaled % 10 == 0; --decimals) scaled /= 10;
  return format_decimal(scaled, decimals);
}

Ratio::Ratio(std::int64_t numerator, std::int64_t denominator) {
  if (numerator <= 0 || denominator <= 0) throw std::invalid_argument("a ratio is positive");
  const std::int64_t common = std::gcd(numerator, denominator);
  numerator_ = numerator / common;
  denominator_ = denominator / common;
}

std::optional<Ratio> Ratio::parse(std::string_view text) {
  const auto thousandths = [](std::string_view part) -> std::optional<std::int64_t> {
    const auto fine = parse_decimal(trim(part), 9);
    if (!fine || *fine <= 0 || *fine % 1'000'000 != 0) return std::nullopt;
    if (*fine / 1'000'000 > 1'000'000'000) return std::nullopt;
    return *fine / 1'000'000;
  };
  const auto slash = text.find('/');
  const auto primary = thousandths(text.substr(0, slash));
  const auto secondary =
      thousandths(slash == std::string_view::npos ? "1" : text.substr(slash + 1));
  if (!primary || !secondary) return std::nullopt;
  return Ratio(*primary, *secondary);
}

double Ratio::approximately() const {
  return static_cast<double>(numerator_) / static_cast<double>(denominator_);
}

std::string Ratio::text() const {
  if (denominator_ == 1) return std::to_string(numerator_);
  return fmt::format("{}/{}", numerator_, denominator_);
}

Ratio Ratio::operator*(Ratio other) const {
  return {mul_div(numerator_, other.numerator_, 1), mul_div(denominator_, other.denominator_, 1)};
}

}  // namespace metergate
