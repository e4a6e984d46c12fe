#include <libpq-fe.h>

#include <array>
#include <charconv>
#include <map>

#include "gateway/base/text.hpp"
#include "gateway/receiver/database.hpp"

namespace metergate::receiver {
namespace {

using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

constexpr Oid kByteaType = 17;
constexpr std::array<Oid, 3> kIntegerTypes{20, 21, 23};
constexpr std::string_view kUniqueViolation = "23505";

std::string_view sql_state(const Result& result) {
  const char* state = PQresultErrorField(result.get(), PG_DIAG_SQLSTATE);
  return state != nullptr ? state : "";
}

Cell cell_at(const Result& result, int row, int column) {
  if (PQgetisnull(result.get(), row, column) != 0) return {};
  const std::string_view text(PQgetvalue(result.get(), row, column),
                              static_cast<std::size_t>(PQgetlength(result.get(), row, column)));
  const Oid type = PQftype(result.get(), column);
  if (type == kByteaType) return Blob{std::string(text)};
  if (std::ranges::find(kIntegerTypes, type) == kIntegerTypes.end()) return std::string(text);
  // Big-endian, of 2, 4 or 8 bytes.
  std::uint64_t bits = static_cast<signed char>(text.front()) < 0 ? ~std::uint64_t{0} : 0;
  for (const char byte : text) bits = bits << 8 | static_cast<unsigned char>(byte);
  return static_cast<std::int64_t>(bits);
}

void append_copy_field(std::string& out, const Cell& value) {
  if (const auto* number = std::get_if<std::int64_t>(&value)) {
    std::array<char, 24> digits{};
    out.append(digits.data(), std::to_chars(digits.begin(), digits.end(), *number).ptr);
  } else if (value.index() == 0) {
    out += "\\N";
  } else {
    for (const char c : as_text(value)) {
      const std::size_t special = std::string_view("\\\t\n\r").find(c);
      if (special != std::string_view::npos) out += '\\';
      out += special != std::string_view::npos ? "\\tnr"[special] : c;
    }
  }
}

class Postgres final : public Database {
 public:
  explicit Postgres(const std::string& url) {
    // The URL may override what comes before it.
    const std::array<const char*, 7> keys{"connect_timeout",
                                          "tcp_user_timeout",
                                          "keepalives_idle",
                                          "fallback_application_name",
                                          "dbname",
                                          "client_encoding",
                                          nullptr};
    const std::array<const char*, 7> values{"10",        "30000", "15",   "metergate-receiver",
                                            url.c_str(), "UTF8",  nullptr};
    connection_.reset(PQconnectdbParams(keys.data(), values.data(), 1));
    if (PQstatus(connection_.get()) != CONNECTION_OK) fail();
    // A receiver that freezes must not hold its gateways' locks for ever.
    script(
        "SET client_min_messages = error; SET lock_timeout = '30s';"
        "SET idle_in_transaction_session_timeout = '60s';"
        "SELECT set_config('synchronous_commit', 'on', false)"
        " WHERE current_setting('synchronous_commit') = 'off'");
  }

  std::vector<Row> query(const std::string& sql, const Row& parameters) override {
    const Result result = execute(prepared(sql), parameters);
    std::vector<Row> rows(static_cast<std::size_t>(PQntuples(result.get())));
    int index = 0;
    for (Row& row : rows) {
      for (int i = 0; i < PQnfields(result.get()); ++i) row.push_back(cell_at(result, index, i));
      ++index;
    }
    return rows;
  }

  void script(std::string_view sql) override {
    const std::string text =
        substitute(substitute(sql, "{serial}", "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY"),
                   "{blob}", "BYTEA");
    checked(PQexec(connection_.get(), text.c_str()));
  }

  // COPY is several times faster than INSERT, but cannot meet a key that is taken. That is rare
  // in a large batch of hours, so it is tried first.
  void insert(const Target& target, std::span<const Row> rows) override {
    constexpr std::size_t kWorthCopying = 2000;
    if (rows.size() >= kWorthCopying) {
      script("SAVEPOINT optimistic");
      Result result = copy(target, rows);
      if (sql_state(result) != kUniqueViolation) {
        checked(result.release());
        return;
      }
      script("ROLLBACK TO optimistic");
    }
    for (std::size_t done = 0; done < rows.size(); done += kWorthCopying) {
      upsert(target, rows.subspan(done, std::min(kWorthCopying, rows.size() - done)));
    }
  }

  bool has_table(const std::string& name) override {
    return !query("SELECT 1 FROM pg_tables WHERE tablename = $1 AND schemaname = current_schema()",
                  {name})
                .empty();
  }

  void lock_schema() override { script("SELECT pg_advisory_xact_lock(442)"); }

 private:
  void begin() override { script("BEGIN ISOLATION LEVEL READ COMMITTED"); }

