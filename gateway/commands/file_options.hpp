#pragma once

#include "gateway/commands/command.hpp"
#include "gateway/exchange/read_options.hpp"

// The options that settle what a meter's file leaves open.
namespace metergate::commands {

std::vector<Option> with_reading_options(std::vector<Option> options);
exchange::ReadOptions reading_options(const Call& call, const TimeZone& zone);

// Reports how far a step of the call has come.
std::function<void(std::size_t, std::size_t)> progress_of(const Call& call, const char* step);

}  // namespace metergate::commands
