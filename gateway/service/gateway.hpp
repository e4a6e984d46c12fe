#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <type_traits>

#include "gateway/service/ledger.hpp"
#include "gateway/service/timekeeper.hpp"
#include "gateway/uplink/uplink.hpp"

namespace metergate::service {

// What only the daemon has. With the daemon stopped, all of it is empty.
struct Runtime {
  bool polling = false;
  acquisition::Acquisition* buses = nullptr;
  std::function<std::optional<uplink::Status>()> uplink_status;
  std::function<void()> reload;     // reads site.toml again; throws if it is refused
  std::function<void()> on_queued;  // there is something new to upload; it must not wait
};

// The one way into the store. Any thread may call it; they take turns.
class Gateway {
 public:
  // Hold the state folder's lock first. `vfs` names a SQLite VFS other than the default one.
  // A damaged store, a full disk or an I/O error is an exception for a command. The daemon's
  // gateway starts all the same, and `needs_mending` until its store is open.
  Gateway(std::shared_ptr<const config::Site> site, const Clock& clock, Runtime runtime = {},
          const char* vfs = nullptr);
  Gateway(const Gateway&) = delete;
  Gateway& operator=(const Gateway&) = delete;
  ~Gateway();

  // Runs `work` on the ledger in one transaction. A call from inside another one is part of it.
  template <class Work>
  auto transact(Work&& work) {
    using Result = std::invoke_result_t<Work, Ledger&>;
    if constexpr (std::is_void_v<Result>) {
      run(work);
    } else {
      std::optional<Result> result;
      run([&](Ledger& ledger) { result.emplace(work(ledger)); });
      return *std::move(result);
    }
  }

  // The daemon's round: takes in what the buses reported and publishes what is due, in one commit.
  // If it throws, none of the observations was taken. An observation or a point that fails for a
  // reason of its own becomes an event, and the rest go on. Returns whether the time is trusted.
  bool advance(std::span<const acquisition::Observation> observations = {});

  // The store is damaged or not open, and every transaction fails.
  bool needs_mending();
  // Opens the store again; a damaged one is replaced by its backup. Throws if that cannot be done
  // yet. Afterwards the buses need the meters' histories again.
  void mend();
  // For a fault that another connection to the store has met.
  void report(const store::StoreError& fault);

  // All or nothing: if it throws, the earlier configuration stays.
  void reconfigure(std::shared_ptr<const config::Site> site);

  // Before the daemon stops.
  void keep_unsaved();

  std::shared_ptr<const config::Site> site() const;
  const Runtime& runtime() const { return runtime_; }
  const char* vfs() const { return vfs_; }
  // Why the time is not trusted; empty if it is. Call it inside `transact`.
  const std::string& clock_doubt() const { return timekeeper_.doubt(); }

 private:
  struct State;

  void run(const std::function<void(Ledger&)>& work);
  std::unique_ptr<Ledger> adopt(std::shared_ptr<const config::Site> site, store::Store& store);
  void open();

  const Runtime runtime_;
  const char* vfs_;
  std::recursive_mutex turn_;
  Timekeeper timekeeper_;
  std::unique_ptr<State> state_;

  mutable std::mutex site_mutex_;  // the site can be had without waiting for a long import
  std::shared_ptr<const config::Site> site_;
};

}  // namespace metergate::service
