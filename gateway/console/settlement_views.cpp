#include "gateway/console/view.hpp"
#include "gateway/exchange/billing_json.hpp"
#include "gateway/exchange/billing_text.hpp"

namespace metergate::console {
namespace {

std::string settled_month_text(const Json& result) {
  const TimeZone zone = TimeZone::named(cell(result["timezone"])).value_or(TimeZone::moscow());
  std::string text =
      exchange::as_text(exchange::report_from_json(service::json_text(result)), zone) + '\n';
  for (const Json& remark : result["remarks"]) text += paragraph(cell(remark));
  for (const Json& correction : result["corrections"]) {
    const Json& document = correction["document"];
    text += '\n' + cell(correction["text"]) + '\n' +
            paragraph(fmt::format(
                "The correction is document {0}, made on {1} by {2}; --number {0} shows it whole.",
                cell(document["number"]), cell(document["time"]), cell(document["author"])));
  }
  if (const Json& pending = result["pending_correction"]; !pending.is_null()) {
    text += '\n' + cell(pending["text"]) + '\n' +
            paragraph("This correction is not issued yet; --close issues it.");
  }
  return text;
}

std::string settlements_text(const Json& result) {
  std::string text = result["settlements"].empty()
                         ? paragraph("No settlement is stored.")
                         : table(rows_of(result["settlements"], {"contract", "period", "number",
                                                                 "kind", "volume_kwh", "cost"}));
  if (result["prices"].empty()) return text;
  return text + "\nPrice lists\n" +
         table(rows_of(result["prices"], {"period", "contract", "time", "author"}));
}

}  // namespace

std::vector<View> settlement_views() {
  return {
      {"settle", "", {}, settled_month_text},
      {"settlements",
       "settlements",
       {"contract", "period", "number", "kind", "volume_kwh", "cost", "time", "author"},
       settlements_text},
  };
}

}  // namespace metergate::console
