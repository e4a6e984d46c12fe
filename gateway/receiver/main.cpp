#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <functional>
#include <iostream>
#include <thread>

#include "gateway/base/version.hpp"
#include "gateway/metering/acts.hpp"
#include "gateway/receiver/archive.hpp"
#include "gateway/receiver/remote.hpp"
#include "gateway/receiver/server.hpp"
#include "gateway/receiver/views.hpp"

namespace metergate::receiver {
namespace {

constexpr std::string_view kExamples = R"(With no command it receives, until SIGTERM. Examples:
  metergate-receiver gateways
  metergate-receiver profile --gateway ps-north --point shop \
      --from 2026-03-01 --to 2026-04-01 --format csv
  metergate-receiver read-now --gateway ps-north --meter feeder-1 --wait 60
A time with no offset is the gateway's. --from is inclusive, --to exclusive.)";

void receive_until_signal(const Config& config) {
  static std::atomic<bool> stop = false;
  static const wire::Doorbell bell;
  for (const int number : {SIGTERM, SIGINT}) {
    std::signal(number, [](int) {
      stop = true;
      bell.ring();
    });
  }
  std::signal(SIGHUP, SIG_IGN);
  serve(config, stop, bell);
}

std::string help_for(const std::string& option) {
  if (option == "kind") return join(metering::kActKindNames.all());
  if (option == "meter" || option == "point") return fmt::format("The {}'s name", option);
  return option == "to" ? "The end, which is left out" : "A date or a time";
}

class CommandLine {
 public:
  CommandLine() {
    app_.fallthrough();
    app_.require_subcommand(0, 1);
    app_.footer(std::string(kExamples));
    app_.set_version_flag("--version", std::string(version()));
    app_.add_option("--config", config_file_, "The configuration")->capture_default_str();
    app_.add_option("--format", format_, "The form of the output")
        ->check(CLI::IsMember(kFormatNames.all()));
    add_hour_views();
    add_other_views();
    add_export();
    add_remote_commands();
  }

  int run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? 0 : 2;
    }
    config_ = read_config(TomlSection::load(config_file_));
    if (!action_) {
      receive_until_signal(config_);
      return 0;
    }
    if (!config_.sqlite_file.empty() && !std::filesystem::exists(config_.sqlite_file)) {
      throw Failure("there is no database {} yet; start the receiver first",
                    config_.sqlite_file.string());
    }
    action_(*open_database(config_));
    if (!std::cout.flush()) throw Failure("cannot write the output");
    return 0;
  }

 private:
  using Action = std::function<void(Database&)>;

  CLI::App& add(CLI::App& parent, const std::string& name, const std::string& help, Action action) {
    CLI::App& command = *parent.add_subcommand(name, help)->footer("");
    command.add_option("--gateway", request_.gateway, "The gateway's id")->required();
    command.callback([this, action = std::move(action)] { action_ = action; });
    return command;
  }

  CLI::App& add_group(const std::string& name, const std::string& help) {
    return *app_.add_subcommand(name, help)->require_subcommand(1);
  }

  Action showing(Listing (*view)(Database&, const Request&)) {
    return [this, view](Database& db) { print(view(db, request_)); };
  }

  Action showing(Listing (*view)(Database&, const Request&, Instant)) {
    return [this, view](Database& db) { print(view(db, request_, wall_clock())); };
  }

  void print(const Listing& listing) const {
    std::cout << listing.render(*kFormatNames.parse(format_));
  }

  void add_range(CLI::App& command) {
    command.add_option("--from", request_.from, "A date or a time");
    command.add_option("--to", request_.to, "The end, which is left out");
  }

  void add_hour_views() {
    for (CLI::App* command :
         {&add(app_, "profile", "A point's hours", showing(show_profile)),
          &add(app_, "revisions", "Every revision of a point's hours", showing(show_revisions))}) {
      command->add_option("--point", request_.point, "The point's name")->required();
      add_range(*command);
      command->add_option("--channel", request_.channel, join(kChannelNames.all()));
    }
    CLI::App& totals = add(app_, "totals", "Daily totals", showing(show_totals));
    totals.add_option("--point", request_.point, "Only this point");
    add_range(totals);
  }

