#include "gateway/acquisition/scan.hpp"

#include <fmt/core.h>

namespace metergate::acquisition {
namespace {

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted +=
        static_cast<unsigned char>(c) < ' ' ? fmt::format("\\u{:04X}", int{c}) : std::string(1, c);
  }
  return quoted + '"';
}

}  // namespace

ScanProgress Scan::progress() const {
  const std::scoped_lock lock(mutex_);
  return progress_;
}

ScanProgress Scan::wait(std::chrono::milliseconds at_most) const {
  std::unique_lock lock(mutex_);
  finished_.wait_for(lock, at_most, [&] { return progress_.finished; });
  return progress_;
}

void Scan::cancel() {
  const std::scoped_lock lock(mutex_);
  cancelled_ = true;
}

bool Scan::cancelled() const {
  const std::scoped_lock lock(mutex_);
  return cancelled_;
}

void Scan::publish(const ScanProgress& progress) {
  const std::scoped_lock lock(mutex_);
  progress_ = progress;
  if (progress.finished) finished_.notify_all();
}

std::string meter_block(const FoundMeter& found, const link::BusSettings& bus) {
  const std::string name = found.configured_as.empty()
                               ? fmt::format("{}-{}", bus.name, found.address)
                               : found.configured_as;
  std::string block = "[[meter]]";
  if (found.serial) block += "  # serial number " + *found.serial;
  block += fmt::format("\nname = {}\nmodel = {}", toml_string(name),
                       toml_string(found.models.empty() ? "" : found.models.front()));
  if (found.models.empty()) block += "  # it answers, but no model fits: write a model file";
  if (found.models.size() > 1) {
    block += "  # or " + join({found.models.begin() + 1, found.models.end()});
  }
  block += fmt::format("\nbus = {}", toml_string(bus.name));
  if (found.speed != bus.speed) {
    block += fmt::format(R"(  # needs baud = {} and format = "{}")", found.speed.baud,
                         link::kFormatNames(found.speed.format));
  }
  return block + fmt::format("\naddress = {}\n", found.address);
}

}  // namespace metergate::acquisition
