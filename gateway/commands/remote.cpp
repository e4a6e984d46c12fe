#include "gateway/commands/remote.hpp"

#include "gateway/commands/command.hpp"

namespace metergate::commands {
namespace {

using State = uplink::CommandOutcome::State;

struct RemoteKind {
  std::string_view name;
  const char* command;
  const char* file_option;
  bool waits_for_bus;  // it cannot run inside a transaction, and is harmless if repeated
};

// The centre may ask for these and no others.
constexpr std::array kRemoteKinds{
    RemoteKind{"read-now", "read", nullptr, true},
    RemoteKind{"read-back", "read-back", nullptr, true},
    RemoteKind{"resend", "resend", nullptr, false},
    RemoteKind{"act add", "act add", nullptr, false},
    RemoteKind{"calendar import", "calendar import", "file", false},
    RemoteKind{"prices add", "prices add", "file", false},
};

Request request_of(const uplink::RemoteCommand& order, const RemoteKind& kind) {
  Request request{kind.command, order.arguments, {}, "centre: " + order.author, Role::kTechnician};
  for (const auto& file : order.files) request.files.push_back({file.name, file.content});
  if (kind.file_option != nullptr && !order.files.empty()) {
    request.arguments[kind.file_option] = order.files.front().name;
  }
  if (kind.name == "read-now") request.arguments["now"] = "";
  return request;
}

store::RemoteAnswer attempt(service::Gateway& gateway, const uplink::RemoteCommand& order,
                            const RemoteKind* kind, const std::stop_token& stop) {
  if (kind == nullptr)
    return {false, fmt::format("this gateway has no command \"{}\"", order.name)};
  try {
    const Json result = execute(&gateway, request_of(order, *kind), [&](const Json&) {
                          return !stop.stop_requested();
                        }).result;
    return {true, result.contains("message") ? result["message"].get<std::string>()
                                             : service::json_text(result)};
  } catch (const store::StoreError&) {
    throw;
  } catch (const InputError& error) {
    return {false, error.what()};
  } catch (const Failure& error) {
    if (stop.stop_requested()) throw;
    return {false, error.what()};
  }
}

uplink::CommandOutcome outcome_of(const store::RemoteAnswer& answer) {
  return {answer.succeeded ? State::kDone : State::kRefused, answer.text};
}

}  // namespace

uplink::CommandOutcome run_remote(service::Gateway& gateway, const uplink::RemoteCommand& order,
                                  const std::stop_token& stop) {
  const auto settled =
      gateway.transact([&](Ledger& ledger) -> std::optional<uplink::CommandOutcome> {
        if (const auto answer = ledger.store.journal.answer_to(order.id))
          return outcome_of(*answer);
        if (!ledger.now.trusted) return {{State::kTryLater, "the gateway's clock is not trusted"}};
        if (ledger.now.time >= order.expires)
          return {{State::kExpired, "it expired before it arrived"}};
        return std::nullopt;
      });
  if (settled) return *settled;

  const auto* found = std::ranges::find(kRemoteKinds, order.name, &RemoteKind::name);
  const RemoteKind* kind = found == kRemoteKinds.end() ? nullptr : found;
  std::optional<store::RemoteAnswer> answer;
  if (kind != nullptr && kind->waits_for_bus) answer = attempt(gateway, order, kind, stop);
  // The change and the note that it has run are one transaction.
  return gateway.transact([&](Ledger& ledger) {
    if (!answer) answer = attempt(gateway, order, kind, stop);
    ledger.store.journal.add_answer(order.id, ledger.now.time, *answer);
    ledger.store.journal.add({ledger.now.time, "centre: " + order.author, "remote command",
                              fmt::format("{} ({}): {}", order.name, order.id,
                                          answer->succeeded ? "done" : answer->text)});
    return outcome_of(*answer);
  });
}

}  // namespace metergate::commands
