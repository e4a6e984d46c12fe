#include "gateway/commands/billing_options.hpp"

#include "gateway/exchange/prices_file.hpp"

namespace metergate::commands {
namespace {

// A browser sends a file under its bare name.
const File* sent_file(const std::vector<File>& files, const std::string& name) {
  auto found = std::ranges::find(files, name, &File::name);
  if (found == files.end()) {
    found = std::ranges::find(files, std::filesystem::path(name).filename().string(), &File::name);
  }
  return found == files.end() ? nullptr : &*found;
}

}  // namespace

Option contract_option() { return {"contract", "NAME", "The contract"}; }
Option period_option() { return {"period", "MONTH", "The month, as in 2026-04"}; }
Option prices_option() {
  return {"prices", "FILE", "A price list to use in place of the stored one", Option::kInputFile};
}

std::optional<billing::Prices> given_prices(Call& call, const std::string& option) {
  const std::vector<File>& files = call.files();
  if (files.empty() && call.text(option))
    throw InputError("the price list was named, but not sent");
  if (files.empty()) return std::nullopt;
  const File* named = sent_file(files, call.text(option).value_or(""));
  const File& list = named != nullptr ? *named : files.front();
  return exchange::read_prices(list.content, list.name, call.site()->gateway.zone,
                               [&](const std::string& name) {
                                 const File* file = sent_file(files, name);
                                 if (file == nullptr)
                                   throw InputError("{} was not sent with the price list", name);
                                 return file->content;
                               });
}

}  // namespace metergate::commands
