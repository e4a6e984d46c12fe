#pragma once

#include <optional>
#include <string>

#include "gateway/commands/request.hpp"
#include "gateway/service/gateway.hpp"

namespace metergate::commands {

using service::Ledger;

// One request on its way through a command. A bad argument is an InputError that names the option.
class Call {
 public:
  Call(service::Gateway* gateway, Request request, Progress progress)
      : gateway_(gateway), request_(std::move(request)), progress_(std::move(progress)) {}

  service::Gateway& gateway() const;
  std::shared_ptr<const config::Site> site() const { return gateway().site(); }
  const std::string& user() const { return request_.user; }
  Role role() const { return request_.role; }
  const std::filesystem::path& config_file() const { return request_.config; }

  template <class Work>
  auto view(Work&& work) {
    return gateway().transact(std::forward<Work>(work));
  }

  // The same, with an entry in the journal if it succeeds.
  template <class Work>
  auto change(Work&& work) {
    return gateway().transact([&](Ledger& ledger) {
      write_journal(ledger);
      return work(ledger);
    });
  }

  bool flag(const std::string& option) const { return request_.arguments.contains(option); }
  std::optional<std::string> text(const std::string& option) const;
  std::optional<std::int64_t> integer(const std::string& option, std::int64_t least,
                                      std::int64_t most) const;
  std::optional<Instant> time(const std::string& option) const;
  std::optional<Month> month(const std::string& option) const;
  std::optional<Date> date(const std::string& option) const;
  std::optional<MicroWh> reading(const std::string& option) const;  // given in kWh
  std::optional<Ratio> ratio(const std::string& option) const;
  // --from and --to: the hours that begin within them.
  HourRange hours() const;
  Channel channel() const {
    return choice("channel", kChannelNames).value_or(Channel::kActiveImport);
  }

  template <class Enum, std::size_t N>
  std::optional<Enum> choice(const std::string& option, const Names<Enum, N>& names) const {
    const auto word = text(option);
    if (word && !names.parse(*word)) {
      throw InputError("--{} cannot be \"{}\"; use one of: {}", option, *word, join(names.all()));
    }
    return word ? names.parse(*word) : std::nullopt;
  }

  // Who signs: --author if it is given, else the user. With --document and --note.
  store::Signature signature(Instant now) const;

  std::vector<File>& files() { return request_.files; }
  File take_file();  // the first one
  void attach(File file) { attached_.push_back(std::move(file)); }
  std::vector<File> take_attached() { return std::move(attached_); }

  bool progress(const Json& news = {}) const { return !progress_ || progress_(news); }

 private:
  void write_journal(Ledger& ledger) const;

  service::Gateway* gateway_;
  Request request_;
  Progress progress_;
  std::vector<File> attached_;
};

}  // namespace metergate::commands
