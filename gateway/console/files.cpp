#include "gateway/console/files.hpp"

#include "gateway/exchange/prices_file.hpp"
#include "gateway/exchange/read_options.hpp"

namespace metergate::console {
namespace {

// They follow the price list, under the names by which it knows them.
void add_files_of_price_list(std::vector<commands::File>& files) {
  const std::filesystem::path list = files.back().name;
  for (const std::string& name : exchange::files_of_price_list(files.back().content, list)) {
    files.push_back({name, read_file(list.parent_path() / name, exchange::kMostFileBytes)});
  }
}

}  // namespace

std::vector<commands::File> read_inputs(const Invocation& invocation) {
  std::vector<commands::File> files;
  for (const commands::Option& option : invocation.command->options) {
    const auto path = invocation.arguments.find(option.name);
    if (option.kind != commands::Option::kInputFile || path == invocation.arguments.end()) continue;
    files.push_back({path->second, read_file(path->second, exchange::kMostFileBytes)});
    if (option.name == "prices" || invocation.command->name == "prices add") {
      add_files_of_price_list(files);
    }
  }
  return files;
}

std::vector<std::string> save_outputs(const Invocation& invocation,
                                      const std::vector<commands::File>& files) {
  std::filesystem::path target = ".";
  bool is_file = false;
  for (const commands::Option& option : invocation.command->options) {
    const auto path = invocation.arguments.find(option.name);
    if (option.kind != commands::Option::kOutput || path == invocation.arguments.end()) continue;
    target = path->second;
    is_file = option.value == "FILE" && !std::filesystem::is_directory(target);
  }
  std::vector<std::string> saved;
  for (const commands::File& file : files) {
    if (!is_file) std::filesystem::create_directories(target);
    saved.push_back(is_file ? target : target / std::filesystem::path(file.name).filename());
    write_atomically(saved.back(), file.content);
  }
  return saved;
}

}  // namespace metergate::console
