#include "gateway/web/channel.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::web {
namespace {

constexpr std::size_t kBlockBytes = 16384;

[[noreturn]] void refuse_tls_file(const std::filesystem::path& file, std::string_view expected) {
  const char* reason = ERR_reason_error_string(ERR_peek_error());
  ERR_clear_error();
  read_file(file, kMiB);  // says it better if the file cannot be read at all
  throw Failure("{}: not {} ({})", file.string(), expected, reason != nullptr ? reason : "refused");
}

}  // namespace

TlsContext load_tls(const std::filesystem::path& cert_file, const std::filesystem::path& key_file) {
  TlsContext context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX* tls = context.get();
  if (tls == nullptr) throw Failure("OpenSSL cannot start");
  SSL_CTX_set_min_proto_version(tls, TLS1_2_VERSION);
  SSL_CTX_set_options(tls, SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_mode(tls, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER |
                            SSL_MODE_RELEASE_BUFFERS);
  SSL_CTX_set_session_cache_mode(tls, SSL_SESS_CACHE_OFF);
  // Otherwise an encrypted key would have the daemon wait at a prompt.
  SSL_CTX_set_default_passwd_cb(tls, [](char*, int, int, void*) { return 0; });
  if (SSL_CTX_use_certificate_chain_file(tls, cert_file.c_str()) != 1) {
    refuse_tls_file(cert_file, "a PEM certificate");
  }
  if (SSL_CTX_use_PrivateKey_file(tls, key_file.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(tls) != 1) {
    refuse_tls_file(key_file, "the certificate's key, in PEM with no passphrase");
  }
  return context;
}

Channel::Channel(int socket, const TlsContext& tls)
    : socket_(socket), tls_(tls ? SSL_new(tls.get()) : nullptr, SSL_free) {
  if (!tls) return;
  if (!tls_ || SSL_set_fd(tls_.get(), socket) != 1) throw Failure("OpenSSL is out of memory");
  SSL_set_accept_state(tls_.get());  // the handshake is part of the first read
}

bool Channel::wait_to_retry(int status, short events, Deadline deadline) const {
  if (tls_) {
    const int cause = SSL_get_error(tls_.get(), status);
    ERR_clear_error();
    if (cause != SSL_ERROR_WANT_READ && cause != SSL_ERROR_WANT_WRITE) return false;
    events = cause == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
  } else if (status == 0 || (errno != EAGAIN && errno != EINTR)) {
    return false;
  }
  const auto left =
      std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
  pollfd watched{socket_, static_cast<short>(events | POLLRDHUP), 0};
  return left.count() > 0 && ::poll(&watched, 1, static_cast<int>(left.count())) > 0 &&
         (watched.revents & events) != 0;
}

bool Channel::receive(std::string& into, std::size_t most, Deadline deadline) {
  std::array<char, kBlockBytes> block{};
  const std::size_t size = std::min(most, block.size());
  while (std::chrono::steady_clock::now() < deadline) {
    const int count = tls_ ? SSL_read(tls_.get(), block.data(), static_cast<int>(size))
                           : static_cast<int>(::recv(socket_, block.data(), size, 0));
    if (count > 0) {
      into.append(block.data(), static_cast<std::size_t>(count));
      return true;
    }
    if (!wait_to_retry(count, POLLIN, deadline)) break;
  }
  return false;
}

bool Channel::send(std::string_view bytes, Deadline deadline) {
  const std::string joined = has_unsent() ? unsent_.append(bytes) : "";
  if (has_unsent()) bytes = joined;
  while (!bytes.empty()) {
    const std::string_view block = bytes.substr(0, kBlockBytes);
    const int count =
        tls_ ? SSL_write(tls_.get(), block.data(), static_cast<int>(block.size()))
             : static_cast<int>(::send(socket_, block.data(), block.size(), MSG_NOSIGNAL));
    if (count > 0) {
      bytes.remove_prefix(static_cast<std::size_t>(count));
    } else if (!wait_to_retry(count, POLLOUT, deadline)) {
      break;
    }
  }
  unsent_ = bytes;
  return !has_unsent();
}

bool Channel::peer_has_left() const {
  pollfd watched{socket_, POLLRDHUP, 0};
  return ::poll(&watched, 1, 0) > 0;
}

void Channel::finish(Deadline deadline) {
  if (tls_ && SSL_is_init_finished(tls_.get()) == 1) SSL_shutdown(tls_.get());
  tls_.reset();
  ::shutdown(socket_, SHUT_WR);
  for (std::string rest; receive(rest, kBlockBytes, deadline);) rest.clear();
}

}  // namespace metergate::web
