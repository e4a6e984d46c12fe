#include "gateway/metering/explanation.hpp"

#include <fmt/core.h>

namespace metergate::metering {
namespace {

class Explanation {
 public:
  Explanation(const PointChannel& point, const HourValue& value)
      : point_(point),
        value_(value),
        unit_(point.meter.channel() >= Channel::kReactiveImport ? "kvarh" : "kWh") {}

  std::vector<std::string> finish() {
    if ((value_.marks & kMarkNoSupply) != 0) {
      say("The meter reports that it had no supply for some or all of this hour.");
    }
    if ((value_.marks & kMarkClockChanged) != 0) say("A clock was changed within this hour.");
    for (const Restriction& one : point_.restrictions.all()) {
      if ((value_.marks & kMarkPenalty) == 0 || !one.penalty || !applies(one)) continue;
      say("The settlement multiplies this hour by 1.5, because of {} [{}].", one.cause, one.clause);
    }
    return std::move(sentences_);
  }

  void measured() {
    const Measured& own = *point_.meter.measured(value_.start);
    if (own.from_registers) {
      say("The value is the difference of the billing meter's register over the hour.");
      boundary(*point_.meter.boundary(value_.start), false);
      boundary(*point_.meter.boundary(value_.start + 1h), true);
      ratio();
      return;
    }
    const auto slots = covering_slots(value_.start, slots_of_hour());
    std::vector<std::string> parts;
    parts.reserve(slots.size());
    for (const Slot& slot : slots) parts.push_back(format_shown_kwh(slot.energy));
    say("The value is the billing meter's own, from {}: {} {} in {} of {} minutes.",
        own.source == Source::kStoredProfile ? "its stored profile" : "an imported file",
        join(parts, " + "), unit_, slots.size() == 1 ? "one interval" : "intervals",
        slots.front().length.count());
    if (!slots.front().primary) ratio();
  }

  void why_a_gap() {
    bool set_aside = false;
    for (const Restriction& one : point_.restrictions.all()) {
      if (one.allowed == Allowed::kMeter || !applies(one)) continue;
      say("The billing meter is set aside from {} by {} [{}].", time(one.hours.from), one.cause,
          one.clause);
      set_aside = true;
    }
    if (const auto& own = point_.meter.measured(value_.start); own && set_aside) {
      say("It showed {}, which is not used.", energy(own->energy));
    }
    if (set_aside) return;
    say("The billing meter has {} for this hour.",
        slots_of_hour().empty() ? "no accepted value" : "only some of the intervals");
  }

  void reconciled(const Reconciliation& known) {
    const auto& [weight, share] = known.gap.at(value_.start);
    say("Two trusted readings enclose the gap, so its total is known [A 3.2].");
    boundary(known.from, false);
    boundary(known.to, true);
    ratio();
    say("Their difference is {}. Measured hours between them take {}, which leaves {} for {} gap "
        "hour{}.",
        energy(known.difference), energy(known.measured), energy(known.remainder()),
        known.gap.size(), known.gap.size() == 1 ? "" : "s");
    Wh all_weights = 0;
    for (const auto& part : known.gap) all_weights += part.second.first.energy;
    if (weight.method != Method::kEven) source(weight, "weight");
    if (known.remainder() < 0) {
      say("Nothing is left, so each gap hour is zero.");
    } else if (weight.method == Method::kEven || all_weights == 0) {
      say("Not every gap hour has a weight, so all share equally: this one gets {}.",
          energy(share));
    } else {
      say("The weights add up to {}, so the scale is {} and this hour gets {}.",
          energy(all_weights),
          format_trimmed(mul_div(known.remainder(), 1'000'000, all_weights), 6, 1), energy(share));
    }
  }

  void spread(const Spread& spread) {
    const std::string zone = spread.zone.empty() ? "" : fmt::format(" in zone {}", spread.zone);
    if (spread.donor) {
      say("No readings enclose this hour, so the month takes the volume of {}{}: {} [{}].",
          format_month(*spread.donor), zone, energy(spread.volume), clause("A 2.1", "B 2.3.2"));
    } else {
      say("The meter gives only totals. Its readings give {}{} from {} to {}.",
          energy(spread.volume), zone, time(spread.hours.front()), time(spread.hours.back() + 1h));
      if (const auto from = point_.meter.boundary_until(value_.start)) boundary(*from, false);
      if (const auto to = point_.meter.boundary_from(value_.start + 1h)) boundary(*to, true);
      ratio();
    }
    if (value_.method == Method::kEven) {
      say("The volume is spread evenly over its {} hours [B 2.1, B 2.13].", spread.hours.size());
      return;
    }
    say("In price category {} the planned peak hours of working days take the volume, each up to "
        "the maximum power, and the other hours share the rest [A 1]. This is {} peak hour.",
        point_.terms.price_category,
        point_.tables.is_planned_peak(value_.start, point_.zone) ? "a" : "not a");
  }

  void substituted(int period) {
    if (point_.restrictions.allowed(value_.start) == Allowed::kMeter) {
      say("No two trusted readings of one register enclose the gap, so its total is unknown.");
    }
    const bool rated = value_.method == Method::kMaxPower || value_.method == Method::kCable;
    if (rated || !value_.energy) why_no_history(period);
    if (value_.energy) {
      source({*value_.energy, value_.method, value_.donor}, "value");
    } else {
      say("No rule gives a value, so the hour is missing. It is never counted as zero.");
    }
  }

