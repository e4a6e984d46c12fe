#include "gateway/base/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>

#include "gateway/base/errors.hpp"

namespace metergate {
namespace {

using namespace std::string_view_literals;

const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
  // Digits and separators leave a zero in every other byte.
  const std::string_view start = bytes.substr(0, 512);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1U : 0U;
  if (zeros[1] > start.size() / 16 && zeros[0] == 0) return "UTF-16LE";
  if (zeros[0] > start.size() / 16 && zeros[1] == 0) return "UTF-16BE";
  return nullptr;
}

// In UTF-8 a Russian letter is D0 or D1 and one more byte. In windows-1251 that is Р or С before a
// rare sign, so text that is mostly such pairs is UTF-8 with a damaged byte.
bool is_mostly_utf8(std::string_view bytes) {
  std::size_t high = 0;
  std::size_t paired = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    high += (bytes[i] & 0x80) != 0 ? 1U : 0U;
    paired += i > 0 && (bytes[i - 1] & 0xFE) == 0xD0 && (bytes[i] & 0xC0) == 0x80 ? 2U : 0U;
  }
  return paired >= 4 && 2 * paired > high;
}

[[noreturn]] void refuse_damaged_utf8(std::string_view bytes, std::string_view file_name) {
  int line = 1;
  for (auto end = bytes.find('\n'); end != std::string_view::npos && is_utf8(bytes.substr(0, end));
       end = bytes.find('\n')) {
    bytes.remove_prefix(end + 1);
    ++line;
  }
  throw InputError(
      "{}:{}: the file is UTF-8, but this line is not; type it again and save as UTF-8", file_name,
      line);
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  const bool ascii = std::ranges::all_of(bytes, [](char c) { return (c & 0x80) == 0; });
  return ascii || recode(bytes, "UTF-8", "UTF-16LE").has_value();
}

std::optional<std::string> recode(std::string_view bytes, const char* from, const char* to) {
  iconv_t opened = ::iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return std::nullopt;
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, ::iconv_close);

  std::string result;
  char* in = const_cast<char*>(bytes.data());  // iconv only reads through it
  std::size_t in_left = bytes.size();
  while (in_left > 0) {
    std::array<char, 4096> block{};
    char* out = block.data();
    std::size_t out_left = block.size();
    const std::size_t status = ::iconv(converter.get(), &in, &in_left, &out, &out_left);
    if (status == static_cast<std::size_t>(-1) && errno != E2BIG) return std::nullopt;
    result.append(block.data(), out);
  }
  return result;
}

std::string decode_text(std::string bytes, std::string_view file_name) {
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  const char* encoding = wide_encoding(bytes);
  if (encoding == nullptr && !is_utf8(bytes)) {
    if (bytes.starts_with(kMark) || is_mostly_utf8(bytes)) refuse_damaged_utf8(bytes, file_name);
    encoding = "WINDOWS-1251";
  }
  if (encoding != nullptr) {
    auto text = recode(bytes, encoding, "UTF-8");
    if (!text) throw InputError("{}: not valid {} text; save it as UTF-8", file_name, encoding);
    bytes = std::move(*text);
  }
  if (bytes.find('\0') != std::string::npos) {
    throw InputError("{}: not a text file: it holds zero bytes", file_name);
  }
  while (bytes.starts_with(kMark)) bytes.erase(0, kMark.size());
  return bytes;
}

}  // namespace metergate
