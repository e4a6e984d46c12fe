#include "gateway/exchange/xml80020_writer.hpp"

#include <algorithm>
#include <map>

#include "gateway/base/encoding.hpp"
#include "gateway/base/errors.hpp"
#include "gateway/exchange/xml.hpp"

namespace metergate::exchange {
namespace {

constexpr std::array<std::string_view, 4> kChannelDescriptions{
    "активная энергия, приём", "активная энергия, отдача", "реактивная энергия, приём",
    "реактивная энергия, отдача"};

// A letter that windows-1251 lacks becomes a character reference.
std::string in_windows_1251(std::string_view text) {
  if (auto whole = recode(text, "UTF-8", "WINDOWS-1251")) return *std::move(whole);
  std::string bytes;
  while (!text.empty()) {
    std::size_t size = 1;
    while (size < text.size() && (text[size] & 0xC0) == 0x80) ++size;
    const std::string_view letter = text.substr(0, size);
    text.remove_prefix(size);
    const auto native = static_cast<unsigned char>(letter[0]) < 0x80 && size == 1
                            ? std::string(letter)
                            : recode(letter, "UTF-8", "WINDOWS-1251").value_or("");
    bytes += native;
    if (!native.empty()) continue;
    std::uint32_t code = 0;
    for (const char byte : recode(letter, "UTF-8", "UTF-32BE").value_or("?")) {
      code = code << 8U | static_cast<unsigned char>(byte);
    }
    bytes += fmt::format("&#{};", code == 0xFFFE || code == 0xFFFF ? 0xFFFD : code);
  }
  return bytes;
}

std::string compact_date(Date date) {
  std::string text = format_date(date);
  std::erase(text, '-');
  return text;
}

std::string moscow_clock(Instant time) {
  const LocalTime local = TimeZone::moscow().local(time);
  const auto since_midnight = local - date_of(local);
  return fmt::format("{:02}{:02}", since_midnight / 1h, since_midnight / 1min % 60);
}

// Writes values in order, each rounded so that the running sum stays within half a kWh.
class PeriodWriter {
 public:
  PeriodWriter(Layout80020 layout, Wh carried, std::string& xml)
      : layout_(layout), running_(carried), xml_(xml) {}

  void write_hour(Hour start, const metering::HourValue* hour) {
    const bool fit = hour != nullptr && hour->quality == metering::Quality::kMeasured;
    const auto energy = hour != nullptr ? hour->energy : std::nullopt;
    if (layout_ != Layout80020::kHalfHours) {
      write(start, 60min, energy, fit);
      return;
    }
    write(start, 30min, energy ? std::optional(*energy / 2) : energy, fit);
    write(start + 30min, 30min, energy ? std::optional(*energy - *energy / 2) : energy, fit);
  }

 private:
  std::string value_text(Wh energy) {
    if (layout_ == Layout80020::kRetail) {
      std::string text = format_kwh(energy);
      std::ranges::replace(text, '.', ',');
      return text;
    }
    const std::int64_t before = mul_div(running_, 1, 1000);
    running_ += energy;
    return std::to_string(mul_div(running_, 1, 1000) - before);
  }

  void write(Instant start, std::chrono::minutes length, std::optional<Wh> energy, bool fit) {
    xml_ += fmt::format(
        "        <period start=\"{}\" end=\"{}\"><value status=\"{}\">{}</value></period>\n",
        moscow_clock(start), moscow_clock(start + length), fit ? 0 : 1,
        energy ? value_text(*energy) : "");
  }

  Layout80020 layout_;
  Wh running_;
  std::string& xml_;
};

void write_channel(const Day80020& message, const Point80020& point, Channel channel,
                   std::string& xml) {
  const HourRange day = TimeZone::moscow().hours_of(message.day);
  const HourRange earlier{hours_for_80020(message.day).from, day.from};
  Wh carried = 0;
  std::map<Hour, const metering::HourValue*> hours;
  for (const metering::HourValue& hour : point.hours[channel]) {
    if (hour.energy && earlier.contains(hour.start)) carried += *hour.energy;
    if (hour.energy && day.contains(hour.start)) hours[hour.start] = &hour;
  }
  if (hours.empty() && channel != Channel::kActiveImport) return;
  const auto index = static_cast<std::size_t>(channel);
  xml += fmt::format("      <measuringchannel code=\"0{}\" desc=\"{}\">\n", index + 1,
                     kChannelDescriptions.at(index));
  PeriodWriter periods(message.layout, carried, xml);
  for (Hour hour = day.from; hour < day.to; ++hour) periods.write_hour(hour, hours[hour]);
  xml += "      </measuringchannel>\n";
}

std::string party_elements(const Party& party) {
  return fmt::format("    <inn>{}</inn>\n    <name>{}</name>\n", escape_markup(party.inn),
                     escape_markup(party.name));
}

}  // namespace

HourRange hours_for_80020(Date day) {
  const TimeZone& moscow = TimeZone::moscow();
  return {moscow.start_of(first_day(month_of(day))), moscow.hours_of(day).to};
}

std::string file_name_80020(const Day80020& message) {
  const std::string& inn = message.sender.inn;
  if (inn.empty() || inn.size() > 12 || inn.find_first_not_of("0123456789") != std::string::npos) {
    throw InputError("the sender's INN is \"{}\", but must be up to 12 digits", inn);
  }
  return fmt::format("80020_{}_{}_{}.xml", inn, compact_date(message.day), message.number);
}

std::string write_80020(const Day80020& message) {
  std::string xml = fmt::format(
      "<?xml version=\"1.0\" encoding=\"windows-1251\"?>\n"
      "<message class=\"80020\" version=\"2\" number=\"{}\">\n"
      "  <datetime>\n"
      "    <timestamp>{}{}{:02}</timestamp>\n"
      "    <daylightsavingtime>0</daylightsavingtime>\n"
      "    <day>{}</day>\n"
      "  </datetime>\n"
      "  <sender>\n{}  </sender>\n"
      "  <area timezone=\"1\">\n{}",
      message.number, compact_date(TimeZone::moscow().date(message.created)),
      moscow_clock(message.created), message.created.time_since_epoch().count() % 60,
      compact_date(message.day), party_elements(message.sender),
      party_elements(message.area.inn.empty() ? message.sender : message.area));
  const std::string_view element =
      message.layout == Layout80020::kRetail ? "accountpoint" : "measuringpoint";
  for (const Point80020& point : message.points) {
    xml += fmt::format("    <{} code=\"{}\" name=\"{}\">\n", element, escape_markup(point.code),
                       escape_markup(point.name));
    for (const Channel channel : kChannels) write_channel(message, point, channel, xml);
    xml += fmt::format("    </{}>\n", element);
  }
  return in_windows_1251(xml + "  </area>\n</message>\n");
}

}  // namespace metergate::exchange
