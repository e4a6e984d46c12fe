#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "gateway/control/server.hpp"
#include "gateway/daemon/inbox.hpp"
#include "gateway/daemon/signals.hpp"
#include "gateway/daemon/supervisor.hpp"
#include "gateway/daemon/upkeep_slot.hpp"
#include "gateway/daemon/uplink_slot.hpp"
#include "gateway/daemon/web_slot.hpp"
#include "gateway/service/settlement_chores.hpp"
#include "gateway/store/state_lock.hpp"

namespace metergate::daemon {

// Wires the buses, the store, the uplink and the consoles together, and drives them.
class Daemon {
 public:
  // Throws InputError or Failure if it cannot start.
  Daemon(std::shared_ptr<const config::Site> site, Signals& signals);
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon();

  // Returns on SIGTERM or SIGINT, with everything stored.
  void run();

 private:
  service::Runtime runtime();
  void start_parts();
  void reload();
  void reload_on_signal();
  void wait_for_work();
  void give_histories();
  void mend_store();
  void take_inbox();
  void advance();
  void run_aside(const char* what, const std::function<void()>& work);
  void stop_parts();

  Signals& signals_;
  Supervisor supervisor_;
  store::StateLock lock_;
  Inbox inbox_;
  acquisition::Acquisition buses_;
  UplinkSlot uplink_;
  service::Gateway gateway_;
  std::mutex reloading_;
  std::optional<control::Server> console_;
  WebSlot web_;
  service::SettlementChores chores_;
  UpkeepSlot upkeep_;
  bool parts_started_ = false;
  std::optional<StoreFailure> store_failure_;
  std::map<std::string, std::string> side_failures_;  // the last one logged, by what failed
};

}  // namespace metergate::daemon
