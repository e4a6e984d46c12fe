#include <arpa/inet.h>

#include "gateway/config/sections.hpp"

namespace metergate::config {

Web read_web(const TomlSection& section) {
  section.allow({"listen", "cert_file", "key_file", "public_metrics"});
  const std::string listen = section.required("listen", &TomlSection::text);
  const auto colon = std::min(listen.rfind(':'), listen.size());
  Web web{listen.substr(0, colon)};
  if (web.host == "localhost") web.host = "127.0.0.1";
  if (web.host.starts_with('[') && web.host.ends_with(']'))
    web.host = web.host.substr(1, web.host.size() - 2);
  const std::string digits = listen.substr(std::min(colon + 1, listen.size()));
  const auto port = digits.find_first_not_of("0123456789") == std::string::npos
                        ? parse_decimal(digits, 0)
                        : std::nullopt;
  in_addr v4{};
  in6_addr v6{};
  const bool is_v4 = ::inet_pton(AF_INET, web.host.c_str(), &v4) == 1;
  if (port < 1 || port > 65535 || (!is_v4 && ::inet_pton(AF_INET6, web.host.c_str(), &v6) != 1)) {
    section.fail("listen", R"(listen is an IP address and a port, such as "127.0.0.1:8080")");
  }
  web.port = static_cast<int>(*port);
  web.cert_file = section.path("cert_file").value_or("");
  web.key_file = section.path("key_file").value_or("");
  if (web.cert_file.empty() != web.key_file.empty()) {
    section.fail_missing(web.cert_file.empty() ? "cert_file" : "key_file");
  }
  const bool loopback = is_v4 ? web.host.starts_with("127.") : IN6_IS_ADDR_LOOPBACK(&v6);
  if (!loopback && web.cert_file.empty()) {
    section.fail("listen",
                 "off loopback the web console needs TLS; add cert_file and key_file, or listen on "
                 "127.0.0.1");
  }
  web.public_metrics = section.flag("public_metrics").value_or(false);
  return web;
}

}  // namespace metergate::config
