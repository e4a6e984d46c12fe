#include "gateway/web/exchange.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <cctype>
#include <utility>

namespace metergate::web {
namespace {

namespace http = boost::beast::http;

constexpr std::size_t kMostHeadBytes = 8192;
constexpr std::chrono::seconds kPatience{10};
constexpr std::uint64_t kLeastBytesPerSecond = 8192;

Deadline deadline_for(std::uint64_t bytes) {
  constexpr std::uint64_t kMostSeconds = 3600;
  return std::chrono::steady_clock::now() + kPatience +
         std::chrono::seconds(std::min(bytes / kLeastBytesPerSecond, kMostSeconds));
}

std::string chunk_of(std::string_view bytes) {
  return bytes.empty() ? "" : fmt::format("{:x}\r\n{}\r\n", bytes.size(), bytes);
}

}  // namespace

bool Exchange::read_head() {
  const Deadline deadline = deadline_for(0);
  while (received_.find("\r\n\r\n") == std::string::npos) {
    if (received_.size() >= kMostHeadBytes) throw Refusal(431, "the headers are over 8 KiB");
    if (!channel_.receive(received_, kMostHeadBytes - received_.size(), deadline)) return false;
  }
  http::request_parser<http::empty_body> parser;
  parser.body_limit(UINT64_MAX);
  boost::beast::error_code error;
  received_.erase(0, parser.put(boost::asio::buffer(received_), error));
  if (error || !parser.is_header_done()) throw Refusal(400, "this is not an HTTP request");
  for (const auto& field : parser.get()) {
    std::string name(field.name_string());
    for (char& c : name) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    std::string& value = headers_[name];
    value.append(value.empty() ? "" : ", ").append(field.value().data(), field.value().size());
  }
  if (headers_.contains("transfer-encoding")) throw Refusal(411, "a body needs Content-Length");
  method_ = std::string(parser.get().method_string());
  path_ = std::string(parser.get().target());
  path_.erase(std::min(path_.find('?'), path_.size()));
  unread_ = parser.content_length().value_or(0);
  body_deadline_ = deadline_for(unread_);
  keep_alive_ = parser.get().version() == 11 && parser.keep_alive();
  return true;
}

std::string Exchange::header(const std::string& name) const {
  const auto found = headers_.find(name);
  return found == headers_.end() ? "" : found->second;
}

void Exchange::receive_body(std::string& into, std::size_t most) {
  if (headers_.erase("expect") > 0) channel_.send("HTTP/1.1 100 Continue\r\n\r\n", deadline_for(0));
  if (!channel_.receive(into, most, std::min(body_deadline_, deadline_for(0)))) {
    throw Refusal(408, "the request stopped short, or came too slowly");
  }
}

std::string Exchange::read(std::size_t count) {
  if (count > unread_) throw Refusal(400, "the request is shorter than it says");
  std::string part = received_.substr(0, count);
  received_.erase(0, count);
  part.reserve(count);
  while (part.size() < count) receive_body(part, count - part.size());
  unread_ -= count;
  return part;
}

std::string Exchange::read_line(std::size_t most) {
  const auto within = static_cast<std::size_t>(std::min<std::uint64_t>(most, unread_));
  while (received_.size() < within && received_.find('\n') == std::string::npos) {
    receive_body(received_, within - received_.size());
  }
  const std::size_t end = received_.find('\n');
  if (end < within) return read(end + 1);
  if (unread_ > most) throw Refusal(413, fmt::format("the request is over {} KiB", most / 1024));
  return read(within);
}

void Exchange::add_header(std::string_view name, std::string_view value) {
  added_headers_ += fmt::format("{}: {}\r\n", name, value);
}

std::string Exchange::head(int status, std::string_view type, std::string_view framing) const {
  return fmt::format(
      "HTTP/1.1 {} {}\r\nContent-Type: {}\r\n{}\r\nConnection: {}\r\n"
      "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; "
      "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
      "frame-ancestors 'none'; require-trusted-types-for 'script'\r\n"
      "Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n"
      "Referrer-Policy: same-origin\r\nCross-Origin-Resource-Policy: same-origin\r\n{}\r\n",
      status, std::string(http::obsolete_reason(static_cast<http::status>(status))), type, framing,
      keeps_connection() ? "keep-alive" : "close", added_headers_);
}

bool Exchange::offer(std::string_view type, std::string_view part) {
  const Deadline now = std::chrono::steady_clock::now();
  if (!std::exchange(in_parts_, true))
    channel_.send(head(200, type, "Transfer-Encoding: chunked"), now);
  if (channel_.send("", now)) channel_.send(chunk_of(part), now);
  return is_client_there();
}

void Exchange::answer(int status, std::string_view type, std::string_view body) {
  const Deadline deadline = deadline_for(body.size());
  const bool sent =
      in_parts_ ? channel_.send(chunk_of(body) + "0\r\n\r\n", deadline)
                : channel_.send(head(status, type, fmt::format("Content-Length: {}", body.size())),
                                deadline) &&
                      (method_ == "HEAD" || channel_.send(body, deadline));
  keep_alive_ = keep_alive_ && sent;
}

}  // namespace metergate::web
