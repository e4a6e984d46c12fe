#include "gateway/service/settlement_chores.hpp"

namespace metergate::service {

void SettlementChores::run(Gateway& /*gateway*/) {}

}  // namespace metergate::service
