#include "gateway/wire/connection.hpp"

#include <fcntl.h>
#include <linux/tcp.h>
#include <mosquitto.h>
#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <atomic>
#include <system_error>

namespace metergate::wire {
namespace {

constexpr auto kHandshakeTime = 60s;
constexpr unsigned kUnansweredTcpMs = 120'000;
constexpr std::size_t kMostMessagesAtOnce = 1000;
constexpr std::size_t kMostBytesAtOnce = 8 * kMiB;

std::string system_text(int code) { return std::generic_category().message(code); }

// OpenSSL's words, as libmosquitto logs them, turned into what to do about them.
std::string explain_tls(const std::string& log) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kCauses{{
      {"host name verification", "its certificate is for another host name; check broker"},
      {"certificate verify failed",
       "its certificate is not trusted; check ca_file, and the date on this machine"},
      {"certificate expired", "it says that our certificate has expired; enrol again"},
      {"certificate revoked", "it says that our certificate is revoked; enrol again"},
      {"unknown ca", "it does not trust our certificate; check cert_file"},
      {"certificate required", "it wants a certificate; set cert_file and key_file"},
      {"wrong version number", "it does not speak TLS on that port; check broker"},
      {"Unable to load", "cannot load the TLS files; check ca_file, cert_file and key_file"},
  }};
  for (const auto& [sign, cause] : kCauses) {
    if (log.find(sign) != std::string::npos) return std::string(cause);
  }
  return "TLS failed:" + log;
}

}  // namespace

// libmosquitto's handle, and what its callbacks have reported.
struct Connection::Client {
  std::unique_ptr<mosquitto, decltype(&mosquitto_destroy)> handle{nullptr, mosquitto_destroy};
  std::vector<std::string> subscriptions;
  std::size_t granted = 0;
  std::string refusal;
  std::string error_log;
  std::vector<Message> messages;
  std::size_t message_bytes = 0;

  Doorbell dial_ended;
  std::atomic<bool> dialled = false;  // until then, only the dialler touches the rest
  int dial_code = 0;
  int dial_errno = 0;

  static Client& of(void* self) { return *static_cast<Client*>(self); }

  void listen() const {
    mosquitto_connect_callback_set(handle.get(), [](mosquitto* client, void* self, int code) {
      if (code != 0) {
        of(self).refusal = fmt::format("{} Check the certificate and the broker's access rules",
                                       mosquitto_connack_string(code));
        return;
      }
      for (const std::string& topic : of(self).subscriptions) {
        mosquitto_subscribe(client, nullptr, topic.c_str(), 0);
      }
    });
    mosquitto_subscribe_callback_set(
        handle.get(), [](mosquitto*, void* self, int, int count, const int* qos) {
          if (count == 1 && *qos <= 2) {
            ++of(self).granted;
          } else {
            of(self).refusal = "it refuses our subscription; check its access rules";
          }
        });
    mosquitto_message_callback_set(
        handle.get(), [](mosquitto*, void* self, const mosquitto_message* message) {
          const std::string_view payload(static_cast<const char*>(message->payload),
                                         static_cast<std::size_t>(message->payloadlen));
          of(self).messages.push_back({message->topic, std::string(payload)});
          of(self).message_bytes += payload.size();
        });
    mosquitto_log_callback_set(handle.get(),
                               [](mosquitto*, void* self, int level, const char* text) {
                                 if (level == MOSQ_LOG_ERR)
                                   of(self).error_log.append(" ").append(text);
                               });
  }

