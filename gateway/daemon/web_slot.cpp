#include "gateway/daemon/web_slot.hpp"

#include <spdlog/spdlog.h>

#include "gateway/web/server.hpp"

namespace metergate::daemon {

void WebSlot::follow(service::Gateway& gateway) {
  const auto now = std::chrono::steady_clock::now();
  if (const auto site = gateway.site(); site != followed_.lock()) {
    std::error_code absent;
    const auto written =
        std::filesystem::last_write_time(site->web ? site->web->cert_file : "", absent);
    if (!server_ || site->web != settings_ || written != certificate_time_) {
      stop();
      retry_at_ = now;
    }
    followed_ = site;
    settings_ = site->web;
    certificate_time_ = written;
  }
  if (!retry_at_ || now < *retry_at_) return;
  retry_at_ = now + 5s;
  try {
    start(gateway);
  } catch (const store::StoreError&) {
    return;  // the main loop reports it, and the event is written at the next try
  }
  if (server_ || !settings_) retry_at_.reset();
}

void WebSlot::start(service::Gateway& gateway) {
  std::string problem;
  try {
    if (settings_ && !server_) {
      server_ = std::make_shared<web::Server>(gateway, *settings_);
      spdlog::info("the web console is at {}", server_->url());
    }
  } catch (const std::exception& error) {
    problem = fmt::format("{}. Mend [web] or its files; the gateway keeps trying", error.what());
  }
  gateway.transact([&](service::Ledger& ledger) {
    const std::string& id = ledger.site->gateway.id;
    if (problem.empty()) {
      ledger.alerts.clear(ledger.now.time, "web-down", id);
    } else {
      ledger.alerts.raise(ledger.now.time, service::Severity::kWarning, "web-down", id, problem);
    }
  });
}

void WebSlot::stop() { server_.reset(); }

}  // namespace metergate::daemon
