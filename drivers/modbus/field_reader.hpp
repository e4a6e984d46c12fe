#pragma once

#include <optional>
#include <vector>

#include "drivers/meter/model.hpp"
#include "drivers/meter/values.hpp"
#include "drivers/modbus/client.hpp"
#include "drivers/modbus/decode.hpp"
#include "drivers/modbus/read_plan.hpp"

namespace metergate::modbus {

// Reads a model's fields by the cheapest plan that this meter accepts. A read that it refuses is
// split and stays split; a single field that it refuses is left out until `recheck`.
class FieldReader {
 public:
  FieldReader(Client& client, const meter::Model& model);

  // The reads that hold an energy register. Other fields in them are kept for `read_details`.
  link::Result<Energies> read_energy();
  meter::Details read_details();

  // The meter has just answered, so its silence to the next read is about that read.
  void note_alive() { alive_ = true; }
  void recheck();

 private:
  struct Slot {
    const meter::Field* field;
    bool starts_read = false;
    bool absent = false;
    bool fetched = false;  // in this poll
    int silences = 0;      // in a row, to the read that begins here
  };

  std::optional<link::Fault> fetch(bool energies_only);
  std::optional<link::Fault> fetch(const Read& read);
  bool narrow(const Read& read, const link::Fault& fault);
  bool is_due(const Read& read, bool energies_only) const;
  void keep(const meter::Field& field, WordView words);
  std::string explain(const Read& read, const Words& words) const;
  void replan();

  Client& client_;
  const meter::Model& model_;
  std::vector<Slot> slots_;     // by function and address
  std::vector<Slot*> present_;  // what the plan counts in
  std::vector<Read> plan_;
  bool alive_ = false;
  Energies energy_;
  meter::Details details_;
};

}  // namespace metergate::modbus
