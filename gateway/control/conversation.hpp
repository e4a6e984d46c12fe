#pragma once

#include <functional>

#include "gateway/commands/request.hpp"

// One command over the socket. The client sends a JSON frame and a frame for each file; the daemon
// answers with frames of news, then with the result and its files, or with an error.
namespace metergate::control {

using Executor = std::function<commands::Reply(commands::Request, commands::Progress)>;

// The client's side. Throws what the command threw.
commands::Reply ask(int socket, const commands::Request& request,
                    const commands::Progress& progress);

// The daemon's side. The user and the role are the kernel's word, never the peer's.
void answer(int socket, const std::string& user, commands::Role role, const Executor& execute);
void refuse(int socket, const std::string& why);

}  // namespace metergate::control
