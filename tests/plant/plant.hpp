#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "gateway/receiver/intake.hpp"
#include "gateway/service/settlement_chores.hpp"
#include "gateway/service/upkeep.hpp"
#include "gateway/service/upload_queue.hpp"
#include "gateway/uplink/sender.hpp"
#include "tests/plant/simulated_disk.hpp"
#include "tests/rig/rig.hpp"
#include "tests/station/station.hpp"

namespace metergate::test {

// A whole site and its centre in simulated time: meters with four channels on one line at 9600
// baud, the real drivers, service, store and sender, and the real receiver's intake.
class Plant {
 public:
  // Each meter, and its point, is named `name(i)`, and takes the models in turn.
  Plant(Instant start, int count, const std::vector<sim::Model>& models, std::chrono::seconds poll);

  static std::string name(std::size_t index) { return fmt::format("m{:02}", index); }
  // Of 16 meters, 4 keep half-hours and 2 keep hourly registers.
  static const std::vector<sim::Model>& mixed_models();

  Instant now() const { return std::chrono::floor<std::chrono::seconds>(line.clock.true_time()); }

  // One round of the daemon, at the end of all that time.
  void leap_to(Instant end);
  // Rounds as the daemon makes them, with its commits.
  void run_until(Instant end);
  void power_cut(link::Duration length);
  void run_upkeep();

  SimulatedDisk disk;
  rig::Rig line;
  Station station;
  std::vector<sim::Meter*> meters;
  std::unique_ptr<receiver::Database> centre;
  bool link_up = true;

 private:
  void start();
  void round();
  // Returns whether anything went to the centre.
  bool exchange();

  Scratch centre_folder_;
  std::optional<receiver::Intake> intake_;
  std::optional<service::UploadQueue> queue_;
  std::optional<uplink::Sender> sender_;
  std::optional<service::Upkeep> upkeep_;
  service::SettlementChores chores_;
  wire::Moment moment_;
  std::uint64_t runs_ = 0;
  std::vector<acquisition::Observation> inbox_;
};

}  // namespace metergate::test
