#pragma once

#include "gateway/billing/advance.hpp"
#include "gateway/billing/comparison.hpp"
#include "gateway/exchange/json_values.hpp"

// The JSON keys of the settlement's values. Closed months are stored under them, so a key is never
// renamed. For billing_json.cpp only.
namespace metergate::exchange::codec {

void fields(const auto& field, HourRange& it) {
  field("from", it.from);
  field("to", it.to);
}

void fields(const auto& field, metering::CalendarYear& it) {
  field("year", it.year);
  field("days_off", it.days_off);
  field("working_days", it.working_days);
}

void fields(const auto& field, metering::DayZones& it) {
  field("name", it.name);
  field("moscow_time", it.moscow_time);
  field("zones", it.zones);
}

void fields(const auto& field, metering::Tables& it) {
  calendar_field(field, it.calendar);
  field("peak_hours", it.peak_hours.by_year);
  field("day_zones", it.day_zones);
}

void fields(const auto& field, metering::Act& it) {
  field("id", it.id);
  field("kind", it.kind);
  field("at", it.at);
  field("until", it.until);
  field("reading_kwh", it.reading, kShownKwh);
  field("last_check", it.last_check);
  field("check_due", it.check_due);
}

void fields(const auto& field, billing::LineLosses& it) {
  field("ohm", it.micro_ohms, kMillionths);
  field("kv", it.volts, kKilo);
}

void fields(const auto& field, billing::TransformerLosses& it) {
  field("no_load_kw", it.no_load, kKilo);
  field("short_circuit_kw", it.short_circuit, kKilo);
  field("kva", it.rated_va, kKilo);
}

void fields(const auto& field, billing::Losses& it) {
  field("meter_side", it.meter_side);
  field("percent", it.share, kPercent);
  field("fixed_kwh", it.fixed, kKilo);
  field("line", it.line);
  field("transformer", it.transformer);
  field("tan_phi", it.tan_phi, kMillionths);
}

void fields(const auto& field, billing::PointTerms& it) {
  field("voltage_level", it.voltage_level);
  field("few_hours", it.few_hours);
  field("losses", it.losses);
  field("unmetered_most_hours", it.unmetered_most_hours);
}

void fields(const auto& field, billing::MonthFigures& it) {
  field("transit_kwh", it.transit, kKilo);
  field("households_kwh", it.households, kKilo);
  field("building_kwh", it.building, kKilo);
  field("owners_kwh", it.owners, kKilo);
}

void fields(const auto& field, billing::CommonAreas& it) {
  field("own_area_m2", it.own_area, kKilo);
  field("total_area_m2", it.total_area, kKilo);
  field("building_points", it.building_points);
  field("owner_points", it.owner_points);
}

void fields(const auto& field, billing::InstalledLoad& it) {
  field("power_kw", it.power, kKilo);
  field("hours_a_day", it.hours_a_day);
  field("working_days_only", it.working_days_only);
  field("most_months", it.most_months);
}

void fields(const auto& field, billing::Instalment& it) {
  field("day", it.day);
  field("percent", it.share, kPercent);
}

void fields(const auto& field, billing::ContractTerms& it) {
  field("name", it.name);
  field("consumer", it.consumer);
  field("supplier", it.supplier);
  field("number", it.number);
  field("points", it.points);
  field("price_category", it.price_category);
  field("day_zones", it.day_zones);
  field("imbalance", it.imbalance);
  field("declared_capacity_kw", it.declared_capacity, kKilo);
  field("transit_points", it.transit_points);
  field("household_points", it.household_points);
  field("common_areas", it.common_areas);
  field("installed_load", it.installed_load);
  field("subtract_already_billed", it.subtract_already_billed);
  field("advance", it.advance);
  field("outage_hours_a_year", it.outage_hours_a_year);
  field("outage_hours_each", it.outage_hours_each);
  field("months", it.months);
}

void fields(const auto& field, billing::Rate& it) {
  field("flat", it.flat, kMillionths);
  field("by_zone", it.by_zone, kMillionths);
  field("by_hour", it.by_hour, kMillionths);
}

void fields(const auto& field, billing::RateSet& it) {
  field("category", it.category);
  field("level", it.level);
  field("rates", it.rates);
}

void fields(const auto& field, billing::Prices& it) {
  field("period", it.period);
  field("vat_percent", it.vat, kPercent);
  field("sets", it.sets);
  field("capacity_hours", it.capacity_hours);
  field("plan_kwh", it.plan, kKilo);
}

void fields(const auto& field, billing::BoundaryReadings& it) {
  field("zone", it.zone);
  field("opening_kwh", it.opening, kShownKwh);
  field("closing_kwh", it.closing, kShownKwh);
  field("opened", it.opened);
  field("closed", it.closed);
}

void fields(const auto& field, billing::DonorMonth& it) {
  field("month", it.month);
  hours_field(field, "hours", it.hours);
  field("register_difference_kwh", it.register_difference, kKilo);
}

void fields(const auto& field, billing::PointInput& it) {
  field("name", it.name);
  field("terms", it.terms);
  field("rules", it.rules);
  field("in_service", it.in_service);
  field("max_power_kw", it.max_power, kKilo);
  field("cable_power_kw", it.cable_power, kKilo);
  hours_field(field, "active", it.active);
  hours_field(field, "reactive_import", it.reactive_import);
  hours_field(field, "reactive_export", it.reactive_export);
  field("meter", it.meter);
  field("serial", it.serial);
  field("ratio", it.ratio);
  field("readings", it.readings);
  field("ratios", it.ratios);
  field("register_difference_kwh", it.register_difference, kKilo);
  field("donor", it.donor);
  field("true_up_kwh", it.true_up, kKilo);
  field("acts", it.acts);
  field("already_billed_kwh", it.already_billed, kKilo);
}

void fields(const auto& field, billing::PeakHour& it) {
  field("start", it.start);
  field("kwh", it.energy, kKilo);
}

void fields(const auto& field, billing::SettlementInput& it) {
  field("terms", it.terms);
  field("period", it.period);
  field("timezone", it.zone);
  field("tables", it.tables);
  field("points", it.points);
  field("earlier_highest_hours", it.earlier_highest_hours);
  field("prices", it.prices);
}

void fields(const auto& field, billing::VolumeLine& it) {
  field("step", it.step);
  field("kwh", it.energy, kKilo);
  field("detail", it.detail);
}

void fields(const auto& field, billing::PointReport& it) {
  field("name", it.name);
  field("role", it.role);
  field("voltage_level", it.level);
  field("meter", it.meter);
  field("serial", it.serial);
  field("ratio", it.ratio);
  field("readings", it.readings);
  field("register_difference_kwh", it.register_difference, kKilo);
  field("hours_by_quality", it.quality);
  field("lines", it.lines);
  field("volume_kwh", it.volume, kKilo);
  field("true_up_applied_kwh", it.true_up_applied, kKilo);
  field("true_up_left_kwh", it.true_up_left, kKilo);
}

void fields(const auto& field, billing::LevelReport& it) {
  field("voltage_level", it.level);
  field("lines", it.lines);
  field("volume_kwh", it.volume, kKilo);
  field("households_kwh", it.households, kKilo);
  field("zones_kwh", it.zones, kKilo);
  field("capacity_kw", it.capacity, kKilo);
  field("measured_network_capacity_kw", it.measured_network_capacity, kKilo);
  field("network_capacity_kw", it.network_capacity, kKilo);
}

void fields(const auto& field, billing::DeclaredCapacity& it) {
  field("declared_kw", it.declared, kKilo);
  field("exceeded", it.exceeded);
  field("highest_hour", it.highest);
}

void fields(const auto& field, billing::PlanDeviations& it) {
  field("planned_kwh", it.planned, kKilo);
  field("excess_kwh", it.excess, kKilo);
  field("shortfall_kwh", it.shortfall, kKilo);
}

void fields(const auto& field, billing::CostPart& it) {
  field("label", it.label);
  field("quantity", it.quantity, kKilo);
  field("rate", it.rate, kMillionths);
  field("hourly", it.hourly);
}

void fields(const auto& field, billing::CostLine& it) {
  field("line", it.charge);
  field("parts", it.parts);
  field("amount", it.amount, kRoubles);
}

void fields(const auto& field, billing::Cost& it) {
  field("lines", it.lines);
  field("total", it.total, kRoubles);
  field("vat_percent", it.vat_rate, kPercent);
  field("vat", it.vat, kRoubles);
  field("total_with_vat", it.total_with_vat, kRoubles);
}

void fields(const auto& field, billing::Report& it) {
  field("contract", it.contract);
  field("period", it.period);
  field("price_category", it.price_category);
  field("volume_kwh", it.volume, kKilo);
  field("households_kwh", it.households, kKilo);
  field("zones_kwh", it.zones, kKilo);
  field("capacity_kw", it.capacity, kKilo);
  field("network_capacity_kw", it.network_capacity, kKilo);
  field("bill", it.cost);
  field("missing", it.missing);
  field("notes", it.notes);
  field("calendar_known", it.calendar_known);
  field("hours_by_quality", it.quality);
  field("points", it.points);
  field("levels", it.levels);
  field("declared_capacity", it.declared);
  field("highest_hours", it.highest_hours);
  field("plan", it.plan);
  field("hours_kwh", it.hours, kKilo);
}

void fields(const auto& field, billing::Payment& it) {
  field("due", it.due);
  field("percent", it.share, kPercent);
  field("amount", it.amount, kRoubles);
  field("with_vat", it.with_vat, kRoubles);
}

void fields(const auto& field, billing::Advance& it) {
  field("contract", it.contract);
  field("period", it.period);
  field("from_history", it.from_history);
  field("volume_kwh", it.volume, kKilo);
  field("priced_as", it.priced_as);
  field("bill", it.cost);
  field("payments", it.payments);
  field("notes", it.notes);
}

void fields(const auto& field, billing::Offer& it) {
  field("price_category", it.price_category);
  field("bill", it.cost);
  field("missing", it.missing);
}

void fields(const auto& field, billing::Comparison& it) {
  field("contract", it.contract);
  field("period", it.period);
  field("current_category", it.current_category);
  field("cheapest", it.cheapest);
  field("volume_kwh", it.volume, kKilo);
  field("offers", it.offers);
  field("notes", it.notes);
}

}  // namespace metergate::exchange::codec
