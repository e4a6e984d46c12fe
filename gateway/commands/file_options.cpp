#include "gateway/commands/file_options.hpp"

namespace metergate::commands {

std::vector<Option> with_reading_options(std::vector<Option> options) {
  options.insert(options.end(),
                 {{"code", "CODE", "The point to take from an 80020 file"},
                  {"channel", "CHANNEL", "What a single column of values holds"},
                  {"sheet", "NAME", "The sheet to take from a workbook"},
                  {"timezone", "ZONE",
                   "Of times with no offset; by default the site's, or Moscow time if the command "
                   "needs no site"},
                  {"interval", "MINUTES", "The interval, in place of the smallest step"},
                  {"times", "start|end", "Which end of its interval a time marks"},
                  {"dates", "dmy|mdy", "How to read 01/02/2026"},
                  {"decimal", "point|comma", "How to read 1,234"},
                  {"month", "MONTH", "Of a table that has only day numbers"}});
  return options;
}

std::function<void(std::size_t, std::size_t)> progress_of(const Call& call, const char* step) {
  return [&call, step](std::size_t done, std::size_t all) {
    call.progress({{"step", step}, {"done", done}, {"total", all}});
  };
}

exchange::ReadOptions reading_options(const Call& call, const TimeZone& zone) {
  exchange::ReadOptions options{.zone = zone,
                                .code = call.text("code").value_or(""),
                                .channel = call.choice("channel", kChannelNames),
                                .sheet = call.text("sheet").value_or(""),
                                .times = call.choice("times", exchange::kTimesAreNames),
                                .dates = call.choice("dates", exchange::kDateOrderNames),
                                .decimal = call.choice("decimal", exchange::kDecimalMarkNames),
                                .month = call.month("month"),
                                .progress = progress_of(call, "reading")};
  if (const auto minutes = call.integer("interval", 1, 60))
    options.interval = std::chrono::minutes(*minutes);
  if (const auto name = call.text("timezone")) {
    const auto named = TimeZone::named(*name);
    if (!named) throw InputError("--timezone: \"{}\" is not a time zone like Asia/Omsk", *name);
    options.zone = *named;
  }
  return options;
}

}  // namespace metergate::commands
