#include "gateway/console/news.hpp"

#include <fmt/core.h>
#include <unistd.h>

namespace metergate::console {

News::~News() {
  if (line_open_) std::fputs("\r\033[K", stderr);
}

void News::show(const Json& news) {
  if (news.contains("frame")) return show_frame(news["frame"]);
  if (!news.contains("total")) return;
  const bool terminal = ::isatty(STDERR_FILENO) != 0;
  const auto now = std::chrono::steady_clock::now();
  if (now - shown_ < (terminal ? 300ms : 2000ms)) return;
  shown_ = now;
  const auto percent =
      100 * news["done"].get<std::uint64_t>() / std::max<std::uint64_t>(1, news["total"]);
  std::string line = fmt::format("{:3}% {}", percent, printable(cell(news["step"])));
  if (news.contains("found")) line += fmt::format(", {} found", cell(news["found"]));
  if (terminal) line = wrapped(line, kWidth - 1).front();  // a second line could not be erased
  line_open_ = terminal;
  fmt::print(stderr, "{}", terminal ? "\r\033[K" + line : line + '\n');
}

void News::show_frame(const Json& frame) const {
  if (format_ == Format::kJson) {
    fmt::print("{}\n", service::json_text(frame));
  } else {
    const std::string who =
        cell(frame["meter"]).empty() ? cell(frame["bus"]) : cell(frame["meter"]);
    fmt::print("{}{}",
               paragraph(fmt::format("{} {} {}: {}", cell(frame["time"]), who,
                                     cell(frame["direction"]), cell(frame["meaning"]))),
               paragraph(cell(frame["hex"]), 4));
  }
  std::fflush(stdout);
}

}  // namespace metergate::console
