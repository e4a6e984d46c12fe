#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <variant>

#include "drivers/link/clock.hpp"
#include "gateway/base/text.hpp"

namespace metergate::link {

enum class Cause : std::uint8_t {
  kTimeout,   // silence
  kChecksum,  // a reply of the right length, damaged
  kFraming,   // bytes, but not the reply: cut short, noise, or another meter's
  kLate,      // a reply after its timeout
  kEcho,      // the adapter's echo is not as the settings say
  kRefused,   // the meter has no such register or command
  kBusy,      // the meter cannot answer now
  kAccess,    // the password or the access level
  kBadData,   // a sound frame that makes no sense
  kPort,      // the port cannot be opened, or was lost
  kStopped,   // the program is stopping; never counted
};
inline constexpr Names<Cause, 11> kCauseNames{{"timeout", "checksum", "framing", "late", "echo",
                                               "refused", "busy", "access", "bad-data", "port",
                                               "stopped"}};

struct Fault {
  Cause cause = Cause::kTimeout;
  std::string detail;  // in plain words, with the likely mend
  int code = 0;        // the Modbus exception or the Mercury status
};

template <class T>
class [[nodiscard]] Result {
 public:
  Result(T value) : outcome_(std::move(value)) {}      // NOLINT(google-explicit-constructor)
  Result(Fault fault) : outcome_(std::move(fault)) {}  // NOLINT(google-explicit-constructor)

  explicit operator bool() const { return outcome_.index() == 0; }
  T& operator*() { return std::get<T>(outcome_); }
  const T& operator*() const { return std::get<T>(outcome_); }
  T* operator->() { return &**this; }
  const T* operator->() const { return &**this; }
  const Fault& fault() const { return std::get<Fault>(outcome_); }
  bool failed_by(Cause cause) const { return !*this && fault().cause == cause; }

 private:
  std::variant<T, Fault> outcome_;
};

// The traffic with one meter since its bus was started.
struct Counters {
  std::uint64_t requests = 0;
  std::uint64_t replies = 0;
  std::array<std::uint64_t, kCauseNames.words.size() - 1> errors{};  // in the order of Cause
  // From the end of a request to the start of its reply. The mean favours recent replies.
  Duration last_latency{};
  Duration mean_latency{};
  Duration worst_latency{};

  std::uint64_t errors_by(Cause cause) const { return errors.at(static_cast<std::size_t>(cause)); }
};

}  // namespace metergate::link