  void commit() override {
    // COMMIT in a failed transaction reports success, and rolls back.
    if (PQtransactionStatus(connection_.get()) != PQTRANS_INTRANS) fail();
    script("COMMIT");
  }

  void roll_back() noexcept override { PQclear(PQexec(connection_.get(), "ROLLBACK")); }

  [[noreturn]] void fail() const {
    const std::string_view cause = PQerrorMessage(connection_.get());
    throw Failure("PostgreSQL: {}", trim(cause.substr(0, cause.find('\n'))));
  }

  Result checked(PGresult* raw) const {
    Result result(raw, PQclear);
    const ExecStatusType status = PQresultStatus(raw);
    if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK || status == PGRES_COPY_IN) {
      return result;
    }
    // Bad data, a broken constraint, a limit exceeded.
    const std::string_view kind = sql_state(result).substr(0, 2);
    if (kind == "22" || kind == "23" || kind == "54") {
      throw Rejected("{}", PQresultErrorField(raw, PG_DIAG_MESSAGE_PRIMARY));
    }
    fail();
  }

  const std::string& prepared(const std::string& sql) {
    if (const auto found = statements_.find(sql); found != statements_.end()) return found->second;
    const std::string name = fmt::format("s{}", statements_.size());
    checked(PQprepare(connection_.get(), name.c_str(), sql.c_str(), 0, nullptr));
    return statements_[sql] = name;
  }

  Result execute(const std::string& statement, const Row& parameters) const {
    std::vector<std::string> numbers(parameters.size());
    std::vector<const char*> values(parameters.size());
    std::vector<int> lengths(parameters.size());
    std::vector<int> binary(parameters.size());
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (const auto* number = std::get_if<std::int64_t>(&parameters[i])) {
        numbers[i] = std::to_string(*number);
        values[i] = numbers[i].c_str();
      } else if (const auto* text = std::get_if<std::string>(&parameters[i])) {
        values[i] = text->c_str();
      } else if (const auto* blob = std::get_if<Blob>(&parameters[i])) {
        values[i] = blob->bytes.data();
        lengths[i] = static_cast<int>(blob->bytes.size());
        binary[i] = 1;
      }
    }
    return checked(PQexecPrepared(connection_.get(), statement.c_str(),
                                  static_cast<int>(values.size()), values.data(), lengths.data(),
                                  binary.data(), 1));
  }

  void upsert(const Target& target, std::span<const Row> rows) const {
    Row parameters;
    std::string sql = fmt::format("INSERT INTO {} ({}) VALUES ", target.table, target.columns);
    for (const Row& row : rows) {
      sql += &row == rows.data() ? "(" : ",(";
      for (const Cell& value : row) {
        if (const auto* number = std::get_if<std::int64_t>(&value)) {
          sql += std::to_string(*number);
        } else if (value.index() == 0) {
          sql += "NULL";
        } else {
          parameters.push_back(value);
          sql += "$" + std::to_string(parameters.size());
        }
        sql += &value == &row.back() ? ')' : ',';
      }
    }
    sql.append(" ON CONFLICT ").append(target.on_conflict);
    checked(PQprepare(connection_.get(), "", sql.c_str(), 0, nullptr));
    execute("", parameters);
  }

  Result copy(const Target& target, std::span<const Row> rows) {
    constexpr std::size_t kPartBytes = 65536;  // the server works on one while we write the next
    script(fmt::format("COPY {} ({}) FROM STDIN", target.table, target.columns));
    std::string part;
    for (const Row& row : rows) {
      for (const Cell& value : row) {
        append_copy_field(part, value);
        part += &value == &row.back() ? '\n' : '\t';
      }
      if (part.size() < kPartBytes && &row != &rows.back()) continue;
      if (PQputCopyData(connection_.get(), part.data(), static_cast<int>(part.size())) != 1) fail();
      part.clear();
    }
    if (PQputCopyEnd(connection_.get(), nullptr) != 1) fail();
    Result result(PQgetResult(connection_.get()), PQclear);
    while (PGresult* rest = PQgetResult(connection_.get())) PQclear(rest);
    return result;
  }

  std::unique_ptr<PGconn, decltype(&PQfinish)> connection_{nullptr, PQfinish};
  std::map<std::string, std::string> statements_;  // their names, by their SQL
};

}  // namespace

std::unique_ptr<Database> open_postgres(const std::string& url) {
  return std::make_unique<Postgres>(url);
}

bool is_postgres_url(const std::string& url) {
  if (!url.starts_with("postgresql://") && !url.starts_with("postgres://")) return false;
  PQconninfoOption* options = PQconninfoParse(url.c_str(), nullptr);
  const bool readable = options != nullptr;
  PQconninfoFree(options);
  return readable;
}

}  // namespace metergate::receiver
