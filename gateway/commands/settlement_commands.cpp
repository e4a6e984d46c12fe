#include "gateway/commands/areas.hpp"
#include "gateway/commands/billing_options.hpp"
#include "gateway/commands/settle.hpp"
#include "gateway/exchange/billing_json.hpp"
#include "gateway/exchange/billing_text.hpp"
#include "gateway/service/frozen_months.hpp"
#include "gateway/service/point_month.hpp"
#include "gateway/service/settling.hpp"

namespace metergate::commands {
namespace {

template <class Document, class... Zone>
Json document_with_text(const Document& document, const Zone&... zone) {
  Json result = exchange::as_json(document, zone...);
  result["text"] = exchange::as_text(document, zone...);
  return result;
}

Json add_prices(Call& call) {
  const billing::Prices prices = given_prices(call, "file").value();
  const std::string content = service::json_text(exchange::as_json(prices));
  const std::string only = call.text("contract").value_or("");
  return call.change([&](Ledger& ledger) {
    if (call.flag("contract")) ledger.site->contract(only);
    store::Settlements settlements = service::settlements_in(ledger);
    settlements.add_price_list({0, prices.period, only, ledger.now.time, call.user()}, content);
    std::string message =
        fmt::format("The prices of {} are stored for {}.", format_month(prices.period),
                    only.empty() ? "every contract with none of its own" : only);
    for (const config::Contract& contract : ledger.site->contracts) {
      if ((only.empty() || only == contract.name) &&
          settlements.in_force(contract.name, prices.period)) {
        message += fmt::format(
            " {} has closed that month: `settle` shows any correction that is due.", contract.name);
      }
    }
    return Json{{"period", format_month(prices.period)}, {"message", message}};
  });
}

Json compare_prices(Call& call) {
  const auto given = given_prices(call);
  const Month period = *call.month("period");
  return call.view([&](Ledger& ledger) {
    const auto input = service::billed_input(ledger, *call.text("contract"), period);
    const auto& prices = given ? given : input.prices;
    if (!prices) {
      throw InputError("there are no prices for {}; give --prices, or use `metergate prices add`",
                       format_month(period));
    }
    const billing::Comparison comparison = billing::compare_categories(input, {&*prices, 1});
    Json result = document_with_text(comparison);
    if (!comparison.cheapest) result["failure"] = "no category has all that its cost needs";
    return result;
  });
}

Json advance_payment(Call& call) {
  const auto given = given_prices(call);
  const std::string contract = *call.text("contract");
  const Month period = *call.month("period");
  return call.view([&](Ledger& ledger) {
    auto previous = service::billed_input(ledger, contract, period - std::chrono::months(1));
    previous.prices = given ? given : service::latest_prices(ledger, contract, previous.period);
    if (!previous.prices) previous.prices = service::latest_prices(ledger, contract, period);
    return document_with_text(billing::advance_after(std::move(previous)));
  });
}

Json supply_continuity(Call& call) {
  return call.view([&](Ledger& ledger) {
    const config::Contract& contract = ledger.site->contract(*call.text("contract"));
    const TimeZone& zone = ledger.zone();
    const int year = static_cast<int>(
        call.integer("year", 1971, 2198).value_or(int(zone.month(ledger.now.time).year())));
    // With the months on either side, so that an outage over the new year is seen whole.
    const HourRange hours{zone.hours_of(std::chrono::year(year - 1) / 12).from,
                          zone.hours_of(std::chrono::year(year + 1) / 1).to};
    std::map<std::string, std::vector<billing::Outage>> outages;
    for (const std::string& name : contract.points) {
      outages[name] = billing::outages_in(
          service::hour_values(ledger, ledger.point(name), Channel::kActiveImport, hours));
    }
    return document_with_text(billing::check_continuity(contract, year, zone, outages), zone);
  });
}

Json list_settlements(Call& call) {
  const auto only = call.text("contract");
  const auto period = call.month("period");
  return call.view([&](Ledger& ledger) {
    const store::Settlements settlements = service::settlements_in(ledger);
    Json result{
        {"settlements", Json::array()}, {"contracts", Json::array()}, {"prices", Json::array()}};
    for (const store::SettlementRow& row : settlements.list()) {
      if (only.value_or(row.contract) != row.contract || period.value_or(row.period) != row.period)
        continue;
      result["settlements"].push_back(settlement_json(row, ledger.zone()));
    }
    // A contract that has left the configuration keeps its settlements.
    if (only && result["settlements"].empty()) ledger.site->contract(*only);
    for (const config::Contract& contract : ledger.site->contracts) {
      result["contracts"].push_back({{"name", contract.name},
                                     {"price_category", contract.price_category},
                                     {"points", contract.points}});
    }
    for (const store::PriceListRow& row : settlements.price_lists()) {
      result["prices"].push_back({{"period", format_month(row.period)},
                                  {"contract", row.contract.empty() ? Json() : Json(row.contract)},
                                  {"time", ledger.zone().format(row.time)},
                                  {"author", row.author}});
    }
    return result;
  });
}

}  // namespace

std::vector<Command> settlement_commands() {
  const Option contract = contract_option().required();
  const Option period = period_option().required();
  return {
      settle_command(),
      {"settlements",
       "List stored settlements, contracts and price lists",
       Role::kViewer,
       list_settlements,
       {contract_option(), period_option()},
       {"", "--contract c-17"}},
      {"prices add",
       "Store a month's prices",
       Role::kTechnician,
       add_prices,
       {Option{"file", "FILE", "The price list, in TOML", Option::kInputFile}
            .required()
            .positional(),
        {"contract", "NAME", "Only for this contract"}},
       {"april.toml", "april.toml --contract c-17"}},
      {"compare",
       "Price a month under each price category",
       Role::kViewer,
       compare_prices,
       {contract, period, prices_option()},
       {"--contract c-17 --period 2026-04 --prices all.toml"}},
      {"advance",
       "Show a month's advance payments",
       Role::kViewer,
       advance_payment,
       {contract, period, prices_option()},
       {"--contract c-17 --period 2026-05"}},
      {"continuity",
       "Show a year's outages against the contract's limits",
       Role::kViewer,
       supply_continuity,
       {contract, {"year", "YEAR", "By default, this one"}},
       {"--contract c-17 --year 2026"}},
  };
}

}  // namespace metergate::commands
