#include "gateway/console/watch.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <sstream>
#include <thread>

#include "gateway/base/files.hpp"
#include "gateway/console/session.hpp"

namespace metergate::console {
namespace {

// Overwrites the screen in place, as clearing it would flicker at a serial line's speed.
std::string screen_of(const std::string& text) {
  winsize size{};
  ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
  const int room = (size.ws_row > 1 ? size.ws_row : 24) - 1;  // a serial line tells no size
  std::string screen = "\033[H";
  std::istringstream lines(text);
  int count = 0;
  for (std::string line; std::getline(lines, line);) {
    // Erasing after a full line would take its last character too.
    if (++count <= room) screen += line + (width_of(line) < kWidth ? "\033[K\n" : "\n");
  }
  if (count > room) screen += fmt::format("{} more lines without --watch. ", count - room);
  return screen + "Ctrl-C ends it. \033[J";
}

// The session ends each time, or it would keep a starting daemon out of the store.
std::string report_once(const Invocation& invocation) {
  const std::string& command = invocation.command->name;
  const Json result = Session(invocation.config).run({command, invocation.arguments}).result;
  return invocation.format == Format::kJson ? service::json_text(result)
                                            : render(command, result, invocation.format);
}

}  // namespace

void write_output(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw Failure("the output cannot be written: {}", last_error());
  }
}

void watch(const Invocation& invocation) {
  const bool redraw = invocation.format == Format::kTable && ::isatty(STDOUT_FILENO) != 0;
  std::string text = report_once(invocation);
  while (true) {
    write_output(redraw ? screen_of(text) : text + '\n');
    std::this_thread::sleep_for(2s);
    try {
      text = report_once(invocation);
    } catch (const std::runtime_error& error) {
      text = invocation.format == Format::kJson ? service::json_text({{"error", error.what()}})
                                                : paragraph(error.what());
    }
  }
}

}  // namespace metergate::console