  // The problem, if there is one.
  std::string use_tls(const Broker& broker) const {
    for (const auto* file : {&broker.ca_file, &broker.cert_file, &broker.key_file}) {
      if (!file->empty() && access(file->c_str(), R_OK) != 0) {
        return fmt::format("cannot read {}: {}", file->string(), last_error());
      }
    }
    const auto name = [](const std::filesystem::path& file) {
      return file.empty() ? nullptr : file.c_str();
    };
    const auto no_passphrase = [](char*, int, int, void*) { return 0; };
    const int code = mosquitto_tls_set(
        handle.get(), name(broker.ca_file), broker.ca_file.empty() ? "/etc/ssl/certs" : nullptr,
        name(broker.cert_file), name(broker.key_file), no_passphrase);
    return code == MOSQ_ERR_SUCCESS ? "" : explain_tls("Unable to load");
  }
};

Connection::Connection(const Broker& broker, const std::string& client_id,
                       std::vector<std::string> subscriptions)
    : url_(broker.url),
      longest_wait_(std::min<std::chrono::milliseconds>(broker.keepalive / 4, 10s)),
      client_(std::make_shared<Client>()) {
  [[maybe_unused]] static const int initialised = mosquitto_lib_init();
  client_->subscriptions = std::move(subscriptions);
  client_->handle.reset(mosquitto_new(client_id.c_str(), true, client_.get()));
  std::string problem = client_->handle ? "" : last_error();
  if (problem.empty() && broker.tls) problem = client_->use_tls(broker);
  if (!problem.empty()) {
    fail(problem);
    return;
  }
  client_->listen();
  mosquitto_int_option(client_->handle.get(), MOSQ_OPT_TCP_NODELAY, 1);
  // Looking a name up can block for minutes on a bad link, and cannot be interrupted.
  dialler_ = std::thread([client = client_, broker] {
    client->dial_code = mosquitto_connect(client->handle.get(), broker.host.c_str(), broker.port,
                                          static_cast<int>(broker.keepalive.count()));
    client->dial_errno = errno;
    client->dialled = true;
    client->dial_ended.ring();
  });
}

Connection::~Connection() {
  if (state_ == State::kUp) mosquitto_disconnect(client_->handle.get());
  if (!dialler_.joinable()) return;
  client_->dial_ended.wait(1s);
  if (client_->dialled) {
    dialler_.join();
  } else {
    dialler_.detach();
  }
}

std::vector<Message> Connection::wait(std::chrono::milliseconds longest, const Doorbell& bell) {
  if (state_ == State::kDown) return {};
  longest = std::clamp(longest, 0ms, longest_wait_);
  if (dialler_.joinable()) {
    await_dial(longest, bell);
    return {};
  }
  mosquitto* handle = client_->handle.get();
  const auto wanted =
      static_cast<short>(POLLIN | POLLRDHUP | (mosquitto_want_write(handle) ? POLLOUT : 0));
  std::array<pollfd, 2> watched{{{mosquitto_socket(handle), wanted, 0}, {bell.fd(), POLLIN, 0}}};
  ::poll(watched.data(), watched.size(), static_cast<int>(longest.count()));
  if (watched[1].revents != 0) bell.silence();
  count_traffic();
  exchange(watched[0].revents);
  count_traffic();

  if (state_ == State::kConnecting) {
    if (client_->granted == client_->subscriptions.size()) {
      state_ = State::kUp;
    } else if ((watched[0].revents & (POLLRDHUP | POLLHUP | POLLERR)) != 0) {
      // The library would go on trying the TLS handshake on a closed socket.
      check(MOSQ_ERR_CONN_LOST, 0);
    } else if (std::chrono::steady_clock::now() > handshake_deadline_) {
      fail("it accepts the connection but does not answer; check the port");
    }
  }
  client_->message_bytes = 0;
  return std::exchange(client_->messages, {});
}

