#include <spdlog/spdlog.h>

#include "gateway/base/files.hpp"
#include "gateway/base/program.hpp"
#include "gateway/console/files.hpp"
#include "gateway/console/news.hpp"
#include "gateway/console/session.hpp"

namespace {

using namespace metergate;
using namespace metergate::console;

commands::Reply run_command(const Invocation& invocation) {
  News news(invocation.format);
  return Session(invocation.config)
      .run({invocation.command->name, invocation.arguments, read_inputs(invocation)},
           [&](const Json& one) {
             news.show(one);
             return true;
           });
}

int run_console(int count, const char* const* arguments) {
  const auto invocation = parse_arguments(count, arguments);
  if (!invocation) return 0;
  const std::string& command = invocation->command->name;
  check_format(command, invocation->format);
  spdlog::set_level(spdlog::level::off);  // events go to the store; stderr is for errors

  commands::Reply reply = run_command(*invocation);
  const auto saved = save_outputs(*invocation, reply.files);
  if (!saved.empty()) reply.result["files"] = saved;
  std::string text = render(command, reply.result, invocation->format);
  if (invocation->format == Format::kTable) {
    for (const std::string& path : saved) text += printable(path) + '\n';
  }
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw Failure("the output cannot be written: {}", last_error());
  }
  if (reply.result.contains("failure")) throw Failure("{}", cell(reply.result["failure"]));
  return 0;
}

}  // namespace

int main(int count, char** arguments) {
  return exit_status_of("metergate", [&] { return run_console(count, arguments); });
}
