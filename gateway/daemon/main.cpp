#include <getopt.h>
#include <malloc.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include "gateway/base/program.hpp"
#include "gateway/base/version.hpp"
#include "gateway/daemon/daemon.hpp"

namespace {

using namespace metergate;

void print_usage(std::FILE* to) {
  fmt::print(to,
             "Polls meters, fills gaps and uploads hourly profiles. It runs in the foreground\n"
             "and logs to stderr. SIGTERM stops it; SIGHUP reloads the configuration.\n\n"
             "Usage: metergated [OPTIONS]\n\n"
             "Options:\n"
             "  -c, --config FILE  The site's configuration; {} by default\n"
             "  -h, --help         Print this help\n"
             "      --version      Print the version\n",
             config::kDefaultFile);
}

int run_daemon(const char* config_file) {
  // With an arena for each thread, 32 buses would double the resident memory.
  ::mallopt(M_ARENA_MAX, 1);
  spdlog::set_default_logger(spdlog::stderr_logger_mt("metergated"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S%z %l: %v");
  metergate::daemon::Signals signals;
  metergate::daemon::Daemon(std::make_shared<const config::Site>(config::load_site(config_file)),
                            signals)
      .run();
  return 0;
}

int run_arguments(int count, char** arguments) {
  const std::array<option, 4> options{{{"config", required_argument, nullptr, 'c'},
                                       {"help", no_argument, nullptr, 'h'},
                                       {"version", no_argument, nullptr, 'v'},
                                       {}}};
  const char* config_file = config::kDefaultFile;
  for (int letter = 0;
       (letter = ::getopt_long(count, arguments, "c:h", options.data(), nullptr)) != -1;) {
    switch (letter) {
      case 'c': config_file = optarg; break;
      case 'h': print_usage(stdout); return 0;
      case 'v': fmt::print("metergated {}\n", version()); return 0;
      default: print_usage(stderr); return 2;
    }
  }
  if (optind < count)
    throw InputError("unexpected \"{}\"; name the file with --config", arguments[optind]);
  return run_daemon(config_file);
}

}  // namespace

int main(int count, char** arguments) {
  return exit_status_of("metergated", [&] { return run_arguments(count, arguments); });
}
