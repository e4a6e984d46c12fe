#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "drivers/link/connection.hpp"
#include "drivers/link/fault.hpp"
#include "drivers/link/request.hpp"
#include "drivers/link/trace.hpp"

namespace metergate::link {

class Receiver;

// Exchanges on one bus, one at a time: the gap, the retries, and the care that no reply is taken
// for another request's.
class Line {
 public:
  Line(BusSettings bus, Port& port, const Clock& clock, Tracer* tracer = nullptr);

  // The whole reply or refusal. A meter that has been answering gets three tries, a silent one
  // gets one. On Modbus TCP the line numbers the transaction.
  Result<Bytes> exchange(const Peer& peer, Request request);

  // Between exchanges: discards what has arrived, and notices or reopens a lost port.
  // Returns when it wants to be called again.
  Uptime tend();

  // For faults that only a driver can see.
  Fault count(const Peer& peer, Fault fault);

  // The bus's settings first, then the model's.
  Peer peer(std::string name, int address, Duration timeout, Duration pause) const;
  // How long the bus is taken by an exchange of so many bytes in all.
  Duration cost(const Peer& peer, std::size_t bytes, Duration turnaround) const;

  void set_speed(Speed speed);
  void release() { connection_.close(); }

  const BusSettings& bus() const { return bus_; }
  const Clock& clock() const { return clock_; }
  const Connection& connection() const { return connection_; }
  bool is_modbus_tcp() const { return bus_.transport == Transport::kModbusTcp; }
  Counters counters(int address) const;
  std::uint64_t discarded_bytes() const { return discarded_bytes_; }
  Duration busy() const { return busy_; }
  bool stopped() const { return stopped_; }  // a stop cut the latest exchange short

 private:
  // A request whose reply has not come, and may yet.
  struct Unanswered {
    int address;
    Bytes frame;
    Shape reply;
    Uptime doubt_ends;  // for the same request sent again
    Uptime expires;
  };
  struct Station {
    Counters counters;
    bool responsive = false;
    bool replies_late = false;
  };

  Result<Bytes> attempt(const Peer& peer, Request& request);
  Result<Bytes> ask(const Peer& peer, Request& request);
  std::optional<Fault> prepare(const Peer& peer);
  std::optional<Fault> await_quiet(Duration silence, Bytes heard = {});
  std::optional<Fault> wait_out(const std::function<bool(const Unanswered&)>& matters);
  Arrival gather(const Peer& peer, const Request& request, Receiver& receiver);
  Fault give_up(const Peer& peer, const Request& request, Fault fault);
  bool may_be_old(const Request& request);
  std::optional<Fault> rule_out_rival(const Request& request, Uptime until);

  bool open();
  Arrival read(Bytes& into, Uptime deadline);
  Fault interruption(Arrival arrival) const;
  void discard(ByteView bytes);
  Duration wire_time(std::size_t bytes) const;
  Station& station(const Peer& peer);
  void note_reply(const Peer& peer);
  bool tracing() const { return tracer_ != nullptr && tracer_->wanted(); }
  void trace(const Peer& peer, Direction direction, std::string bytes, std::string meaning);

  BusSettings bus_;
  Port& port_;
  const Clock& clock_;
  Tracer* tracer_;
  Connection connection_;

  std::map<int, Station> stations_;
  std::vector<Unanswered> unanswered_;
  Bytes strays_;    // discarded bytes, in which a late reply may be completed
  Bytes trailing_;  // what came behind the last reply
  bool just_connected_ = false;
  bool stopped_ = false;
  std::uint16_t transaction_;
  Uptime last_byte_{};
  Uptime quiet_until_{};
  Uptime sent_at_{};
  Uptime reply_due_{};  // the last request's timeout
  Duration latency_{};
  Uptime secret_until_{};
  std::uint64_t discarded_bytes_ = 0;
  Duration busy_{};
};

}  // namespace metergate::link
