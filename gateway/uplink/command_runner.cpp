#include "gateway/uplink/command_runner.hpp"

#include "gateway/base/errors.hpp"
#include "gateway/wire/commands.hpp"
#include "gateway/wire/records.hpp"

namespace metergate::uplink {
namespace {

constexpr std::size_t kMostQueued = 16;

RemoteCommand from_wire(const pb::Command& in) {
  RemoteCommand command{.id = in.id(),
                        .expires = Instant(std::chrono::seconds(in.expires())),
                        .author = in.author(),
                        .name = in.name()};
  for (const auto& argument : in.arguments()) command.arguments[argument.first] = argument.second;
  for (const auto& file : in.files()) command.files.push_back({file.name(), file.content()});
  return command;
}

}  // namespace

CommandRunner::CommandRunner(CommandHandler handler, std::function<void()> on_answer)
    : handler_(std::move(handler)), on_answer_(std::move(on_answer)) {}

void CommandRunner::submit(const pb::Command& command) {
  using enum CommandOutcome::State;
  if (!wire::is_name(command.id())) return;
  const std::lock_guard lock(mutex_);
  if (const auto flaw = wire::flaw_of(command)) {
    answer(command.id(), {kRefused, *flaw});
  } else if (std::ranges::find(queue_, command.id(), &RemoteCommand::id) != queue_.end()) {
    answer(command.id(), {kTryLater, "the gateway is working on it"});
  } else if (queue_.size() >= kMostQueued) {
    answer(command.id(), {kTryLater, "the gateway is busy with other commands"});
  } else {
    queue_.push_back(from_wire(command));
    if (!thread_.joinable()) {
      thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
    }
    arrived_.notify_one();
  }
}

std::vector<std::string> CommandRunner::take_payloads() {
  const std::lock_guard lock(mutex_);
  return std::exchange(payloads_, {});
}

void CommandRunner::work(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (arrived_.wait(lock, stop, [&] { return !queue_.empty(); }) && !stop.stop_requested()) {
    const RemoteCommand& command = queue_.front();  // adding to a deque moves nothing
    lock.unlock();
    const CommandOutcome outcome = run(command, stop);
    lock.lock();
    answer(command.id, outcome);
    queue_.pop_front();
  }
}

CommandOutcome CommandRunner::run(const RemoteCommand& command, const std::stop_token& stop) const {
  using enum CommandOutcome::State;
  if (!handler_) return {kRefused, "this gateway takes no remote commands"};
  try {
    return handler_(command, stop);
  } catch (const InputError& error) {
    return {kRefused, error.what()};
  } catch (const std::exception& error) {
    return {kTryLater, error.what()};
  }
}

void CommandRunner::answer(const std::string& id, const CommandOutcome& outcome) {
  pb::Up message;
  message.mutable_outcome()->set_id(id);
  message.mutable_outcome()->set_state(static_cast<pb::Outcome::State>(outcome.state));
  message.mutable_outcome()->set_text(wire::fit_text(outcome.text, wire::kMostOutcomeBytes));
  payloads_.push_back(message.SerializeAsString());
  on_answer_();
}

}  // namespace metergate::uplink