void Connection::await_dial(std::chrono::milliseconds longest, const Doorbell& bell) {
  std::array<pollfd, 2> watched{{{client_->dial_ended.fd(), POLLIN, 0}, {bell.fd(), POLLIN, 0}}};
  ::poll(watched.data(), watched.size(), static_cast<int>(longest.count()));
  bell.silence();
  if (!client_->dialled) return;
  dialler_.join();
  check(client_->dial_code, client_->dial_errno);
  if (state_ == State::kDown) return;
  handshake_deadline_ = std::chrono::steady_clock::now() + kHandshakeTime;
  // A cellular link often dies in silence. Notice it before the next keep-alive would.
  const int socket = mosquitto_socket(client_->handle.get());
  setsockopt(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, &kUnansweredTcpMs, sizeof kUnansweredTcpMs);
  fcntl(socket, F_SETFD, FD_CLOEXEC);
}

void Connection::exchange(short events) {
  mosquitto* handle = client_->handle.get();
  const auto step = [&](auto work) {
    if (state_ == State::kDown) return;
    const int code = work();
    check(code, errno);
  };
  pollfd more{mosquitto_socket(handle), POLLIN, 0};
  for (bool readable = (events & ~POLLOUT) != 0; readable;) {
    step([&] { return mosquitto_loop_read(handle, 1); });
    readable = state_ == State::kUp && client_->messages.size() < kMostMessagesAtOnce &&
               client_->message_bytes < kMostBytesAtOnce && ::poll(&more, 1, 0) > 0;
  }
  if (mosquitto_want_write(handle)) step([&] { return mosquitto_loop_write(handle, 1); });
  step([&] { return mosquitto_loop_misc(handle); });
  step([&] { return mosquitto_socket(handle) < 0 ? MOSQ_ERR_KEEPALIVE : MOSQ_ERR_SUCCESS; });
}

void Connection::publish(const std::string& topic, std::string_view payload) {
  if (state_ != State::kUp) return;
  const int code = mosquitto_publish(client_->handle.get(), nullptr, topic.c_str(),
                                     static_cast<int>(payload.size()), payload.data(), 0, false);
  check(code, errno);
}

void Connection::check(int code, int system_error) {
  if (!client_->refusal.empty()) {
    fail(client_->refusal);
  } else if (code == MOSQ_ERR_SUCCESS) {
    return;
  } else if (!client_->error_log.empty()) {
    fail(explain_tls(client_->error_log));
  } else if (code == MOSQ_ERR_EAI) {
    fail("its name cannot be resolved; check broker, and the DNS");
  } else if (code == MOSQ_ERR_KEEPALIVE) {
    fail("it has stopped answering; check the network");
  } else if (code == MOSQ_ERR_ERRNO && system_error == ECONNREFUSED) {
    fail("connection refused; check that the broker runs, and its port");
  } else if (state_ == State::kConnecting &&
             (code == MOSQ_ERR_CONN_LOST || system_error == ECONNRESET || system_error == EPIPE ||
              system_error == EPROTO)) {
    fail("it closed the connection; check mqtt:// or mqtts://, cert_file and the broker's log");
  } else if (code == MOSQ_ERR_ERRNO) {
    fail(system_text(system_error) + "; check the network");
  } else {
    fail(code == MOSQ_ERR_CONN_LOST ? "the connection was lost" : mosquitto_strerror(code));
  }
}

void Connection::fail(std::string_view cause) {
  state_ = State::kDown;
  error_ = fmt::format("broker {}: {}", url_, cause);
}

void Connection::count_traffic() {
  constexpr std::uint64_t kHeaderBytes = 52;  // IPv4, and TCP with timestamps
  tcp_info info{};
  socklen_t size = sizeof info;
  if (getsockopt(mosquitto_socket(client_->handle.get()), IPPROTO_TCP, TCP_INFO, &info, &size) !=
      0) {
    return;
  }
  // Kernels before 4.19 do not count retransmitted bytes.
  traffic_.sent = std::max<std::uint64_t>(info.tcpi_bytes_sent, info.tcpi_bytes_acked) +
                  kHeaderBytes * info.tcpi_segs_out;
  traffic_.received = info.tcpi_bytes_received + kHeaderBytes * info.tcpi_segs_in;
}

}  // namespace metergate::wire
