#include "drivers/meter/model.hpp"

#include <cctype>
#include <cmath>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::meter {
namespace {

std::string bare_name(std::string_view name) {
  std::string bare;
  for (const char c : name) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte >= 0x80 || std::isalnum(byte) != 0) bare += static_cast<char>(std::tolower(byte));
  }
  return bare;
}

}  // namespace

MicroWh Model::step_at(MicroWh reading) const {
  if (!float32 || reading <= 0) return resolution;
  const auto unit = static_cast<double>(registers.fields.front().energy_scale);
  const int exponent = std::ilogb(static_cast<double>(reading) / unit);
  return std::max(resolution, static_cast<MicroWh>(std::ceil(std::ldexp(unit, exponent - 23))));
}

ModelLibrary ModelLibrary::load(const std::vector<std::filesystem::path>& drop_in_folders) {
  ModelLibrary library;
  const auto add_folder = [&](const std::filesystem::path& folder) {
    for (const auto& file : files_in(folder, ".toml")) {
      const std::string name = file.stem().string();
      library.models_[name] =
          std::make_shared<const Model>(read_model(TomlSection::load(file), name));
    }
  };
  const auto shipped = shipped_data_dir() / "models";
  add_folder(shipped);
  if (library.models_.empty()) {
    throw Failure("{}: no meter models; the installation is incomplete", shipped.string());
  }
  for (const auto& folder : drop_in_folders) add_folder(folder);
  return library;
}

std::shared_ptr<const Model> ModelLibrary::find(std::string_view name) const {
  if (const auto exact = models_.find(std::string(name)); exact != models_.end()) {
    return exact->second;
  }
  const auto is_it = [bare = bare_name(name)](const std::string& s) {
    return bare_name(s) == bare;
  };
  for (const auto& [known, model] : models_) {
    if (is_it(known)) return model;
  }
  for (const auto& [known, model] : models_) {
    if (std::ranges::any_of(model->aliases, is_it)) return model;
  }
  return nullptr;
}

std::vector<std::string> ModelLibrary::names() const {
  std::vector<std::string> names;
  names.reserve(models_.size());
  for (const auto& entry : models_) names.push_back(entry.first);
  return names;
}

}  // namespace metergate::meter
