#pragma once

#include <functional>
#include <string>
#include <vector>

#include "gateway/exchange/meter_file.hpp"
#include "gateway/service/ledger.hpp"

namespace metergate::service {

struct Import {
  std::string name;  // of the file
  exchange::MeterFile file;
  bool replace = false;  // the file wins where it conflicts with stored data
  std::function<void(std::size_t done, std::size_t all)> progress;
};

struct Imported {
  std::size_t added = 0;
  std::size_t unchanged = 0;
  std::size_t replaced = 0;
  std::size_t rejected = 0;  // kept, but not used
  std::vector<std::string> notes;
};

// Stores a file's readings. Throws InputError on a conflict; the transaction then undoes the rest.
Imported import_file(Ledger& ledger, const MeterState& meter, const Import& import);

}  // namespace metergate::service
