#include <spdlog/spdlog.h>
#include <unistd.h>

#include "gateway/base/program.hpp"
#include "gateway/console/completion.hpp"
#include "gateway/console/files.hpp"
#include "gateway/console/help.hpp"
#include "gateway/console/news.hpp"
#include "gateway/console/session.hpp"
#include "gateway/console/watch.hpp"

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

// Years of events would take minutes on a serial line. Scripts get them all.
void shorten_for_people(Invocation& invocation) {
  const std::string& command = invocation.command->name;
  if (invocation.format == Format::kTable && (command == "events" || command == "journal")) {
    invocation.arguments.try_emplace("last", "50");
  }
}

void run_invocation(Invocation invocation) {
  if (invocation.command == nullptr) return write_output(invocation.text);
  const std::string& command = invocation.command->name;
  check_format(command, invocation.format);
  spdlog::set_level(spdlog::level::off);  // events go to the store; stderr is for errors
  if (invocation.arguments.contains("watch")) watch(invocation);
  shorten_for_people(invocation);

  commands::Reply reply = run_command(invocation);
  const auto saved = save_outputs(invocation, reply.files);
  if (!saved.empty()) reply.result["files"] = saved;
  std::string text = render(command, reply.result, invocation.format);
  if (invocation.format == Format::kTable) {
    for (const std::string& path : saved) text += printable(path) + '\n';
  }
  write_output(text);
  if (reply.result.contains("failure")) throw Failure("{}", cell(reply.result["failure"]));
}

// For the completion script: "paths" or "words", then a word on each line.
void print_completion(const Row& words) {
  const Completion found = complete({words.begin() + 1, words.end()});
  std::string text = found.is_path ? "paths\n" : "words\n";
  for (const std::string& word : found.words) text += printable(word) + '\n';
  write_output(text);
}

int run_console(const Row& words) {
  if (words.empty()) {
    std::fputs(overview().c_str(), stderr);
    return 2;
  }
  if (words.front() == "--complete") {
    print_completion(words);
  } else if (words.front() == "--manual") {
    write_output(manual_of_commands());
  } else {
    run_invocation(parse_arguments(words));
  }
  return 0;
}

// On a terminal a long message breaks between words; in a log it stays one line.
int run_with_wrapped_errors(const Row& words) {
  try {
    return run_console(words);
  } catch (const std::runtime_error& error) {
    if (::isatty(STDERR_FILENO) == 0) throw;
    std::fputs(paragraph(std::string("metergate: ") + error.what()).c_str(), stderr);
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}

}  // namespace

int main(int count, char** arguments) {
  return exit_status_of(
      "metergate", [&] { return run_with_wrapped_errors({arguments + 1, arguments + count}); });
}
