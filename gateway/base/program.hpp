#pragma once

#include <cstdio>
#include <exception>

#include "gateway/base/errors.hpp"

namespace metergate {

// Runs a program's body, and turns what it throws into a message and an exit status.
template <class Body>
int exit_status_of(const char* program, Body body) noexcept {
  try {
    return body();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: %s\n", program, error.what());
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}

}  // namespace metergate
