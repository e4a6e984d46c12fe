#include "gateway/exchange/xml80020_reader.hpp"

#include <set>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/interval_set.hpp"
#include "gateway/exchange/numbers.hpp"
#include "gateway/exchange/stamps.hpp"
#include "gateway/exchange/xml.hpp"

namespace metergate::exchange {
namespace {

// A flow between two parties has their codes in place of its own.
std::string code_of(pugi::xml_node point) {
  const std::string_view code = attribute_of(point, "code");
  if (!code.empty()) return std::string(code);
  return fmt::format("{}-{}", attribute_of(point, "codefrom"), attribute_of(point, "codeto"));
}

void collect_points(pugi::xml_node parent, std::vector<pugi::xml_node>& points) {
  for (const pugi::xml_node node : parent) {
    if (!child_named(node, "measuringchannel").empty() || !child_named(node, "period").empty()) {
      points.push_back(node);
    } else {
      collect_points(node, points);
    }
  }
}

std::string list_points(const std::vector<pugi::xml_node>& points) {
  constexpr std::size_t kMostListed = 40;
  std::string list;
  for (std::size_t i = 0; i < std::min(points.size(), kMostListed); ++i) {
    list +=
        fmt::format("\n  {} {}", code_of(points[i]), in_quotes(attribute_of(points[i], "name")));
  }
  if (points.size() > kMostListed)
    list += fmt::format("\n  and {} more", points.size() - kMostListed);
  return list;
}

class Message80020 {
 public:
  Message80020(std::string text, const std::string& name, const ReadOptions& options)
      : xml_(std::move(text), name), options_(options), values_(name) {}

  MeterFile read() {
    const std::string_view kind = attribute_of(xml_.root(), "class");
    if (!is_named(xml_.root(), "message") || !(kind.starts_with("80020") || kind == "80040")) {
      xml_.fail(xml_.root(),
                R"(this XML is not a <message class="80020"> or "80040"; a table must )"
                "be saved as XLSX or CSV");
    }
    MeterFile file{.format = kind == "80040" ? FileFormat::k80040 : FileFormat::k80020};
    read_day();
    for (const pugi::xml_node point : chosen_points(file)) {
      read_periods(point, options_.channel.value_or(Channel::kActiveImport));
      for (const pugi::xml_node channel : children_named(point, "measuringchannel")) {
        read_periods(channel, channel_of(channel));
      }
    }
    values_.move_to(file, true);
    if (unfit_ > 0) {
      file.notes.push_back(
          fmt::format("{} value(s) with status 1, not fit for billing, are left out.", unfit_));
    }
    return file;
  }

 private:
  void read_day() {
    const pugi::xml_node node = child_named(child_named(xml_.root(), "datetime"), "day");
    const auto stamp = parse_stamp(trim(node.text().get()));
    if (!stamp || !stamp->date) {
      xml_.fail(node.empty() ? xml_.root() : node, "<datetime> needs a <day> such as 20260302");
    }
    day_ = *stamp->date;
  }

  std::vector<pugi::xml_node> chosen_points(MeterFile& file) const {
    std::vector<pugi::xml_node> points;
    collect_points(xml_.root(), points);
    if (points.empty()) xml_.fail(xml_.root(), "the message has no point with periods");
    std::vector<pugi::xml_node> chosen;
    std::set<std::string> codes;
    for (const pugi::xml_node point : points) {
      const bool has_own_code = points.size() == 1 || !attribute_of(point, "code").empty();
      if (options_.code.empty() ? !has_own_code : code_of(point) != options_.code) continue;
      chosen.push_back(point);
      codes.insert(code_of(point));
    }
    if (codes.size() != 1) {
      xml_.fail(xml_.root(),
                (options_.code.empty() ? "the message has several points"
                                       : "no point has the code " + in_quotes(options_.code)) +
                    "; give --code with one of:" + list_points(points));
    }
    file.notes.push_back(fmt::format("Point {} {}, {} in Moscow time.", *codes.begin(),
                                     in_quotes(attribute_of(chosen[0], "name")),
                                     format_date(day_)));
    return chosen;
  }

  Channel channel_of(pugi::xml_node node) const {
    const std::string_view code = attribute_of(node, "code");
    const int number = parse_count(code).value_or(0);
    if (number < 1 || number > 4) {
      xml_.fail(node, fmt::format("channel {} is not one of 01 to 04", in_quotes(code)));
    }
    return kChannels[static_cast<std::size_t>(number - 1)];
  }

  std::chrono::minutes clock_of(pugi::xml_node period, std::string_view name) const {
    const std::string_view text = attribute_of(period, name);
    const auto number = parse_count(text);
    if (text.size() != 4 || !number || *number % 100 > 59 || *number > 2400) {
      xml_.fail(period, fmt::format("{}={} is not a time such as 0930", name, in_quotes(text)));
    }
    return std::chrono::minutes(*number / 100 * 60 + *number % 100);
  }

  std::optional<MicroWh> value_of(pugi::xml_node period) {
    const pugi::xml_node node = child_named(period, "value");
    const std::string_view status = attribute_of(node, "status");
    if (status == "1") ++unfit_;
    const std::string_view text = trim(node.text().get());
    if (status == "1" || text.empty()) return std::nullopt;
    if (!status.empty() && status != "0") {
      xml_.fail(node, fmt::format("status {} is neither 0 nor 1", in_quotes(status)));
    }
    const auto value = parse_number(text, 9);
    if (!value)
      xml_.fail(node, fmt::format("{} is not a number, or is too large", in_quotes(text)));
    return value;
  }

  void read_periods(pugi::xml_node parent, Channel channel) {
    std::set<LocalTime> repeated;
    for (const pugi::xml_node period : children_named(parent, "period")) {
      const auto start = clock_of(period, "start");
      const auto length = (clock_of(period, "end") - start + 24h) % 24h;
      const auto found = TimeZone::moscow().instants(day_ + start);
      const bool again = found.size() > 1 && !repeated.insert(day_ + start).second;
      const auto value = value_of(period);
      if (!value || (found.empty() && value == 0)) continue;
      if (found.empty() || start == 24h) xml_.fail(period, "this day has no such time in Moscow");
      values_.add({again ? found[1] : found[0], length, *value, xml_.line(period), channel});
    }
  }

  XmlFile xml_;
  const ReadOptions& options_;
  IntervalSet values_;
  Date day_;
  int unfit_ = 0;
};

}  // namespace

MeterFile read_80020(std::string text, const std::string& name, const ReadOptions& options) {
  return Message80020(std::move(text), name, options).read();
}

}  // namespace metergate::exchange
