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
  Gateway(std::shared_ptr<const config::Site> site, const Clock& clock, Runtime runtime = {},
          const char* vfs = nullptr);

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
  // If it throws, none of the observations was taken. Returns whether the time is trusted.
  bool advance(std::span<const acquisition::Observation> observations = {});

  // All or nothing: if it throws, the earlier configuration stays.
  void reconfigure(std::shared_ptr<const config::Site> site);

  // Before the daemon stops.
  void keep_unsaved();

  std::shared_ptr<const config::Site> site() const;
  const Runtime& runtime() const { return runtime_; }
  // Why the time is not trusted; empty if it is. Call it inside `transact`.
  const std::string& clock_doubt() const { return timekeeper_.doubt(); }

 private:
  void run(const std::function<void(Ledger&)>& work);
  std::unique_ptr<Ledger> adopt(std::shared_ptr<const config::Site> site);

  const Runtime runtime_;
  std::recursive_mutex turn_;
  store::Store store_;
  Timekeeper timekeeper_;
  std::unique_ptr<Ledger> ledger_;
  int depth_ = 0;
  bool rolled_back_ = false;
  std::int64_t announced_sequence_ = 0;
  std::optional<Hour> expiries_watched_;

  mutable std::mutex site_mutex_;  // the site can be had without waiting for a long import
  std::shared_ptr<const config::Site> site_;
};

}  // namespace metergate::service
