#include "gateway/service/passwords.hpp"

#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "gateway/base/encoding.hpp"
#include "gateway/base/errors.hpp"

namespace metergate::service {
namespace {

// PBKDF2 rather than a memory-hard hash, which would double the daemon's memory at each login.
constexpr std::string_view kHashMethod = "pbkdf2-sha256$";
constexpr int kHashRounds = 600'000;
constexpr int kLeastPasswordLetters = 10;
constexpr std::size_t kMostPasswordBytes = 256;

using Digest = std::array<unsigned char, 32>;

template <std::size_t N>
std::array<unsigned char, N> random_bytes() {
  std::array<unsigned char, N> bytes{};
  if (RAND_bytes(bytes.data(), N) != 1) throw Failure("the system gives no random numbers");
  return bytes;
}

std::string salted_hash(std::string_view password, std::string_view salt, int rounds) {
  Digest key{};
  if (PKCS5_PBKDF2_HMAC(password.data(), static_cast<int>(password.size()),
                        reinterpret_cast<const unsigned char*>(salt.data()),
                        static_cast<int>(salt.size()), rounds, EVP_sha256(),
                        static_cast<int>(key.size()), key.data()) != 1) {
    throw Failure("OpenSSL cannot hash the password");
  }
  return fmt::format("{}{}${}${:02x}", kHashMethod, rounds, salt, fmt::join(key, ""));
}

}  // namespace

std::string hash_password(std::string_view password) {
  const auto letters = std::ranges::count_if(password, [](char c) { return (c & 0xC0) != 0x80; });
  const auto is_control = [](unsigned char c) { return c < 0x20; };
  if (letters < kLeastPasswordLetters || password.size() > kMostPasswordBytes ||
      !is_utf8(password) || std::ranges::any_of(password, is_control)) {
    throw InputError("a password is one line of at least {} characters and at most {} bytes",
                     kLeastPasswordLetters, kMostPasswordBytes);
  }
  return salted_hash(password, random_token(), kHashRounds);
}

bool password_matches(std::string_view password, const std::string& hash) {
  int rounds = kHashRounds;
  std::string_view salt = "no such account";
  if (hash.starts_with(kHashMethod)) {
    const char* end = hash.data() + hash.size();
    salt = {std::from_chars(hash.data() + kHashMethod.size(), end, rounds).ptr, end};
    if (salt.starts_with('$')) salt.remove_prefix(1);
    salt = salt.substr(0, salt.find('$'));
  }
  const std::string tried = salted_hash(password, salt, rounds);
  return tried.size() == hash.size() && CRYPTO_memcmp(tried.data(), hash.data(), hash.size()) == 0;
}

std::string one_time_password() {
  constexpr std::string_view kLetters = "23456789abcdefghijkmnpqrstuvwxyz";
  std::string password;
  for (const unsigned char byte : random_bytes<16>()) {
    if (password.size() % 5 == 4) password += '-';
    password += kLetters[byte % kLetters.size()];
  }
  return password;
}

std::string random_token() { return fmt::format("{:02x}", fmt::join(random_bytes<24>(), "")); }

std::string fingerprint(std::string_view text) {
  Digest digest{};
  if (EVP_Digest(text.data(), text.size(), digest.data(), nullptr, EVP_sha256(), nullptr) != 1) {
    throw Failure("OpenSSL cannot compute SHA-256");
  }
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

}  // namespace metergate::service
