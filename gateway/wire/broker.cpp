#include "gateway/wire/broker.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/pem.h>

#include <charconv>
#include <memory>

namespace metergate::wire {
namespace {

bool is_loopback(const std::string& host) {
  in_addr v4{};
  in6_addr v6{};
  if (inet_pton(AF_INET, host.c_str(), &v4) == 1) return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
  if (inet_pton(AF_INET6, host.c_str(), &v6) == 1) return IN6_IS_ADDR_LOOPBACK(&v6);
  return host == "localhost";
}

bool is_host(std::string_view host, bool bracketed) {
  return !host.empty() && std::ranges::all_of(host, [&](char c) {
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '.' || c == '-' || c == '_' ||
           (bracketed && c == ':');
  });
}

std::optional<Broker> parse_broker_url(const std::string& url) {
  std::string lower(trim(url));
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  std::string_view rest = lower;
  Broker broker{.url = url, .tls = rest.starts_with("mqtts://")};
  if (!broker.tls && !rest.starts_with("mqtt://")) return std::nullopt;
  rest.remove_prefix(rest.find("//") + 2);
  if (rest.ends_with('/')) rest.remove_suffix(1);

  const bool bracketed = rest.starts_with('[');
  const std::size_t end = std::min(rest.find(bracketed ? ']' : ':'), rest.size());
  if (bracketed && end == rest.size()) return std::nullopt;
  broker.host = bracketed ? rest.substr(1, end - 1) : rest.substr(0, end);
  if (!is_host(broker.host, bracketed)) return std::nullopt;
  rest.remove_prefix(bracketed ? end + 1 : end);

  broker.port = broker.tls ? 8883 : 1883;
  if (rest.empty()) return broker;
  const char* last = rest.data() + rest.size();
  const auto read = std::from_chars(rest.data() + 1, last, broker.port);
  if (rest.front() != ':' || read.ec != std::errc() || read.ptr != last) return std::nullopt;
  return broker.port >= 1 && broker.port <= 65535 ? std::optional(broker) : std::nullopt;
}

std::filesystem::path tls_file(const TomlSection& section, std::string_view key, bool tls) {
  const auto path = section.path(key);
  if (!path) return {};
  if (!tls) section.fail(key, fmt::format("{} has no effect with mqtt://; write mqtts://", key));
  // A technician may read the configuration without the right to look into the key's folder.
  std::error_code hidden;
  if (!std::filesystem::exists(*path, hidden) && !hidden) {
    section.fail(key, fmt::format("{}: there is no file {}", key, path->string()));
  }
  return *path;
}

}  // namespace

std::vector<std::string> broker_keys() {
  return {"broker", "insecure", "ca_file", "cert_file", "key_file", "keepalive_s"};
}

Broker read_broker(const TomlSection& section) {
  auto broker = parse_broker_url(section.required("broker", &TomlSection::text));
  if (!broker) {
    section.fail("broker",
                 "broker must look like \"mqtts://head-end.example:8883\", with no user or path");
  }
  const bool insecure = section.flag("insecure").value_or(false);
  if (!broker->tls && !insecure && !is_loopback(broker->host)) {
    section.fail("broker", fmt::format("mqtt:// would reach {} unencrypted; write mqtts://, or add "
                                       "insecure = true if the network is private",
                                       broker->host));
  }
  broker->ca_file = tls_file(section, "ca_file", broker->tls);
  broker->cert_file = tls_file(section, "cert_file", broker->tls);
  broker->key_file = tls_file(section, "key_file", broker->tls);
  if (broker->cert_file.empty() != broker->key_file.empty()) {
    section.fail_missing(broker->cert_file.empty() ? "cert_file" : "key_file");
  }
  if (const auto seconds = section.integer("keepalive_s", 5, 3600)) {
    broker->keepalive = std::chrono::seconds(*seconds);
  }
  return *broker;
}

std::optional<Instant> certificate_expiry(const Broker& broker) {
  if (broker.cert_file.empty()) return std::nullopt;
  const std::unique_ptr<BIO, decltype(&BIO_free)> file(BIO_new_file(broker.cert_file.c_str(), "r"),
                                                       BIO_free);
  const std::unique_ptr<X509, decltype(&X509_free)> certificate(
      file ? PEM_read_bio_X509(file.get(), nullptr, nullptr, nullptr) : nullptr, X509_free);
  ERR_clear_error();
  std::tm end{};
  if (!certificate || ASN1_TIME_to_tm(X509_get0_notAfter(certificate.get()), &end) != 1) {
    return std::nullopt;
  }
  const std::chrono::sys_days day(std::chrono::year(end.tm_year + 1900) / (end.tm_mon + 1) /
                                  end.tm_mday);
  return day + end.tm_hour * 1h + end.tm_min * 1min + end.tm_sec * 1s;
}

}  // namespace metergate::wire