 private:
  template <class... Args>
  void say(fmt::format_string<Args...> text, Args&&... args) {
    sentences_.push_back(fmt::format(text, std::forward<Args>(args)...));
  }

  std::string time(Instant instant) const { return point_.zone.format(instant); }
  std::string energy(Wh amount) const { return fmt::format("{} {}", format_kwh(amount), unit_); }
  bool applies(const Restriction& one) const { return one.hours.contains(value_.start); }
  const char* clause(const char* of_2012, const char* of_2020) const {
    return point_.terms.rules == Rules::k2012 ? of_2012 : of_2020;
  }
  std::vector<Slot> slots_of_hour() const {
    return point_.meter.record().slots(point_.meter.channel(), {value_.start, value_.start + 1h});
  }

  void ratio() {
    const Ratio ratio = point_.meter.complex().transformers_at(value_.start).ratio();
    if (ratio != Ratio()) say("The transformers multiply what it shows by {}.", ratio.text());
  }

  void boundary(const Boundary& known, bool closing) {
    constexpr std::array kOrigins{"an act", "an imported file", "a poll", "the meter's memory",
                                  "a control reading"};
    const auto& count = closing ? known.closing : known.opening;
    if (!count) return;
    std::string origin = fmt::format("from {}", kOrigins.at(std::size_t(known.source)));
    if (known.interpolated) {
      const auto& [before, after] = *known.interpolated;
      origin =
          fmt::format("interpolated between {} at {} and {} at {}", format_shown_kwh(before.value),
                      time(before.time), format_shown_kwh(after.value), time(after.time));
    }
    say("At {} the register stood at {} {}, {}.", time(known.at), format_shown_kwh(*count), unit_,
        origin);
  }

  void why_no_history(int period) {
    if (point_.restrictions.allowed(value_.start) == Allowed::kMaxPower) {
      say("Under the 2012 rules that act bars the control meter and history.");
    } else if (!point_.is_active_import() && point_.terms.rules != Rules::kStatistical) {
      say("With an unknown total, only a control meter may fill this channel.");
    } else if (point_.terms.rules == Rules::k2012 && period > kLastHistoryPeriod) {
      say("The gap is in its third billing period or later, where history is barred [A 2.2].");
    } else {
      say("Neither a control meter nor an earlier day of the same kind has this hour measured.");
    }
  }

  void source(const Fill& fill, std::string_view role) {
    const std::string start = fmt::format("Its {}, {}, is", role, energy(fill.energy));
    const auto donor = [&](std::string_view which, std::string_view in_clause) {
      const bool working = point_.tables.calendar.is_working(point_.zone.date(value_.start));
      say("{} that of the donor {}: the same hour of {}. Both are {} [{}].", start,
          time(*fill.donor), which, working ? "working days" : "days off", in_clause);
    };
    switch (fill.method) {
      case Method::kControl:
        say("{} the control meter's for the same hour [{}].", start, clause("A 2", "B 2.3.1"));
        break;
      case Method::kLastYear:
        donor("the matching day a year earlier", clause("A 2.1", "B 2.3.2"));
        break;
      case Method::kNearestPeriod:
        donor("the matching day of the nearest earlier month with data", "B 2.3.2");
        break;
      case Method::kRecentDay: donor("the latest earlier day of the same kind", "A 2.1"); break;
      case Method::kMaxPower:
        say("{} the point's maximum power for one hour [A 2.2].", start);
        break;
      case Method::kCable: {
        const Cable& cable = *point_.terms.cable;
        say("{} what the cable can carry, as the point has no maximum power: {} x {} A x {} V x {} "
            "/ 1.5 [Decree 442, annex 3].",
            start, cable.phases, format_trimmed(cable.milliamperes, 3),
            format_trimmed(cable.phase_millivolts, 3),
            format_trimmed(cable.cos_phi_thousandths, 3));
        break;
      }
      default:
        say("{} a statistical estimate from the measured hours around the gap. No contract binds "
            "this point.",
            start);
    }
  }

  const PointChannel& point_;
  const HourValue& value_;
  std::string_view unit_;
  std::vector<std::string> sentences_;
};

}  // namespace

std::vector<std::string> explain_hour(const PointChannel& point, const HourValue& value,
                                      IntervalFill& filler) {
  Explanation text(point, value);
  if (value.quality == Quality::kMeasured) {
    text.measured();
    return text.finish();
  }
  text.why_a_gap();
  if (const Reconciliation* known = filler.reconciliation_of(value.start)) {
    text.reconciled(*known);
  } else {
    text.substituted(filler.period_number(value.start));
  }
  return text.finish();
}

std::vector<std::string> explain_hour(const PointChannel& point, const HourValue& value,
                                      IntegralFill& filler) {
  Explanation text(point, value);
  if ((value.marks & kMarkSetAside) != 0) text.why_a_gap();
  if (value.quality == Quality::kMeasured) {
    text.measured();
  } else if (const Spread* spread = filler.spread_of(value.start)) {
    text.spread(*spread);
  } else {
    text.substituted(filler.period_number(value.start));
  }
  return text.finish();
}

}  // namespace metergate::metering
