#include "gateway/web/routes.hpp"

#include <arpa/inet.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>

#include "gateway/base/files.hpp"
#include "gateway/commands/command.hpp"
#include "gateway/service/passwords.hpp"
#include "gateway/web/api.hpp"

namespace metergate::web {
namespace {

// The login page, and what it loads.
constexpr std::array<std::string_view, 6> kPublicFiles{"login.html",  "login.js",  "dom.js",
                                                       "language.js", "style.css", "icon.svg"};
constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kFileTypes{
    {{".html", "text/html; charset=utf-8"},
     {".js", "text/javascript; charset=utf-8"},
     {".css", "text/css; charset=utf-8"},
     {".svg", "image/svg+xml"}}};

// Any port will do, as an SSH tunnel has its own.
bool names_loopback(std::string host) {
  if (!host.ends_with(']')) host.erase(std::min(host.rfind(':'), host.size()));
  in_addr address{};
  return host == "localhost" || host == "[::1]" ||
         (host.starts_with("127.") && ::inet_pton(AF_INET, host.c_str(), &address) == 1);
}

void require_method(Exchange& exchange, std::string_view method) {
  if (exchange.method() == method || (method == "GET" && exchange.method() == "HEAD")) return;
  exchange.add_header("Allow", method);
  throw Refusal(405, fmt::format("this address takes {}", method));
}

Credentials basic_credentials(const Exchange& exchange) {
  constexpr std::string_view kScheme = "Basic ";
  const std::string header = exchange.header("authorization");
  const std::string pair =
      header.starts_with(kScheme) ? from_base64(header.substr(kScheme.size())) : "";
  const auto colon = pair.find(':');
  if (colon == std::string::npos) throw Refusal(401, "give a user's name and password");
  return {pair.substr(0, colon), pair.substr(colon + 1), exchange.peer()};
}

Json login_json(const Login& login) {
  return {{"user", login.user},
          {"role", commands::kRoleNames(login.role)},
          {"token", login.token},
          {"one_time", login.one_time}};
}

}  // namespace

Routes::Routes(service::Gateway& gateway, const config::Web& settings)
    : gateway_(gateway),
      secure_(!settings.cert_file.empty()),
      public_metrics_(settings.public_metrics),
      // Cookies ignore ports, and tunnels to several gateways share localhost.
      cookie_name_(
          fmt::format("{}metergate-{}", secure_ ? "__Host-" : "", gateway.site()->gateway.id)),
      pages_(shipped_data_dir() / "web"),
      logins_(gateway) {
  if (!std::filesystem::exists(pages_ / "login.html")) {
    throw Failure("{}: the pages are missing; install Metergate again", pages_.string());
  }
}

bool Routes::serve(Exchange& exchange, std::atomic<bool>& busy) {
  const auto refuse = [&](int status, const char* cause) {
    answer_json(exchange, {{"error", cause}, {"status", status}}, status);
  };
  try {
    if (!exchange.read_head()) return false;
    route(exchange, busy);
  } catch (const Refusal& refusal) {
    refuse(refusal.status(), refusal.what());
  } catch (const InputError& error) {
    refuse(400, error.what());
  } catch (const Failure& error) {
    refuse(409, error.what());
  } catch (const std::exception& error) {
    spdlog::error("web console: {}", error.what());
    refuse(500, "the gateway failed; its log says why");
  }
  return true;
}

void Routes::route(Exchange& exchange, std::atomic<bool>& busy) {
  check_origin(exchange);
  const std::string& path = exchange.path();
  if (path == "/metrics") {
    serve_metrics(exchange);
  } else if (path == "/api/login") {
    require_method(exchange, "POST");
    const Json form = read_json(exchange);
    const Login login =
        logins_.log_in({text_in(form, "user"), text_in(form, "password"), exchange.peer()});
    set_cookie(exchange, login.key);
    answer_json(exchange, login_json(login));
  } else if (!path.starts_with("/api/")) {
    serve_file(exchange, login_of(exchange).has_value());
  } else if (const auto login = login_of(exchange)) {
    busy = true;
    serve_user(exchange, *login);
  } else {
    throw Refusal(401, "log in first");
  }
}

void Routes::check_origin(const Exchange& exchange) const {
  const std::string host = exchange.header("host");
  // Without TLS nothing else stops a site whose own name has been pointed at 127.0.0.1.
  if (!secure_ && !names_loopback(host)) throw Refusal(421, "ask for localhost or 127.0.0.1");
  const std::string origin = exchange.header("origin");
  if (!origin.empty() && origin != (secure_ ? "https://" : "http://") + host) {
    throw Refusal(403, "requests from other sites are refused");
  }
}

std::optional<Login> Routes::login_of(const Exchange& exchange) {
  const std::string cookies = "; " + exchange.header("cookie") + ';';
  const std::string mark = "; " + cookie_name_ + '=';
  const auto found = cookies.find(mark);
  if (found == std::string::npos) return std::nullopt;
  const auto start = found + mark.size();
  return logins_.find(cookies.substr(start, cookies.find(';', start) - start));
}

void Routes::set_cookie(Exchange& exchange, const std::string& key) const {
  exchange.add_header("Set-Cookie",
                      fmt::format("{}={}; Path=/; HttpOnly; SameSite=Strict{}{}", cookie_name_, key,
                                  secure_ ? "; Secure" : "", key.empty() ? "; Max-Age=0" : ""));
}

void Routes::serve_file(Exchange& exchange, bool logged_in) const {
  require_method(exchange, "GET");
  const char* front_page = logged_in ? "/index.html" : "/login.html";
  const std::string path = exchange.path() == "/" ? front_page : exchange.path();
  const std::string name = path.starts_with('/') ? path.substr(1) : "";
  if (!logged_in && std::ranges::count(kPublicFiles, name) == 0) throw Refusal(401, "log in first");
  constexpr std::size_t kMostBytes = 40;
  const bool plain = name.size() <= kMostBytes &&
                     name.find_first_not_of("abcdefghijklmnopqrstuvwxyz-.") == std::string::npos;
  for (const auto& [ending, type] : kFileTypes) {
    if (!plain || !name.ends_with(ending) || !std::filesystem::exists(pages_ / name)) continue;
    exchange.answer(200, type, read_file(pages_ / name, kMiB));
    return;
  }
  throw Refusal(404, "there is no such page");
}

void Routes::serve_metrics(Exchange& exchange) {
  require_method(exchange, "GET");
  if (!public_metrics_ && !login_of(exchange)) {
    exchange.add_header("WWW-Authenticate", R"(Basic realm="Metergate", charset="UTF-8")");
    logins_.admit_program(basic_credentials(exchange));
  }
  std::unique_lock turn(scraping_);  // many scrapes at once must not crowd polls out of the store
  const Json result = commands::execute(&gateway_, {.command = "metrics", .user = "web"}).result;
  turn.unlock();
  exchange.answer(200, "text/plain; version=0.0.4; charset=utf-8", text_in(result, "text"));
}

void Routes::serve_user(Exchange& exchange, const Login& login) {
  const std::string& path = exchange.path();
  if (path == "/api/session") {
    require_method(exchange, "GET");
    answer_json(exchange, login_json(login));
    return;
  }
  require_method(exchange, "POST");
  if (service::fingerprint(exchange.header("x-metergate-token")) !=
      service::fingerprint(login.token)) {
    throw Refusal(403, "the request lacks this login's token; reload the page");
  }
  if (path == "/api/run") {
    run_command(gateway_, exchange, login);
  } else if (path == "/api/password") {
    const Json form = read_json(exchange);
    const Login renewed = logins_.change_password(
        login, {login.user, text_in(form, "old"), exchange.peer()}, text_in(form, "password"));
    set_cookie(exchange, renewed.key);
    answer_json(exchange, login_json(renewed));
  } else if (path == "/api/logout") {
    logins_.log_out(login);
    set_cookie(exchange, "");
    answer_json(exchange, Json::object());
  } else {
    throw Refusal(404, "there is no such address");
  }
}

}  // namespace metergate::web
