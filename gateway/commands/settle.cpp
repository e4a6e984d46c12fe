#include "gateway/commands/settle.hpp"

#include "gateway/billing/settlement.hpp"
#include "gateway/commands/billing_options.hpp"
#include "gateway/exchange/billing_json.hpp"
#include "gateway/exchange/billing_text.hpp"
#include "gateway/service/frozen_months.hpp"
#include "gateway/service/settling.hpp"
#include "gateway/service/true_ups.hpp"

namespace metergate::commands {
namespace {

using store::SettlementKind;
using store::SettlementRow;

// One request about one month of one contract.
class MonthRequest {
 public:
  MonthRequest(const Call& call, Ledger& ledger, const std::optional<billing::Prices>& prices)
      : call_(call),
        ledger_(ledger),
        prices_(prices),
        contract_(*call.text("contract")),
        period_(*call.month("period")) {}

  Json answer() {
    if (prices_ && prices_->period != period_) {
      throw InputError("the prices are for {}, but --period is {}", format_month(prices_->period),
                       format_month(period_));
    }
    const auto in_force = service::settlements_in(ledger_).in_force(contract_, period_);
    if (!in_force && call_.flag("verify") && !call_.flag("close")) {
      throw Failure("{} is not closed, so there is nothing to verify", format_month(period_));
    }
    if (in_force) {
      weigh_correction(*in_force);
    } else if (call_.flag("close")) {
      service::close_month(ledger_, open_month(), call_.user());
    }
    documents_ = service::settlements_in(ledger_).list(contract_, period_);
    const bool closed = in_force || call_.flag("close");
    Json result = closed || call_.flag("number") ? show_document() : show_open();
    result["timezone"] = ledger_.zone().name();
    result["corrections"] = corrections();
    result["pending_correction"] = pending_;
    result["true_ups"] = true_ups();
    if (call_.flag("verify")) verify(result);
    result["remarks"] = remarks_;
    return result;
  }

 private:
  billing::SettlementInput open_month() {
    auto input = service::open_input(ledger_, ledger_.site->contract(contract_), period_);
    if (prices_) input.prices = prices_;
    return input;
  }

  Json report_json(const billing::Report& report) const {
    Json result = exchange::as_json(report, ledger_.zone());
    if (!report.complete()) {
      result["failure"] =
          fmt::format("the settlement is incomplete: {}", join(report.missing, "; "));
    }
    return result;
  }

  Json show_open() {
    const billing::SettlementInput input = open_month();
    const billing::Report report = billing::settle(input);
    const std::string why = service::why_unfinished(ledger_, input.terms, period_);
    remarks_.push_back(why.empty() ? "The month is open: its figures may still change."
                                   : fmt::format("The month is open: {}.", why));
    for (const billing::PointReport& point : report.points) {
      if (!point.quality.empty()) continue;
      remarks_.push_back(fmt::format("Point {} is not in service in this month.", point.name));
      if (point.true_up_left == 0) continue;
      remarks_.push_back(
          fmt::format("So its true-up of {} kWh is not billed.", format_kwh(point.true_up_left)));
    }
    Json result = report_json(report);
    result["status"] = "open";
    return result;
  }

  const SettlementRow& chosen_document() const {
    const auto number = call_.integer("number", 1, INT32_MAX);
    const auto found = std::ranges::find_if(documents_, [&](const SettlementRow& row) {
      return number ? row.number == *number : row.kind == SettlementKind::kClosed;
    });
    if (found != documents_.end()) return *found;
    throw InputError("--number: {} of {} has no such document; see `metergate settlements`",
                     format_month(period_), contract_);
  }

  Json show_document() {
    const SettlementRow& row = chosen_document();
    const std::string_view kind = store::kSettlementKindNames(row.kind);
    remarks_.insert(remarks_.begin(),
                    fmt::format("This is document {} ({}), made on {} by {}.", row.number, kind,
                                ledger_.zone().format(row.time), row.author));
    Json result = report_json(service::stored_report(ledger_, row));
    if (prices_ && !row.cost && row.kind != SettlementKind::kProvisional) {
      auto input = service::frozen_input(ledger_, row);
      input.prices = prices_;
      result = report_json(billing::settle(input));
      remarks_.emplace_back(
          "It has no prices of its own: its volumes are shown at the given ones.");
    }
    result["status"] = kind;
    result["document"] = settlement_json(row, ledger_.zone());
    return result;
  }

