#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string>
#include <string_view>

#include "gateway/base/errors.hpp"
#include "gateway/base/time.hpp"

namespace metergate::test {

// A temporary folder that goes away with the test.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path write(const std::string& name, std::string_view content) const;

 private:
  std::filesystem::path path_;
};

// Moscow time, unless the text has an offset.
inline Instant at(std::string_view text) { return TimeZone::moscow().parse(text); }
inline Hour hour(std::string_view text) { return hour_of(at(text)); }

// The message with which `action` is refused.
template <class Error = InputError, class Action>
std::string refusal(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  ADD_FAILURE() << "it was not refused";
  return {};
}

}  // namespace metergate::test
