#pragma once

#include "gateway/commands/request.hpp"
#include "gateway/store/documents.hpp"

namespace metergate::commands {

// Adds who entered the document and, if so, who withdrew it.
template <class Content>
void add_signatures(Json& into, const store::Signed<Content>& document, const TimeZone& zone) {
  into["author"] = document.entered.author;
  into["document"] = document.entered.document;
  into["note"] = document.entered.note;
  into["entered"] = zone.format(document.entered.time);
  into["withdrawn"] = nullptr;
  if (const auto& withdrawal = document.withdrawn) {
    into["withdrawn"] = zone.format(withdrawal->time);
    into["withdrawn_by"] = withdrawal->author;
    into["withdrawal_document"] = withdrawal->document;
    into["withdrawal_note"] = withdrawal->note;
  }
}

}  // namespace metergate::commands
