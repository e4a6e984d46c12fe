#include "gateway/web/api.hpp"

#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <mutex>

#include "gateway/base/files.hpp"
#include "gateway/commands/command.hpp"

namespace metergate::web {
namespace {

constexpr std::size_t kMostJsonBytes = 16384;
constexpr int kMostJsonDepth = 4;
constexpr std::size_t kMostUploadBytes = 32 * kMiB;
constexpr std::string_view kJsonLines = "application/x-ndjson";

// A new command stays off the network until it is listed here. Accounts, backups and whatever
// names a path on the gateway are for the local console.
constexpr auto kWebCommands = std::to_array<std::string_view>(
    {"status",          "read",          "events",     "journal",     "doctor",       "profile",
     "explain",         "gaps",          "act add",    "act list",    "act withdraw", "import",
     "calendar import", "calendar list", "settle",     "settlements", "compare",      "prices add",
     "export 80020",    "export table",  "export act", "scan",        "read-back",    "resend",
     "models",          "meter add",     "bus add"});

std::string to_base64(std::string_view bytes) {
  std::string text((bytes.size() + 2) / 3 * 4, '\0');
  EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                  reinterpret_cast<const unsigned char*>(bytes.data()),
                  static_cast<int>(bytes.size()));
  return text;
}

bool names_serial_port(const std::string& path) {
  return (path.starts_with("/dev/tty") || path.starts_with("/dev/serial/") ||
          path.starts_with("/dev/metergate/")) &&
         path.find("..") == std::string::npos;
}

Json part_of(const Json& order, const char* key, const Json& empty) {
  if (!order.contains(key)) return empty;
  if (order[key].type() != empty.type()) {
    throw Refusal(400, fmt::format("\"{}\" must be an {}", key, empty.type_name()));
  }
  return order[key];
}

commands::Request request_in(const Json& order, const Login& login) {
  commands::Request request{text_in(order, "command"), {}, {}, "web: " + login.user, login.role};
  if (std::ranges::count(kWebCommands, request.command) == 0) {
    throw Refusal(404, "the web console has no such command");
  }
  // The command checks this too, but only after its files have been taken in.
  if (login.role < commands::find_command(request.command).role) {
    throw Refusal(403, fmt::format("only a technician may run {}", request.command));
  }
  const Json arguments = part_of(order, "arguments", Json::object());
  for (const auto& entry : arguments.items()) {
    request.arguments[entry.key()] = text_in(arguments, entry.key().c_str());
  }
  if (request.arguments.contains("device") && !names_serial_port(request.arguments["device"])) {
    throw Refusal(
        400, "from the web console a port is /dev/tty..., /dev/metergate/... or /dev/serial/...");
  }
  return request;
}

std::vector<commands::File> read_files(Exchange& exchange, const Json& order) {
  std::vector<commands::File> files;
  for (const Json& file : part_of(order, "files", Json::array())) {
    if (!file.contains("size") || !file["size"].is_number_unsigned() ||
        file["size"].get<std::uint64_t>() > exchange.unread_bytes()) {
      throw Refusal(400, "each file needs its name and its true size");
    }
    files.push_back({text_in(file, "name"), exchange.read(file["size"].get<std::size_t>())});
  }
  if (exchange.unread_bytes() > 0) throw Refusal(400, "the request is longer than its files");
  return files;
}

}  // namespace

Json read_json(Exchange& exchange) {
  // A form on another site cannot send this type.
  const std::string type = exchange.header("content-type");
  if (!type.starts_with("application/json")) throw Refusal(415, "send application/json");
  const auto limit_depth = [](int depth, Json::parse_event_t, Json&) {
    if (depth > kMostJsonDepth) throw Refusal(400, "the JSON is nested too deeply");
    return true;
  };
  Json value = Json::parse(exchange.read_line(kMostJsonBytes), limit_depth, false);
  if (!value.is_object()) throw Refusal(400, "the body must begin with a JSON object on one line");
  return value;
}

std::string text_in(const Json& object, const char* key) {
  if (!object.contains(key)) return {};
  if (!object[key].is_string()) throw Refusal(400, fmt::format("\"{}\" must be a string", key));
  return object[key].get<std::string>();
}

void answer_json(Exchange& exchange, const Json& value, int status) {
  exchange.answer(status, "application/json", service::json_text(value) + '\n');
}

std::string from_base64(std::string_view text) {
  std::string bytes(text.size(), '\0');
  const int size = EVP_DecodeBlock(reinterpret_cast<unsigned char*>(bytes.data()),
                                   reinterpret_cast<const unsigned char*>(text.data()),
                                   static_cast<int>(text.size()));
  const auto padding = static_cast<int>(std::ranges::count(text, '='));
  bytes.resize(static_cast<std::size_t>(std::max(0, size - padding)));
  return bytes;
}

void run_command(service::Gateway& gateway, Exchange& exchange, const Login& login) {
  if (exchange.unread_bytes() > kMostUploadBytes) {
    throw Refusal(
        413, fmt::format("a request is at most {} MiB; split the file, or use the command line",
                         kMostUploadBytes / kMiB));
  }
  const Json order = read_json(exchange);
  commands::Request request = request_in(order, login);

  static std::mutex uploading;
  std::unique_lock large(uploading, std::defer_lock);
  if (exchange.unread_bytes() > kMiB / 4 && !large.try_lock()) {
    throw Refusal(503, "another large file is being taken in; try again");
  }
  request.files = read_files(exchange, order);

  const bool wants_news = exchange.header("accept") == kJsonLines;
  commands::Reply reply = commands::execute(&gateway, std::move(request), [&](const Json& news) {
    if (news.is_null() || !wants_news) return exchange.is_client_there();
    return exchange.offer(kJsonLines, service::json_text({{"progress", news}}) + '\n');
  });
  Json answer{{"result", std::move(reply.result)}, {"files", Json::array()}};
  for (const commands::File& file : reply.files) {
    answer["files"].push_back({{"name", file.name}, {"base64", to_base64(file.content)}});
  }
  answer_json(exchange, answer);
}

}  // namespace metergate::web
