#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace metergate {

// What a person gave us is wrong: a setting, a file, an argument. Programs exit with status 2.
class InputError : public std::runtime_error {
 public:
  template <class... Args>
  explicit InputError(fmt::format_string<Args...> text, Args&&... args)
      : std::runtime_error(fmt::format(text, std::forward<Args>(args)...)) {}
};

// The request was sound but could not be carried out. Programs exit with status 1.
class Failure : public std::runtime_error {
 public:
  template <class... Args>
  explicit Failure(fmt::format_string<Args...> text, Args&&... args)
      : std::runtime_error(fmt::format(text, std::forward<Args>(args)...)) {}
};

}  // namespace metergate
