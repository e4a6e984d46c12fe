#include "gateway/acquisition/clock_watch.hpp"

#include <algorithm>

namespace metergate::acquisition {
namespace {

constexpr std::chrono::seconds kTolerance = 5s;
constexpr std::chrono::seconds kLargestMove = 4min - 3s;  // the meter's limit, less our uncertainty
// A larger error is more likely a wrong time zone, here or there, and wants a person.
constexpr std::chrono::seconds kLargestMended = 30min;
constexpr std::chrono::seconds kMidnightMargin = 1min;

}  // namespace

link::Uptime ClockWatch::due() const {
  return settings_.model->has_clock && bus_.time_trusted ? next_ : link::kNever;
}

void ClockWatch::step() {
  next_ = bus_.clock.now() + 1h;
  if (measure() && settings_.correct_clock) correct();
}

bool ClockWatch::measure() {
  const link::Uptime asked = bus_.clock.now();
  const auto shown = driver_.read_clock();
  const Stamp now = bus_.stamp();
  // After retries there is no telling when the meter looked at its clock.
  if (!shown || bus_.clock.now() - asked > 2s) {
    if (!shown.failed_by(link::Cause::kRefused)) next_ = bus_.clock.now() + 1min;
    return false;
  }
  const Instant time = meter::instant_near(*shown, now.instant(), bus_.zone)
                           .value_or(now.instant() + (*shown - bus_.zone.local(now.instant())));
  // The meter drops the fraction of its second.
  drift_ = std::chrono::round<std::chrono::seconds>(time + 500ms - now.wall);
  bus_.sink(ClockDrift{settings_.name, now, *drift_});
  return true;
}

void ClockWatch::correct() {
  const std::chrono::seconds drift = *drift_;
  if (std::chrono::abs(drift) < kTolerance || std::chrono::abs(drift) > kLargestMended) return;
  const Stamp now = bus_.stamp();
  const std::chrono::seconds move = std::clamp(-drift, -kLargestMove, kLargestMove);
  const LocalTime shown = bus_.zone.local(now.instant() + drift);
  const LocalTime right = bus_.zone.local(now.instant() + drift + move);
  if (corrected_on_ == date_of(shown)) return;
  // The command carries neither a date nor a season.
  if (right - shown != move || date_of(std::min(shown, right) - kMidnightMargin) !=
                                   date_of(std::max(shown, right) + kMidnightMargin)) {
    next_ = bus_.clock.now() + 10min;
    return;
  }

  const auto fault = driver_.correct_clock(shown, right);
  if (fault && fault->cause == link::Cause::kStopped) return;
  // Only the clock itself can say whether a command whose reply was lost was carried out.
  const bool measured = measure();
  const bool done =
      !fault || (measured && std::chrono::abs(*drift_ - drift - move) < std::chrono::abs(move) / 2);
  if (done || fault->code != 0) corrected_on_ = date_of(shown);
  bus_.sink(
      ClockCorrection{settings_.name, now, drift, done ? move : 0s, done ? "" : fault->detail});
}

}  // namespace metergate::acquisition