  // Without --close a closed month is shown even if it cannot be recalculated.
  void weigh_correction(const SettlementRow& in_force) {
    try {
      const auto now = service::recalculate(ledger_, in_force, prices_, call_.flag("new-terms"));
      if (now.correction.changes.empty()) {
        if (call_.flag("close"))
          remarks_.emplace_back("It was closed already, and needs no correction.");
      } else if (call_.flag("close")) {
        service::issue_correction(ledger_, now, call_.user());
      } else {
        pending_ = correction_json(now.correction, now.report);
      }
    } catch (const InputError& error) {
      if (call_.flag("close")) throw;
      remarks_.push_back(
          fmt::format("Whether it needs a correction is not known: {}.", error.what()));
    }
  }

  Json correction_json(const billing::Correction& correction, const billing::Report& report) const {
    Json result = exchange::as_json(correction);
    Json figures = exchange::as_json(report, ledger_.zone());
    for (const char* key : {"volume_kwh", "capacity_kw", "network_capacity_kw", "cost"}) {
      result[key] = figures[key];
    }
    result["text"] = exchange::as_text(correction);
    return result;
  }

  Json corrections() const {
    Json list = Json::array();
    for (std::size_t i = 1; i < documents_.size(); ++i) {
      if (documents_[i].kind != SettlementKind::kCorrection) continue;
      const billing::Report report = service::stored_report(ledger_, documents_[i]);
      list.push_back(correction_json(
          billing::correct(service::stored_report(ledger_, documents_[i - 1]), report), report));
      list.back()["document"] = settlement_json(documents_[i], ledger_.zone());
    }
    return list;
  }

  // Those that are about this month, or fall due in it.
  Json true_ups() {
    service::enter_true_ups(ledger_, contract_);
    Json list = Json::array();
    for (const store::TrueUp& one : service::settlements_in(ledger_).true_ups(contract_)) {
      if (one.closed != period_ && one.due != period_) continue;
      list.push_back({{"point", one.point},
                      {"closed", format_month(one.closed)},
                      {"due", format_month(one.due)},
                      {"kwh", format_kwh(one.energy)}});
      remarks_.push_back(fmt::format(
          "Late readings of point {} for {} give a true-up of {} kWh, due in {}.", one.point,
          format_month(one.closed), format_kwh(one.energy), format_month(one.due)));
    }
    return list;
  }

  void verify(Json& result) {
    result["verified"] = true;
    for (const SettlementRow& row : documents_) {
      if (row.kind == SettlementKind::kProvisional) continue;
      const auto figures = service::unreproduced_figures(ledger_, row);
      if (figures.empty()) {
        remarks_.push_back(
            fmt::format("Document {} follows from its frozen inputs, to the kopeck.", row.number));
        continue;
      }
      result["verified"] = false;
      result["failure"] = fmt::format("document {} does not follow from its frozen inputs: {}",
                                      row.number, join(figures));
    }
  }

  const Call& call_;
  Ledger& ledger_;
  const std::optional<billing::Prices>& prices_;
  std::string contract_;
  Month period_;
  std::vector<SettlementRow> documents_;
  Json pending_;
  std::vector<std::string> remarks_;
};

Json settle_month(Call& call) {
  if (call.flag("close") && call.role() < Role::kTechnician) {
    throw Failure("{} is a viewer; only a technician may close a month", call.user());
  }
  const auto prices = given_prices(call);
  const auto work = [&](Ledger& ledger) { return MonthRequest(call, ledger, prices).answer(); };
  return call.flag("close") ? call.change(work) : call.view(work);
}

}  // namespace

Json settlement_json(const SettlementRow& row, const TimeZone& zone) {
  return {{"contract", row.contract},
          {"period", format_month(row.period)},
          {"number", row.number},
          {"kind", store::kSettlementKindNames(row.kind)},
          {"volume_kwh", format_kwh(row.volume)},
          {"cost", row.cost ? Json(format_decimal(*row.cost, 2)) : Json()},
          {"time", zone.format(row.time)},
          {"author", row.author}};
}

Command settle_command() {
  return {
      "settle",
      "Show or close a month's volume and cost",
      Role::kViewer,
      settle_month,
      {contract_option().required(),
       period_option().required(),
       prices_option(),
       {"close", "", "Freeze the month; if it is closed, issue the correction that is due",
        Option::kFlag},
       {"new-terms", "", "Recalculate a closed month under today's site.toml", Option::kFlag},
       {"verify", "", "Check that a closed month follows from its frozen inputs", Option::kFlag},
       {"number", "N", "Show that document of the month, such as a correction"}},
      {"--contract c-17 --period 2026-04",
       "--contract c-17 --period 2026-04 --prices april.toml --close"}};
}

}  // namespace metergate::commands
