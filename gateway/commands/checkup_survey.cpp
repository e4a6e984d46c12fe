#include <netdb.h>
#include <sys/socket.h>

#include <mutex>
#include <thread>

#include "gateway/base/files.hpp"
#include "gateway/base/unique_fd.hpp"
#include "gateway/commands/bus_access.hpp"
#include "gateway/commands/checkup.hpp"

namespace metergate::commands::checkup {
namespace {

constexpr auto kLongestSurvey = 45s;
constexpr auto kLongestClockWait = 5s;
constexpr auto kLongestLearning = 8s;

// One poll of every meter, through the daemon's buses or our own.
class Round {
 public:
  Round(Call& call, const config::Site& site, Survey& facts)
      : call_(call),
        site_(site),
        facts_(facts),
        buses_(call, [this](acquisition::Observation seen) { hear(std::move(seen)); }) {}

  void run() {
    begin();
    auto deadline = began_ + kLongestSurvey;
    for (bool done = false; !done;) {
      std::this_thread::sleep_for(100ms);
      take_polls();
      facts_.buses = buses_->status();
      const std::size_t left = count([&](const auto& meter) { return !is_settled(meter); });
      const auto now = std::chrono::steady_clock::now();
      if (left == 0) deadline = std::min(deadline, now + kLongestClockWait);
      done = now >= deadline ||
             (left == 0 && count([&](const auto& meter) { return owes_clock(meter); }) == 0);
      if (!call_.progress({{"step", "polling the meters"},
                           {"done", total_ - std::min(left, total_)},
                           {"total", total_}})) {
        throw Failure("the check was given up");
      }
    }
  }

 private:
  void begin() {
    acquisition::Settings settings = site_.acquisition();
    total_ = settings.meters.size();
    for (meter::MeterSettings& meter : settings.meters)
      meter.read_profile = meter.correct_clock = false;
    if (buses_.is_own()) {
      buses_.start(settings, "");
      buses_->set_time_trusted(facts_.clock_doubt.empty());
      return;
    }
    asked_ = call_.view([](Ledger& ledger) { return ledger.now.stamp.uptime; });
    for (const acquisition::BusStatus& bus : buses_->status()) {
      for (const acquisition::MeterStatus& meter : bus.meters) {
        facts_.traffic_before[meter.name] = meter.traffic;
        buses_->poll_now(meter.name);
      }
    }
  }

  void hear(acquisition::Observation seen) {
    const std::lock_guard guard(mutex_);
    if (auto* poll = std::get_if<acquisition::Poll>(&seen)) heard_[poll->meter] = *poll;
  }

  void take_polls() {
    if (buses_.is_own()) {
      const std::lock_guard guard(mutex_);
      facts_.polls = heard_;
      return;
    }
    call_.view([&](Ledger& ledger) {
      for (const auto& [name, meter] : ledger.meters) {
        if (meter.latest && meter.latest->poll.time.uptime >= asked_)
          facts_.polls[name] = meter.latest->poll;
      }
    });
  }

  // One error may be chance, and a sound first poll meets refusals as it learns what a meter lacks.
  bool is_settled(const acquisition::MeterStatus& meter) const {
    if (facts_.polls.contains(meter.name)) return true;
    if (meter.online || meter.diagnosis == "not polled yet") return false;
    const link::Cause cause = facts_.commonest_error(meter);
    if (facts_.new_errors(meter, cause) == 0 || meter.traffic.errors_by(cause) < 2) return false;
    return cause != link::Cause::kRefused ||
           std::chrono::steady_clock::now() - began_ > kLongestLearning;
  }

  bool owes_clock(const acquisition::MeterStatus& meter) const {
    const auto settings = std::ranges::find(site_.meters, meter.name, &config::Meter::name);
    return facts_.clock_doubt.empty() && meter.online && !meter.clock_drift &&
           settings != site_.meters.end() && settings->line && settings->line->model->has_clock;
  }

  template <class Test>
  std::size_t count(Test test) const {
    std::size_t sum = 0;
    for (const acquisition::BusStatus& bus : facts_.buses) {
      if (bus.up) sum += static_cast<std::size_t>(std::ranges::count_if(bus.meters, test));
    }
    return sum;
  }

  Call& call_;
  const config::Site& site_;
  Survey& facts_;
  std::size_t total_ = 0;
  std::chrono::milliseconds asked_{};
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  std::map<std::string, acquisition::Poll> heard_;
  BusAccess buses_;  // last, so that its threads end first
};

// No MQTT session is begun: only the daemon speaks for the gateway.
uplink::Status knock_at(const wire::Broker& broker) {
  const addrinfo wanted{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = ::getaddrinfo(broker.host.c_str(), std::to_string(broker.port).c_str(),
                                      &wanted, &found)) {
    return {.last_error = fmt::format("cannot look up {}: {}", broker.host, ::gai_strerror(error))};
  }
  const std::unique_ptr<addrinfo, decltype(&::freeaddrinfo)> addresses(found, ::freeaddrinfo);
  std::string problem;
  for (const addrinfo* one = found; one != nullptr; one = one->ai_next) {
    const UniqueFd socket(::socket(one->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const timeval patience{.tv_sec = 5};
    ::setsockopt(socket.get(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    if (::connect(socket.get(), one->ai_addr, one->ai_addrlen) == 0) return {.connected = true};
    problem = errno == EINPROGRESS ? "no answer" : last_error();
  }
  return {.last_error = fmt::format("cannot connect to port {}: {}", broker.port, problem)};
}

}  // namespace

std::uint64_t Survey::new_errors(const acquisition::MeterStatus& meter, link::Cause cause) const {
  const auto before = traffic_before.find(meter.name);
  const std::uint64_t all = meter.traffic.errors_by(cause);
  return before == traffic_before.end() ? all
                                        : all - std::min(all, before->second.errors_by(cause));
}

link::Cause Survey::commonest_error(const acquisition::MeterStatus& meter) const {
  auto commonest = link::Cause::kTimeout;
  for (std::size_t i = 0; i < meter.traffic.errors.size(); ++i) {
    const auto cause = static_cast<link::Cause>(i);
    if (new_errors(meter, cause) > new_errors(meter, commonest)) commonest = cause;
  }
  return commonest;
}

Survey survey(Call& call, const config::Site& site) {
  Survey facts;
  call.view([&](Ledger&) { facts.clock_doubt = call.gateway().clock_doubt(); });
  if (!site.buses.empty()) Round(call, site, facts).run();
  call.view([&](Ledger& ledger) {
    facts.now = ledger.now.time;
    facts.running = ledger.polling;
    facts.tables = ledger.tables;
    facts.open_events = ledger.store.events.list({.only_open = true});
    facts.store_bytes = ledger.store.size_in_bytes();
    facts.backlog = ledger.store.queue.backlog();
  });
  std::error_code error;
  const auto space = std::filesystem::space(site.gateway.state_dir, error);
  if (!error) facts.free_bytes = space.available;

  const auto add_certificate = [&](const char* of, const std::filesystem::path& file) {
    if (!file.empty())
      facts.certificates.push_back({of, file, wire::certificate_expiry({.cert_file = file})});
  };
  if (site.uplink) {
    const auto& live = call.gateway().runtime().uplink_status;
    facts.link = live ? live().value_or(uplink::Status{}) : knock_at(*site.uplink);
    add_certificate("uplink", site.uplink->cert_file);
  }
  if (site.web) add_certificate("web", site.web->cert_file);
  return facts;
}

}  // namespace metergate::commands::checkup
