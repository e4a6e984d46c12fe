#include "gateway/daemon/daemon.hpp"

#include <poll.h>
#include <spdlog/spdlog.h>

#include <csignal>

#include "gateway/base/version.hpp"
#include "gateway/control/socket.hpp"
#include "gateway/service/observations.hpp"

namespace metergate::daemon {
namespace {

constexpr int kTickMs = 1000;
constexpr int kRetryMs = 5000;

// A command may be working on the store; a second daemon is a mistake.
store::StateLock take_state(const std::filesystem::path& state_dir) {
  constexpr int kTries = 1200;
  for (int attempt = 0; attempt < kTries; ++attempt) {
    if (auto lock = store::StateLock::try_take(state_dir)) return *std::move(lock);
    if (control::connect_in(state_dir)) break;
    std::this_thread::sleep_for(100ms);
  }
  throw Failure("state_dir {} is locked: another metergated, or a long command, is running on it",
                state_dir.string());
}

}  // namespace

Daemon::Daemon(std::shared_ptr<const config::Site> site, Signals& signals)
    : signals_(signals),
      lock_(take_state(site->gateway.state_dir)),
      buses_([this](acquisition::Observation observation) { inbox_.put(std::move(observation)); }),
      gateway_(std::move(site), service::system_clock(), runtime()) {}

Daemon::~Daemon() { stop_parts(); }

void Daemon::stop_parts() {
  upkeep_.stop();
  web_.stop();
  console_.reset();
  uplink_.stop();
  buses_.stop();
}

service::Runtime Daemon::runtime() {
  return {.polling = true,
          .buses = &buses_,
          .uplink_status = [this] { return uplink_.status(); },
          .reload = [this] { reload(); },
          .on_queued = [this] { uplink_.wake(); }};
}

void Daemon::start_parts() {
  buses_.configure(gateway_.site()->acquisition());
  give_histories();
  gateway_.transact([&](service::Ledger& ledger) {
    ledger.alerts.clear(ledger.now.time, "config-refused", ledger.site->gateway.id);
  });
  uplink_.configure(gateway_);
}

void Daemon::give_histories() {
  gateway_.transact([&](service::Ledger& ledger) {
    for (const auto& [name, meter] : ledger.meters) {
      if (meter.settings->reads_profile())
        buses_.set_history(name, service::history_wanted(ledger, meter));
    }
    buses_.set_time_trusted(ledger.now.trusted);
  });
}

void Daemon::reload() {
  const std::lock_guard guard(reloading_);
  const auto running = gateway_.site();
  const std::string& id = running->gateway.id;
  try {
    auto site = std::make_shared<const config::Site>(config::load_site(running->file));
    if (site->gateway.state_dir != running->gateway.state_dir || site->gateway.id != id) {
      throw InputError("{}: id and state_dir change only with a restart", running->file.string());
    }
    gateway_.reconfigure(std::move(site));
  } catch (const InputError& error) {
    gateway_.transact([&](service::Ledger& ledger) {
      ledger.alerts.clear(ledger.now.time, "config-refused", id);
      ledger.alerts.raise(
          ledger.now.time, service::Severity::kWarning, "config-refused", id,
          fmt::format("{}. The earlier configuration stays in force", error.what()));
    });
    throw;
  }
  start_parts();
  spdlog::info("the configuration is reloaded");
}

void Daemon::reload_on_signal() {
  try {
    reload();
    gateway_.transact([](service::Ledger& ledger) {
      ledger.store.journal.add({ledger.now.time, "SIGHUP", "config reload", ""});
    });
  } catch (const std::exception& error) {
    spdlog::error("not reloaded: {}", error.what());
  }
}

void Daemon::wait_for_work() {
  std::array watched{pollfd{signals_.descriptor(), POLLIN, 0},
                     pollfd{inbox_.descriptor(), POLLIN, 0}};
  if (store_failure_) {
    ::poll(watched.data(), 1, kRetryMs);
  } else if (::poll(watched.data(), watched.size(), kTickMs) > 0) {
    ::poll(watched.data(), 1,
           static_cast<int>(gathering_time(service::system_clock().wall()).count()));
  }
}

void Daemon::mend_store() {
  upkeep_.stop();
  const std::lock_guard guard(reloading_);
  uplink_.stop();  // a receipt on its way would name records of the old store
  parts_started_ = false;
  gateway_.mend();
}

void Daemon::take_inbox() {
  auto observations = inbox_.take();
  try {
    buses_.set_time_trusted(gateway_.advance(observations));
  } catch (...) {
    inbox_.put_back(std::move(observations));
    throw;
  }
  if (inbox_.take_overflow()) parts_started_ = false;  // so that what was dropped is read again
}

void Daemon::advance() {
  try {
    if (gateway_.needs_mending()) mend_store();
    if (!parts_started_) {
      const std::lock_guard guard(reloading_);
      inbox_.drop_catch_up_reports();
      start_parts();
      parts_started_ = true;
    }
    take_inbox();
  } catch (const std::exception& error) {
    if (!store_failure_ || store_failure_->cause != error.what()) {
      spdlog::error("{}; readings wait in memory until the store works again", error.what());
    }
    const auto* of_store = dynamic_cast<const store::StoreError*>(&error);
    store_failure_ = {error.what(), of_store != nullptr && of_store->is_disk_full()};
    return;
  }
  if (std::exchange(store_failure_, std::nullopt)) spdlog::info("the store works again");
}

// Polling goes on whatever becomes of these.
void Daemon::run_aside(const char* what, const std::function<void()>& work) {
  std::string failure;
  try {
    work();
  } catch (const std::exception& error) {
    failure = error.what();
  }
  if (std::exchange(side_failures_[what], failure) != failure && !failure.empty()) {
    spdlog::error("{}: {}", what, failure);
  }
}

void Daemon::run() {
  const auto site = gateway_.site();
  spdlog::info("metergated {} runs gateway {}: {} buses, {} meters, {} points", version(),
               site->gateway.id, site->buses.size(), site->meters.size(), site->points.size());
  if (gateway_.needs_mending()) {
    buses_.configure(site->acquisition());  // polls wait in memory
  } else {
    start_parts();
    parts_started_ = true;
  }
  advance();
  // On a full disk even the socket may have to wait.
  if (!store_failure_) console_.emplace(gateway_);
  supervisor_.ready();
  for (bool stopping = false; !stopping;) {
    supervisor_.report(health_of(buses_.heartbeats(), store_failure_));
    if (!console_) run_aside("the console", [this] { console_.emplace(gateway_); });
    if (!store_failure_) {
      run_aside("the upkeep", [this] { upkeep_.start(gateway_); });
      run_aside("settlement", [this] { chores_.run(gateway_); });
    }
    run_aside("the web console", [this] { web_.follow(gateway_); });
    wait_for_work();
    while (const auto signal = signals_.take()) {
      if (*signal == SIGHUP) reload_on_signal();
      stopping = stopping || *signal != SIGHUP;
    }
    if (!stopping) advance();
  }
  supervisor_.stopping();
  stop_parts();
  gateway_.mend();
  take_inbox();
  gateway_.keep_unsaved();
  spdlog::info("stopped");
}

}  // namespace metergate::daemon
