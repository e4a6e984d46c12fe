#include "gateway/service/round.hpp"

#include <utility>

#include "gateway/service/expiry.hpp"
#include "gateway/service/observations.hpp"
#include "gateway/service/publishing.hpp"

namespace metergate::service {
namespace {

constexpr const char* kStepFailed = "processing-failed";

// Whether every step would fail alike, and may succeed later.
bool is_store_trouble(const std::exception& error) {
  const auto* of_store = dynamic_cast<const store::StoreError*>(&error);
  return of_store != nullptr && !of_store->is_mistake();
}

// These are read from the store again, or only spare it a write.
void forget_working_state(Ledger& ledger) {
  for (auto& [name, meter] : ledger.meters) {
    meter.watch.reset();
    meter.latest_saved.reset();
    meter.undated_kept.reset();
  }
}

}  // namespace

const std::string& subject_of(const acquisition::Observation& observation) {
  return std::visit(
      [](const auto& one) -> const std::string& {
        if constexpr (requires { one.meter; }) {
          return one.meter;
        } else {
          return one.bus;
        }
      },
      observation);
}

bool Round::run(std::span<const acquisition::Observation> observations) {
  try {
    return attempt(observations, false);
  } catch (const std::exception& error) {
    if (is_store_trouble(error)) throw;
  }
  return attempt(observations, true);
}

bool Round::attempt(std::span<const acquisition::Observation> observations, bool apart) {
  apart_ = apart;
  try {
    return gateway_.transact([&](Ledger& ledger) {
      const std::string& id = ledger.site->gateway.id;
      if (std::exchange(undone_, false)) forget_working_state(ledger);
      health_.clear_if_calm(ledger);
      if (hour_ != hour_of(ledger.now.time)) begin_hour(ledger);
      step(ledger, id, "watching the clock", [&] { timekeeper_.report(ledger); });
      for (const auto& one : observations) {
        step(ledger, subject_of(one), "taking in a reading",
             [&] { take_observation(ledger, one, timekeeper_.boot()); });
      }
      if (ledger.now.trusted && expiries_watched_ != hour_of(ledger.now.time)) {
        step(ledger, id, "watching expiries", [&] { watch_expiries(ledger); });
        expiries_watched_ = hour_of(ledger.now.time);
      }
      publish_points(ledger);
      return ledger.now.trusted;
    });
  } catch (...) {
    undone_ = true;
    expiries_watched_.reset();
    timekeeper_.forget_report();
    throw;
  }
}

// A failure is over when a whole hour has passed without it.
void Round::begin_hour(Ledger& ledger) {
  if (hour_) {
    for (const auto& event : ledger.store.events.list({.kind = kStepFailed, .only_open = true})) {
      if (!failed_.contains(event.subject)) {
        ledger.alerts.clear(ledger.now.time, kStepFailed, event.subject);
      }
    }
  }
  hour_ = hour_of(ledger.now.time);
  failed_.clear();
  resting_.clear();
}

void Round::publish_points(Ledger& ledger) {
  for (auto& [name, state] : ledger.points) {
    if (resting_.contains(name)) continue;
    PointState& point = state;
    if (!step(ledger, name, "deriving its hours", [&] { publish(ledger, point); })) {
      resting_.insert(name);
    }
  }
}

bool Round::step(Ledger& ledger, const std::string& subject, const char* what,
                 const std::function<void()>& work) {
  if (!apart_) {
    work();
    return true;
  }
  try {
    gateway_.transact([&](Ledger&) { work(); });
    return true;
  } catch (const std::exception& error) {
    if (is_store_trouble(error)) throw;
    failed_.insert(subject);
    ledger.alerts.raise(ledger.now.time, Severity::kFault, kStepFailed, subject,
                        fmt::format("{} failed: {}. Everything else goes on; check its latest "
                                    "readings and settings",
                                    what, error.what()));
    return false;
  }
}

}  // namespace metergate::service
