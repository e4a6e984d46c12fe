#include "gateway/commands/support_bundle.hpp"

#include <sys/utsname.h>

#include "gateway/base/files.hpp"
#include "gateway/base/version.hpp"
#include "gateway/commands/command.hpp"
#include "gateway/config/redaction.hpp"
#include "gateway/exchange/zip_archive.hpp"
#include "gateway/store/migrations.hpp"

namespace metergate::commands {
namespace {

// A part that cannot be had says why, as the bundle is wanted most when something is broken.
Json bundled_result(Call& call, const std::string& command,
                    std::map<std::string, std::string> arguments = {}) {
  try {
    return execute(&call.gateway(), {command, std::move(arguments), {}, call.user(), call.role()},
                   [&](const Json& news) { return call.progress(news); })
        .result;
  } catch (const std::exception& error) {
    return {{"error", error.what()}};
  }
}

// The reason for a refusal may quote the faulty line of the configuration.
void drop_quoted_settings(Json& value) {
  if (!value.is_structured()) return;
  const bool refusal =
      value.is_object() && (value.value("kind", "") == "config-refused" ||
                            value.value("finding", "").starts_with("config-refused"));
  for (const char* key : {"detail", "cause", "next_step"}) {
    if (refusal && value.contains(key)) value[key] = "(removed)";
  }
  for (Json& part : value) drop_quoted_settings(part);
}

std::string bundled_configuration(const std::filesystem::path& file) {
  try {
    return config::without_secrets(read_file(file, 4 * kMiB), file);
  } catch (const InputError&) {
    return "# Left out: the file has a mistake, so its secrets cannot be told from the rest.\n"
           "# `metergate config check` names the mistake.\n";
  }
}

std::string bundled_versions() {
  utsname system{};
  ::uname(&system);
  return fmt::format("metergate {}\nstore schema {}\ncompiler {}\nsystem {} {} {}\n", version(),
                     store::schema_version(), __VERSION__, system.sysname, system.release,
                     system.machine);
}

}  // namespace

File support_bundle(Call& call) {
  const auto site = call.site();
  std::vector<std::pair<std::string, std::string>> parts{
      {"versions.txt", bundled_versions()}, {"site.toml", bundled_configuration(site->file)}};
  const auto add = [&](const std::string& name, Json result) {
    drop_quoted_settings(result);
    parts.emplace_back(name + ".json", service::json_text(result, 2) + '\n');
  };
  add("doctor", bundled_result(call, "doctor"));
  add("status", bundled_result(call, "status"));
  add("events", bundled_result(call, "events", {{"last", "2000"}}));
  add("journal", bundled_result(call, "journal", {{"last", "2000"}}));
  Json polls = Json::array();
  for (const config::Meter& meter : site->meters) {
    if (meter.line) polls.push_back(bundled_result(call, "read", {{"meter", meter.name}}));
  }
  add("polls", std::move(polls));
  const Date today = site->gateway.zone.date(service::system_clock().instant());
  return {fmt::format("support-{}-{}.zip", site->gateway.id, format_date(today)),
          exchange::write_zip(parts)};
}

}  // namespace metergate::commands
