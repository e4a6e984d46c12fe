#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "drivers/link/line.hpp"
#include "gateway/acquisition/scan.hpp"

namespace metergate::acquisition {

// Throws InputError.
void check_scan_request(const ScanRequest& request, const link::BusSettings& bus);

// Runs a scan one address a step, so that polls can go in between. It only reads.
class Scanner {
 public:
  Scanner(link::Line& line, std::shared_ptr<Scan> scan, ScanRequest request,
          meter::ModelLibrary models, std::map<int, std::string> configured);
  Scanner(const Scanner&) = delete;
  Scanner& operator=(const Scanner&) = delete;
  ~Scanner();  // ends an unfinished scan, so that nobody waits for it

  void step();
  bool finished() const { return progress_.finished; }

 private:
  struct Pass {
    link::Speed speed;
    meter::Protocol protocol;
  };

  std::optional<link::Fault> try_modbus(FoundMeter& found);
  std::optional<link::Fault> try_mercury(FoundMeter& found);
  link::Peer peer(int address) const;
  void finish(std::string problem);

  link::Line& line_;
  std::shared_ptr<Scan> scan_;
  ScanRequest request_;
  meter::ModelLibrary models_;
  std::map<int, std::string> configured_;
  std::vector<Pass> passes_;
  ScanProgress progress_;
  int garbled_ = 0;
};

}  // namespace metergate::acquisition
