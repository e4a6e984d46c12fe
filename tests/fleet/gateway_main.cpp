// The real uplink over a queue in memory, driven line by line:
//   fleet-gateway ID ZONE UPLINK.toml
//   "record HEX" queues a protobuf Record; "wake"; "status" prints JSON;
//   "release" lets a read-back finish, which until then plays a slow command.
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <condition_variable>
#include <iostream>
#include <nlohmann/json.hpp>

#include "gateway/uplink/uplink.hpp"
#include "gateway/wire/backoff.hpp"
#include "tests/uplink/memory_outbox.hpp"

namespace metergate::test {
namespace {

using uplink::CommandOutcome;

class Orders {
 public:
  CommandOutcome run(const uplink::RemoteCommand& command, const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    nlohmann::json& seen = seen_[command.id];
    seen = {{"name", command.name}, {"author", command.author}, {"arguments", command.arguments}};
    for (const auto& file : command.files) seen["files"].push_back({file.name, file.content});
    if (command.name == "read-back" && !changed_.wait(lock, stop, [&] { return released_; })) {
      return {CommandOutcome::State::kTryLater, "stopping"};
    }
    if (command.name == "resend") throw InputError("no point {}", command.arguments.at("point"));
    return {CommandOutcome::State::kDone, command.name + " ran"};
  }

  void release() {
    const std::lock_guard lock(mutex_);
    released_ = true;
    changed_.notify_all();
  }

  nlohmann::json seen() {
    const std::lock_guard lock(mutex_);
    return seen_;
  }

 private:
  std::mutex mutex_;
  std::condition_variable_any changed_;
  bool released_ = false;
  nlohmann::json seen_ = nlohmann::json::object();
};

std::string from_hex(const std::string& hex) {
  std::string bytes;
  for (std::size_t i = 0; i < hex.size(); i += 2) {
    bytes += static_cast<char>(std::stoi(hex.substr(i, 2), nullptr, 16));
  }
  return bytes;
}

void play_gateway(const std::vector<std::string>& arguments) {
  MemoryOutbox outbox;
  outbox.replace({.incarnation = {.id = wire::random_number()}});
  Orders orders;
  uplink::Uplink link(uplink::read_settings(TomlSection::load(arguments.at(3))), arguments.at(1),
                      TimeZone::named(arguments.at(2)).value(), outbox,
                      std::bind_front(&Orders::run, &orders));
  for (std::string word; std::cin >> word;) {
    if (word == "record" && std::cin >> word) outbox.push(wire::decode_record(from_hex(word)));
    if (word == "wake") link.wake();
    if (word == "release") orders.release();
    if (word != "status") continue;
    const uplink::Status status = link.status();
    const nlohmann::json report{
        {"connected", status.connected},
        {"error", status.last_error},
        {"acknowledged", status.last_acknowledged.has_value()},
        {"certificate_expires",
         status.certificate_expires.value_or(Instant()).time_since_epoch() / 1s},
        {"bytes", status.bytes_sent + status.bytes_received},
        {"queued", outbox.size()},
        {"commands", orders.seen()}};
    std::cout << report << '\n' << std::flush;
  }
}

}  // namespace
}  // namespace metergate::test

int main(int argc, char** argv) {
  try {
    spdlog::set_default_logger(spdlog::stderr_logger_mt("gateway"));
    metergate::test::play_gateway({argv, argv + argc});
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
