#include "gateway/base/units.hpp"

namespace metergate {

Wh to_primary(MicroWh shown, Ratio ratio) {
  return mul_div(shown, ratio.numerator(), mul_div(ratio.denominator(), kMicroWhPerWh, 1));
}

}  // namespace metergate
