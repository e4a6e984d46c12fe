#pragma once

#include <string>
#include <string_view>

// Hashing is slow on purpose, so it is never done inside the store's turn.
namespace metergate::service {

// Salted, with its method and cost. Throws InputError for a password that is too short or long.
std::string hash_password(std::string_view password);

// With an empty hash it is false, and takes as long, so that timing tells no names.
bool password_matches(std::string_view password, const std::string& hash);

// 80 random bits that are easy to read out and type: "k7mq-2xfa-9hct-e4wd".
std::string one_time_password();

// 192 random bits in hex.
std::string random_token();

// SHA-256 in hex. It is quick, so it is no way to store a password.
std::string fingerprint(std::string_view text);

}  // namespace metergate::service
