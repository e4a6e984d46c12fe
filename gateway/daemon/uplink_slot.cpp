#include "gateway/daemon/uplink_slot.hpp"

#include "gateway/commands/remote.hpp"

namespace metergate::daemon {

void UplinkSlot::configure(service::Gateway& gateway) {
  const auto site = gateway.site();
  if (site->uplink == settings_ && site->gateway.zone.name() == zone_) return;
  stop();
  if (!site->uplink) return;
  auto started = std::make_unique<uplink::Uplink>(
      *site->uplink, site->gateway.id, site->gateway.zone, queue_.emplace(gateway),
      [&gateway](const uplink::RemoteCommand& order, const std::stop_token& stop) {
        return commands::run_remote(gateway, order, stop);
      });
  settings_ = site->uplink;
  zone_ = site->gateway.zone.name();
  const std::lock_guard guard(mutex_);
  uplink_ = std::move(started);
  uplink_->wake();
}

void UplinkSlot::stop() {
  std::unique_ptr<uplink::Uplink> ending;  // its threads may call `wake` until they have ended
  const std::lock_guard guard(mutex_);
  ending.swap(uplink_);
  settings_.reset();
}

void UplinkSlot::wake() const {
  const std::lock_guard guard(mutex_);
  if (uplink_) uplink_->wake();
}

std::optional<uplink::Status> UplinkSlot::status() const {
  const std::lock_guard guard(mutex_);
  return uplink_ ? std::optional(uplink_->status()) : std::nullopt;
}

}  // namespace metergate::daemon
