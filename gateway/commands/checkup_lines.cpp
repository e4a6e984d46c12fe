#include <algorithm>
#include <cmath>

#include "gateway/commands/checkup.hpp"
#include "gateway/service/identity.hpp"

namespace metergate::commands::checkup {
namespace {

using acquisition::BusStatus;
using acquisition::MeterStatus;
using link::Cause;

struct Advice {
  const char* cause;
  const char* next_step;
};

Check advised(std::string name, std::string subject, Verdict verdict, std::string finding,
              Advice advice) {
  return {std::move(name),    std::move(subject), verdict,
          std::move(finding), advice.cause,       advice.next_step};
}

Check check_port(const link::BusSettings& settings, const BusStatus& bus) {
  if (bus.up) return {"port", bus.name, Verdict::kOk, bus.place + " is open"};
  const Advice serial{
      "The adapter is unplugged or has another name, another program holds the port, or this user "
      "may not open it.",
      "Compare device with `ls -l /dev/serial/by-id`, stop any other program on the port, and put "
      "the daemon's user in the port's group."};
  const Advice network{
      "The serial server is off or out of reach, its address is wrong, or another client holds its "
      "only connection.",
      "Check its power and cable, ping it, and compare its address and port with the "
      "configuration."};
  return advised("port", bus.name, Verdict::kFault, bus.diagnosis,
                 settings.transport == link::Transport::kSerial ? serial : network);
}

Check check_echo(const link::BusSettings& settings, const BusStatus& bus, const Survey& facts) {
  const auto answers = [&](const MeterStatus& meter) { return facts.polls.contains(meter.name); };
  if (std::ranges::any_of(bus.meters, answers)) {
    return {"echo", bus.name, Verdict::kOk,
            fmt::format("echo = {} suits the adapter", settings.echo)};
  }
  const auto echoes = [&](const MeterStatus& meter) {
    return facts.new_errors(meter, Cause::kEcho) > 0;
  };
  if (std::ranges::none_of(bus.meters, echoes)) {
    return {"echo", bus.name, Verdict::kSkipped, "nothing answers, so there is no telling"};
  }
  if (settings.echo) {
    return advised("echo", bus.name, Verdict::kFault, "echo = true, but requests do not come back",
                   {"This adapter does not hear its own requests, or A and B are shorted.",
                    "Set echo = false on the bus, then run `metergate config reload`."});
  }
  return advised("echo", bus.name, Verdict::kFault, "each request comes back as an echo",
                 {"The adapter hears its own requests.",
                  "Set echo = true on the bus, then run `metergate config reload`."});
}

Advice advice_on(Cause cause, bool others_answer) {
  switch (cause) {
    case Cause::kChecksum:
    case Cause::kFraming:
      return {"Noise, a wrong speed or parity, two meters at one address, or a second master.",
              "Check the terminators, the shield and the bias resistors; `metergate trace` shows "
              "the frames."};
    case Cause::kLate:
      return {"The meter is slower than the timeout.", "Raise timeout_ms on the bus."};
    case Cause::kRefused:
    case Cause::kBadData:
      return {"Another model is at this address.",
              "Run `metergate scan`, and correct the model or the address."};
    case Cause::kBusy:
      return {"The meter is busy or has failed, or a Modbus gateway cannot reach it.",
              "Look for an error on its display, and disconnect any other program that reads it."};
    case Cause::kAccess:
      return {"The password or the access level is wrong.",
              "Correct password and access_level in its [[meter]] table."};
    case Cause::kPort:
      return {"The port keeps closing.",
              "Check the adapter's cable, and that no other client uses the port."};
    default: break;
  }
  if (others_answer) {
    return {
        "Others on the bus answer, so this meter has no supply, a loose wire, or another address "
        "or speed.",
        "Look at its display and its A and B terminals, then run `metergate scan --bauds all`."};
  }
  return {
      "Nothing on the bus answers: A and B are swapped or cut, the speed or address is wrong, or "
      "the meters have no supply.",
      "Check the supply, swap A and B at the gateway, then run `metergate scan --bauds all "
      "--formats all`."};
}

Check check_meter(const MeterStatus& meter, const BusStatus& bus, const Survey& facts) {
  const bool others_answer = std::ranges::any_of(
      bus.meters, [&](const MeterStatus& one) { return facts.polls.contains(one.name); });
  const Cause cause = facts.commonest_error(meter);
  const auto poll = facts.polls.find(meter.name);
  if (poll == facts.polls.end()) {
    if (!bus.up) return {"meter", meter.name, Verdict::kSkipped, "its port is down"};
    // An echo also causes errors of other kinds, which may outnumber its own.
    if (facts.new_errors(meter, Cause::kEcho) > 0 && !others_answer) {
      return {"meter", meter.name, Verdict::kSkipped, "the echo hides it"};
    }
    return advised(
        "meter", meter.name, Verdict::kFault,
        fmt::format("address {} on {}: {}", meter.address, bus.name,
                    meter.diagnosis.empty() ? "no poll was completed in time" : meter.diagnosis),
        advice_on(cause, others_answer));
  }
  if (!poll->second.energy[Channel::kActiveImport]) {
    return advised(
        "meter", meter.name, Verdict::kFault, "it answers, but gives no active energy",
        {"The model is wrong, or the meter has failed.",
         "Compare `metergate read` with its display, and its model with `metergate scan`."});
  }
  // Refusals are how the gateway learns what a meter lacks, and timeouts may be a past outage.
  const link::Counters& traffic = meter.traffic;
  const std::uint64_t damaged =
      traffic.errors_by(Cause::kChecksum) + traffic.errors_by(Cause::kFraming);
  if (damaged >= 3 && damaged * 20 > traffic.requests) {
    return advised("meter", meter.name, Verdict::kWarning,
                   fmt::format("{} of {} replies were damaged", damaged, traffic.requests),
                   advice_on(Cause::kChecksum, true));
  }
  return {"meter", meter.name, Verdict::kOk,
          fmt::format("answers in {} ms, serial {}", traffic.mean_latency / 1ms,
                      meter.serial.value_or("unknown"))};
}

void check_serial_number(Checks& checks, const config::Meter& meter,
                         const acquisition::Poll& poll) {
  const auto difference = service::serial_difference(meter, poll);
  if (!difference) return;
  checks.push_back(
      advised("serial", meter.name, Verdict::kFault, *difference,
              {"The meter was replaced, or the address is that of another meter.",
               "Check the address; or run `metergate replacement add`, and correct serial."}));
}

std::optional<Check> check_phase(const std::string& meter, std::size_t phase,
                                 analysis::PhaseVerdict verdict, double volts) {
  using enum analysis::PhaseVerdict;
  const auto found = [&](Verdict weight, std::string_view what, Advice advice) {
    return advised("wiring", meter, weight, fmt::format("L{} {}", phase + 1, what), advice);
  };
  switch (verdict) {
    case kNoVoltage:
      return found(Verdict::kFault, "has no voltage",
                   {"The phase is lost, or a fuse or a wire of the voltage circuit is open.",
                    "Measure the voltage at the meter's terminals, and check the fuse."});
    case kCurrentWithoutVoltage:
      return found(Verdict::kFault, "has current but no voltage, so its energy is not counted",
                   {"A fuse, a link of the test block or a wire of the voltage circuit is open.",
                    "Restore the voltage circuit, and enter a meter-fault act for the time."});
    case kOpenCt:
      return found(
          Verdict::kFault, "has no current while the other phases are loaded",
          {"Its CT circuit is open or shorted at the test block, or the phase has no load.",
           "Compare with a clamp meter. Short the CT before touching its wires: an open CT is "
           "dangerous. If the phase is truly idle, set uneven_load = true."});
    case kReversedCt:
      return found(Verdict::kFault, "shows negative power: a reversed CT",
                   {"The CT's secondary wires are swapped, it faces the wrong way, or it is on "
                    "another phase.",
                    "Short the CT at the test block, then swap S1 and S2 (И1, И2). If the site "
                    "generates, set may_export = true."});
    case kLowVoltage:
    case kHighVoltage:
      return found(
          Verdict::kWarning, fmt::format("is at {:.0f} V, over 10% from nominal", volts),
          {"The supply is out of range, or the neutral is loose.",
           "Measure at the terminals and check the neutral; or correct nominal_voltage_v."});
    default: return std::nullopt;
  }
}

void check_phases(Checks& checks, const config::Meter& meter, const Instantaneous& values) {
  const auto verdicts = analysis::judge_wiring(values, meter.wiring);
  const std::size_t before = checks.size();
  for (std::size_t phase = 0; phase < verdicts.size(); ++phase) {
    if (auto check = check_phase(meter.name, phase, verdicts.at(phase),
                                 values.voltage_v.at(phase).value_or(0))) {
      checks.push_back(*std::move(check));
    }
  }
  if (checks.size() > before) return;
  const auto sound = std::ranges::count(verdicts, analysis::PhaseVerdict::kOk);
  checks.push_back(
      sound == values.phases
          ? Check{"wiring", meter.name, Verdict::kOk, "every phase has voltage and load"}
          : Check{"wiring", meter.name, Verdict::kSkipped, "too little load to judge every CT"});
}

Check check_transformers(const config::Site& site, const config::Meter& meter,
                         const acquisition::Poll& poll) {
  const char* mend =
      "Read the transformers' nameplates and correct the wrong side; `metergate replacement add "
      "--same-meter` dates a ratio back.";
  if (const auto difference = service::ratio_difference(meter, poll)) {
    return advised("ratios", meter.name, Verdict::kFault, *difference,
                   {"The transformers were changed, or one side is mistyped.", mend});
  }
  double watts = 0;
  for (const auto& phase : poll.instantaneous.power_w)
    watts += phase.value_or(0) * meter.applied.ratio().approximately();
  for (const config::Point& point : site.points) {
    const auto most = static_cast<double>(point.terms.max_power.value_or(0));
    if (!point.uses(meter.name) || most == 0 || watts <= 2 * most) continue;
    return advised(
        "ratios", meter.name, Verdict::kWarning,
        fmt::format("{:.0f} kW is over twice the maximum power of {}", watts / 1000, point.name),
        {"A ratio is too high or applied twice, or max_power_kw is too low.", mend});
  }
  return {"ratios", meter.name, Verdict::kOk,
          fmt::format("ct {}, vt {}, giving {:.1f} kW", meter.applied.ct.text(),
                      meter.applied.vt.text(), watts / 1000)};
}

Check check_meter_clock(const MeterStatus& meter) {
  if (!meter.clock_drift)
    return {"meter-clock", meter.name, Verdict::kSkipped,
            "it could not be compared with a trusted time"};
  const auto size = std::chrono::abs(*meter.clock_drift);
  std::string finding =
      fmt::format("{} s {}", size.count(), *meter.clock_drift < 0s ? "behind" : "ahead");
  if (size <= 60s) return {"meter-clock", meter.name, Verdict::kOk, finding};
  if (size <= 30min) {
    return advised("meter-clock", meter.name, Verdict::kWarning, finding,
                   {"The meter's clock has drifted, which shifts its stored profile.",
                    "Set its clock, or set correct_clock = true if the model allows it."});
  }
  return advised(
      "meter-clock", meter.name, Verdict::kFault, finding,
      {"The meter keeps another time zone, or its battery is flat.",
       "Check timezone in the configuration, then set the clock with the maker's tool."});
}

}  // namespace

Checks check_lines(const config::Site& site, const Survey& facts) {
  Checks checks;
  for (const BusStatus& bus : facts.buses) {
    // A reload during the survey may have brought buses and meters that `site` lacks.
    const auto settings = std::ranges::find(site.buses, bus.name, &link::BusSettings::name);
    if (settings == site.buses.end()) continue;
    if (bus.meters.empty()) {
      checks.push_back(
          {"port", bus.name, Verdict::kSkipped, "it has no meters, so it is not opened"});
      continue;
    }
    checks.push_back(check_port(*settings, bus));
    if (bus.up && settings->transport != link::Transport::kModbusTcp)
      checks.push_back(check_echo(*settings, bus, facts));
    for (const MeterStatus& live : bus.meters) {
      checks.push_back(check_meter(live, bus, facts));
      const auto meter = std::ranges::find(site.meters, live.name, &config::Meter::name);
      const auto poll = facts.polls.find(live.name);
      if (meter == site.meters.end() || !meter->line || poll == facts.polls.end()) continue;
      check_serial_number(checks, *meter, poll->second);
      check_phases(checks, *meter, poll->second.instantaneous);
      checks.push_back(check_transformers(site, *meter, poll->second));
      if (meter->line->model->has_clock) checks.push_back(check_meter_clock(live));
    }
  }
  return checks;
}

}  // namespace metergate::commands::checkup
