#include "gateway/commands/areas.hpp"
#include "gateway/service/site_edit.hpp"

namespace metergate::commands {
namespace {

// A table for site.toml, made of a call's options. The option --poll-s gives the key poll_s.
class NewTable {
 public:
  NewTable(const Call& call, std::string_view kind, const std::string& name)
      : call_(call), text_(fmt::format("[[{}]]\n", kind)) {
    put("name", service::toml_string(name));
  }

  void put(std::string key, const std::string& value) {
    std::ranges::replace(key, '-', '_');
    text_ += fmt::format("{} = {}\n", key, value);
  }

  void copy_texts(std::initializer_list<const char*> options) {
    for (const char* option : options) {
      if (const auto value = call_.text(option)) put(option, service::toml_string(*value));
    }
  }

  void copy_numbers(std::initializer_list<const char*> options) {
    for (const char* option : options) {
      auto value = call_.text(option);
      if (!value) continue;
      if (value->find_first_not_of("0123456789.") != std::string::npos ||
          !parse_decimal(*value, 3)) {
        throw InputError("--{}: \"{}\" is not a number like 17 or 1.5", option, *value);
      }
      // An address is often written 017, which TOML refuses.
      while (value->size() > 1 && value->front() == '0' && (*value)[1] != '.') value->erase(0, 1);
      put(option, *value);
    }
  }

  const std::string& text() const { return text_; }

 private:
  const Call& call_;
  std::string text_;
};

Json append_tables(Call& call, const std::string& tables, Json result) {
  service::append_to_site(call.gateway(), tables);
  call.change([](Ledger&) {});
  return result;
}

std::string point_table(Call& call, const std::string& name, const std::string& meter) {
  const Date today = call.view([](Ledger& ledger) { return ledger.zone().date(ledger.now.time); });
  NewTable point(call, "point", name);
  point.put("meter", service::toml_string(meter));
  point.put("since", format_date(call.date("since").value_or(today)));
  point.copy_numbers({"max-power-kw"});
  point.copy_texts({"rules", "code"});
  return point.text();
}

Json add_meter(Call& call) {
  const std::string name = *call.text("name");
  NewTable meter(call, "meter", name);
  meter.copy_texts({"model", "bus"});
  meter.copy_numbers({"address", "poll-s"});
  meter.copy_texts({"ct", "vt", "serial", "password"});
  if (call.flag("no-point")) {
    for (const char* option : {"point", "since", "max-power-kw", "rules", "code"}) {
      if (call.flag(option)) throw InputError("--{} cannot go with --no-point", option);
    }
    return append_tables(call, meter.text(),
                         {{"meter", name},
                          {"point", nullptr},
                          {"message", fmt::format("Meter {} is added.", name)}});
  }
  const std::string point = call.text("point").value_or(name);
  return append_tables(call, meter.text() + '\n' + point_table(call, point, name),
                       {{"meter", name},
                        {"point", point},
                        {"message", fmt::format("Meter {} and point {} are added.", name, point)}});
}

Json add_bus(Call& call) {
  const std::string name = *call.text("name");
  NewTable bus(call, "bus", name);
  bus.copy_texts({"device", "tcp", "rtu-over-tcp"});
  bus.copy_numbers({"baud"});
  // --format is the console's own option.
  if (const auto format = call.text("line-format"))
    bus.put("format", service::toml_string(*format));
  if (call.flag("echo")) bus.put("echo", "true");
  return append_tables(call, bus.text(),
                       {{"bus", name}, {"message", fmt::format("Bus {} is added.", name)}});
}

Json list_models(Call& call) {
  const auto site = call.site();
  Json list = Json::array();
  for (const std::string& name : site->models.names()) {
    const auto model = site->models.find(name);
    list.push_back({{"name", name},
                    {"title", model->title},
                    {"protocol", meter::kProtocolNames(model->protocol)},
                    {"phases", model->phases},
                    {"values", meter::kSideNames(model->values)},
                    {"profile", model->has_profile()}});
  }
  return {{"models", list}};
}

}  // namespace

std::vector<Command> commissioning_commands() {
  const Option name = Option{"name", "NAME", "Its name"}.required().positional();
  return {
      {"meter add",
       "Add a meter and its point to the configuration",
       Role::kTechnician,
       add_meter,
       {name,
        Option{"model", "MODEL", "See `models`; or manual, or manual-integral"}.required(),
        {"bus", "NAME", "The bus that it is on"},
        {"address", "NUMBER", "Its address there"},
        {"ct", "RATIO", "Current transformers, like 200/5"},
        {"vt", "RATIO", "Voltage transformers, like 10000/100"},
        {"serial", "NUMBER", "The serial number to expect"},
        {"poll-s", "SECONDS", "Between polls; 60 by default"},
        {"password", "TEXT", "Of a Mercury, if it is not the maker's", Option::kSecret},
        {"point", "NAME", "The point's name; by default, the meter's"},
        {"since", "DATE", "When its profile begins; today by default"},
        {"max-power-kw", "KW", "The maximum power in the contract"},
        {"rules", "RULES", "One of " + join(metering::kRulesNames.all())},
        {"code", "CODE", "The point's code in 80020 files"},
        {"no-point", "", "Add only the meter", Option::kFlag}},
       {"feeder-2 --model mercury-234 --bus rs485-1 --address 18",
        "kiosk --model manual --since 2026-01-01"}},
      {"bus add",
       "Add a bus to the configuration",
       Role::kTechnician,
       add_bus,
       {name,
        {"device", "PATH", "A serial port"},
        {"tcp", "HOST:PORT", "Or a Modbus TCP server"},
        {"rtu-over-tcp", "HOST:PORT", "Or a serial server"},
        {"baud", "SPEED", "9600 by default"},
        {"line-format", "FORMAT", "8N1 by default"},
        {"echo", "", "The adapter hears its own requests", Option::kFlag}},
       {"rs485-2 --device /dev/ttyS2 --baud 19200"}},
      {"models", "List the meter models", Role::kViewer, list_models, {}, {""}},
  };
}

}  // namespace metergate::commands