  void add_other_views() {
    CLI::App& gateways =
        add(app_, "gateways", "Last contact, completeness and open faults", showing(show_gateways));
    gateways.get_option("--gateway")->required(false);
    add_range(gateways);

    CLI::App& events = add(app_, "events", "A gateway's events", showing(show_events));
    add_range(events);
    events.add_flag("--open", request_.only_open, "Only those that have not cleared");

    CLI::App& settlements = add(app_, "settlements", "Settled months", [this](Database& db) {
      if (report_) {
        std::cout << settlement_report(db, request_);
      } else {
        print(show_settlements(db, request_));
      }
    });
    auto* contract = settlements.add_option("--contract", request_.contract, "Only this contract");
    auto* period = settlements.add_option("--period", request_.period, "Only this month: 2026-04");
    settlements.add_flag("--report", report_, "The latest one in full, as JSON")
        ->needs(contract, period);

    add(app_, "commands", "The journal of remote commands", showing(show_commands))
        .add_option("--id", request_.id, "Only this command");
  }

  void add_export() {
    CLI::App& command =
        add(add_group("export", "export 80020: a day for a head-end system"), "80020",
            "Write a gateway's day as XML 80020", [this](Database& db) {
              print(export_80020(db, config_.exports,
                                 {request_.gateway, request_.point, day_, folder_}, wall_clock()));
            });
    command.add_option("--day", day_, "The date, in Moscow time")->required();
    command.add_option("--out", folder_, "The folder for the file")->required();
    command.add_option("--point", request_.point, "Only this point");
  }

  CLI::App& add_remote(CLI::App& parent, const std::string& word, const std::string& help,
                       const std::vector<std::string>& required) {
    const std::string name = &parent == &app_ ? word : parent.get_name() + " " + word;
    CLI::App& command = add(parent, word, help, [this, name](Database& db) { send(db, name); });
    for (const std::string& option : required) {
      command.add_option("--" + option, order_.arguments[option], help_for(option))->required();
    }
    command.add_option("--author", order_.author, "Who orders it; by default, your login");
    command.add_option("--expires", order_.expires, "A span such as 12h, or a time")
        ->capture_default_str();
    command.add_option("--wait", wait_s_, "Seconds to wait for the outcome")
        ->check(CLI::Range(0, 86400));
    return command;
  }

  void add_remote_commands() {
    add_remote(app_, "read-now", "Have a gateway read a meter now", {"meter"});
    add_remote(app_, "resend", "Have it send a range again", {"point", "from", "to"});
    add_remote(app_, "read-back", "Have it read a range from the meter", {"meter", "from", "to"});
    CLI::App& act = add_remote(add_group("act", "act add: enter an act on a gateway"), "add",
                               "Enter an act on a gateway", {"point", "kind", "at"});
    act.add_option("--until", order_.arguments["until"], "When it ends");
    act.add_option("--document", order_.arguments["document"], "The document's number");
    act.add_option("--reading", order_.arguments["reading"], "The kWh that the meter showed");
    add_remote(add_group("calendar", "calendar import: deliver a production calendar"), "import",
               "Deliver a production calendar", {})
        .add_option("FILE", order_.file)
        ->required();
    add_remote(add_group("prices", "prices add: deliver a month's prices"), "add",
               "Deliver a price file, with the files that it names", {})
        .add_option("FILE", order_.file)
        ->required();
  }

  void send(Database& db, const std::string& name) {
    order_.name = name;
    order_.gateway = request_.gateway;
    const TimeZone zone = find_gateway(db, request_.gateway).zone();
    request_.id = queue_command(db, check_order(order_, zone, wall_clock()), wall_clock());
    const auto state = [&] {
      const auto journal = command_journal(db, request_.gateway, wall_clock());
      return std::ranges::find(journal, request_.id, &JournalEntry::id)->state;
    };
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(wait_s_);
    while (std::chrono::steady_clock::now() < deadline && state() == "waiting") {
      std::this_thread::sleep_for(200ms);
    }
    const std::string outcome = state();
    print(show_commands(db, request_, wall_clock()));
    if (wait_s_ == 0 || outcome == "done") return;
    if (outcome == "waiting") throw Failure("no outcome yet; the command goes on waiting");
    throw Failure("the command was not carried out: {}", outcome);
  }

  CLI::App app_{"The central end of Metergate's uplink.", "metergate-receiver"};
  std::string config_file_ = "/etc/metergate/receiver.toml";
  std::string format_ = "table";
  Config config_;
  Request request_;
  std::string day_;
  std::string folder_;
  TypedOrder order_;
  bool report_ = false;
  int wait_s_ = 0;
  Action action_;
};

}  // namespace
}  // namespace metergate::receiver

int main(int argc, char** argv) {
  try {
    spdlog::set_default_logger(spdlog::stderr_logger_mt("receiver"));
    spdlog::set_pattern("%Y-%m-%d %T %l: %v");
    return metergate::receiver::CommandLine().run(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << "metergate-receiver: " << error.what() << "\n";
    return dynamic_cast<const metergate::InputError*>(&error) != nullptr ? 2 : 1;
  }
}
