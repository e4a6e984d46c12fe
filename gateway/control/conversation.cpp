#include "gateway/control/conversation.hpp"

#include "gateway/base/errors.hpp"
#include "gateway/commands/command.hpp"
#include "gateway/control/socket.hpp"
#include "gateway/exchange/read_options.hpp"

namespace metergate::control {
namespace {

using commands::File;
using commands::Json;

constexpr auto kClientPatience = 30s;
constexpr std::size_t kMostHeaderBytes = 65536;
constexpr std::size_t kMostFiles = 32;
constexpr std::size_t kMostViewerBytes = 2 * kMiB;  // ample for a month's prices
constexpr int kMostDepth = 8;

bool send_with_files(FrameStream& stream, Json header, const std::vector<File>& files) {
  header["files"] = Json::array();
  for (const File& file : files) header["files"].push_back(file.name);
  return stream.send(service::json_text(header)) &&
         std::ranges::all_of(files, [&](const File& file) { return stream.send(file.content); });
}

std::optional<std::vector<File>> receive_files(FrameStream& stream, const Json& header,
                                               std::size_t most_bytes) {
  std::vector<File> files;
  for (const Json& name : header.at("files")) {
    auto content = stream.receive(most_bytes);
    if (!content) return std::nullopt;
    most_bytes -= content->size();
    files.push_back({name.get<std::string>(), *std::move(content)});
  }
  return files;
}

std::optional<commands::Request> receive_request(FrameStream& stream, const std::string& user,
                                                 commands::Role role) {
  const auto frame = stream.receive(kMostHeaderBytes);
  if (!frame) return std::nullopt;
  const Json header = Json::parse(*frame, [](int depth, Json::parse_event_t, Json&) {
    if (depth > kMostDepth) throw InputError("the request is nested too deeply");
    return true;
  });
  if (header.at("files").size() > kMostFiles) throw InputError("more than {} files", kMostFiles);
  // Before any file is taken into memory.
  const commands::Command& command =
      commands::find_command(header.at("command").get<std::string>());
  if (role < command.role)
    throw Failure("{} is a viewer; only a technician may run {}", user, command.name);
  if (command.standalone)
    throw InputError("{} runs in the console, not in the daemon", command.name);
  const std::size_t most =
      role == commands::Role::kViewer ? kMostViewerBytes : exchange::kMostFileBytes;
  auto files = receive_files(stream, header, most);
  if (!files) {
    throw InputError("the files are cut short, or larger than a {}'s {} MiB",
                     commands::kRoleNames(role), most / kMiB);
  }
  return commands::Request{command.name, header.at("arguments"), *std::move(files), user, role};
}

void send_error(FrameStream& stream, const char* kind, const char* text) {
  stream.send(service::json_text({{"error", text}, {"kind", kind}}));
}

}  // namespace

commands::Reply ask(int socket, const commands::Request& request,
                    const commands::Progress& progress) {
  FrameStream stream(socket);
  // If this fails, the daemon's reason may still be waiting to be read.
  send_with_files(stream, {{"command", request.command}, {"arguments", request.arguments}},
                  request.files);
  while (const auto frame = stream.receive(SIZE_MAX)) {
    Json message = Json::parse(*frame);
    if (message.contains("news")) {
      if (progress) progress(message["news"]);
      continue;
    }
    if (message.contains("error")) {
      const auto text = message["error"].get<std::string>();
      if (message["kind"] == "input") throw InputError("{}", text);
      throw Failure("{}", text);
    }
    auto files = receive_files(stream, message, SIZE_MAX);
    if (!files) break;
    return {std::move(message["result"]), *std::move(files)};
  }
  throw Failure(
      "the daemon went away before it answered; see its log. A change is either whole or "
      "absent: `metergate journal` tells which");
}

void answer(int socket, const std::string& user, commands::Role role, const Executor& execute) {
  FrameStream stream(socket, kClientPatience);
  const auto progress = [&](const Json& news) {
    // News may be lost on a slow client; the store must not wait for one.
    if (!news.is_null() && stream.can_send_at_once())
      stream.send(service::json_text({{"news", news}}));
    return !stream.peer_has_gone();
  };
  try {
    auto request = receive_request(stream, user, role);
    if (!request) return;
    commands::Reply reply = execute(*std::move(request), progress);
    send_with_files(stream, {{"result", std::move(reply.result)}}, reply.files);
  } catch (const InputError& error) {
    send_error(stream, "input", error.what());
  } catch (const std::exception& error) {
    send_error(stream, "failure", error.what());
  }
}

void refuse(int socket, const std::string& why) {
  FrameStream stream(socket, 1s);
  send_error(stream, "failure", why.c_str());
}

}  // namespace metergate::control
