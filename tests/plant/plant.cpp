#include "tests/plant/plant.hpp"

#include "gateway/daemon/inbox.hpp"
#include "gateway/receiver/schema.hpp"
#include "gateway/service/observations.hpp"
#include "gateway/wire/topics.hpp"

namespace metergate::test {
namespace {

std::string plant_site(Instant start, int count, const std::vector<sim::Model>& models,
                       std::chrono::seconds poll) {
  std::string site =
      "[uplink]\nbroker = 'mqtt://127.0.0.1'\n[[bus]]\nname = 'line'\ndevice = '/dev/ttyS1'\n";
  for (std::size_t i = 0; i < static_cast<std::size_t>(count); ++i) {
    site +=
        manual_point(Plant::name(i),
                     fmt::format("since = {}:00\nmax_power_kw = 500",
                                 TimeZone::moscow().format(hour_from(start)).substr(0, 16)),
                     fmt::format("model = '{}'\nbus = 'line'\naddress = {}\npoll_s = {}",
                                 sim::kModelNames(models[i % models.size()]), i + 1, poll.count()));
  }
  return site;
}

}  // namespace

const std::vector<sim::Model>& Plant::mixed_models() {
  using enum sim::Model;
  static const std::vector<sim::Model> models{
      kMercury234, kSdm630, kAbbA44, kIem3155, kMercury230, kPm5xxx, kAbbB23, kEm340,
      kMercury234, kSdm630, kAbbA43, kIem3255, kMercury230, kUmg96,  kAbbB24, kWbMap3e};
  return models;
}

Plant::Plant(Instant start, int count, const std::vector<sim::Model>& models,
             std::chrono::seconds poll)
    : line(start, {.paced = true, .turnaround = 20ms}),
      station(plant_site(start, count, models, poll)) {
  station.clock.followed = &line.clock;
  station.vfs = disk.name();
  station.runtime.polling = true;
  station.runtime.on_queued = [this] {
    if (sender_) sender_->wake(moment_);
  };
  line.sink = [this](acquisition::Observation one) { inbox_.push_back(std::move(one)); };
  meters.reserve(static_cast<std::size_t>(count));
  for (int i = 0; i < count; ++i) {
    const std::size_t index = meters.size();
    const auto seed = static_cast<std::uint32_t>(i) + 1;
    meters.push_back(&line.add(name(index), {.model = models[index % models.size()],
                                             .address = i + 1,
                                             .since = start - 48h,
                                             .load = sim::Load::generated(2000, seed),
                                             .generation = sim::Load::generated(300, seed + 100)}));
    line.meters.back() = station.gateway().site()->meter(name(index)).line.value();
  }
  centre = receiver::open_sqlite(centre_folder_.path() / "centre.db");
  centre->script("PRAGMA synchronous = OFF");
  receiver::migrate(*centre);
  intake_.emplace(*centre);
}

void Plant::start() {
  service::Gateway& gateway = station.gateway();
  if (sender_ && !gateway.needs_mending()) return;
  gateway.mend();
  gateway.transact([&](service::Ledger& ledger) {
    for (const auto& [meter, state] : ledger.meters) {
      line.scheduler().set_history(meter, service::history_wanted(ledger, state));
    }
    line.scheduler().set_time_trusted(ledger.now.trusted);
  });
  upkeep_.emplace(gateway);
  if (sender_) return;
  sender_.emplace(queue_.emplace(gateway), "Europe/Moscow", ++runs_).connected();
}

void Plant::round() {
  line.scheduler().set_time_trusted(station.gateway().advance(inbox_));
  inbox_ = std::vector<acquisition::Observation>();
  chores_.run(station.gateway());
  line.histories.clear();  // the store keeps them
}

bool Plant::exchange() {
  bool sent = false;
  while (link_up) {
    const auto payloads = sender_->poll(moment_);
    if (payloads.empty()) break;
    sent = true;
    for (const std::string& payload : payloads) {
      for (const auto& answer : intake_->take({{{wire::up_topic("test"), payload}}}, now())) {
        pb::Down down;
        if (down.ParseFromString(answer.payload)) sender_->receive(down, moment_);
      }
    }
  }
  return sent;
}

void Plant::leap_to(Instant end) {
  start();
  line.run_until(end);
  round();
  for (int quiet = 0; quiet < 2; quiet = exchange() ? 0 : quiet + 1) moment_ += 2min;
}

void Plant::run_until(Instant end) {
  // The daemon's rounds come every second, but with nothing due they write nothing.
  constexpr auto kIdleRound = 5min;
  start();
  link::Uptime due = line.clock.now() + kIdleRound;
  for (bool waiting = false; now() < end;) {
    const link::Uptime began = line.clock.now();
    link::Uptime next = line.scheduler().step();
    if (!inbox_.empty() && !std::exchange(waiting, true)) {
      due = line.clock.now() + daemon::gathering_time(line.clock.wall());
    }
    const auto until_send = std::min<wire::Moment>(sender_->next_poll(), moment_ + 1h) - moment_;
    next = std::min<link::Uptime>(
        {next, due, began + std::chrono::ceil<std::chrono::milliseconds>(until_send) + 1ms});
    line.clock.advance_to(next);
    moment_ += line.clock.now() - began;
    if (line.clock.now() >= due) {
      round();
      waiting = false;
      due = line.clock.now() + kIdleRound;
    }
    exchange();
  }
}

void Plant::power_cut(link::Duration length) {
  sender_.reset();
  upkeep_.reset();
  inbox_.clear();
  station.close();
  line.restart(length);
  line.clock.reboot();
  station.clock.boot += "'";
}

void Plant::run_upkeep() {
  start();
  upkeep_->run();
}

}  // namespace metergate::test
