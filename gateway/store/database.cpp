#include "gateway/store/database.hpp"

#include <sqlite3.h>

#include <utility>

namespace metergate::store {

bool StoreError::is_disk_full() const { return (code_ & 0xFF) == SQLITE_FULL; }

bool StoreError::is_io_error() const { return (code_ & 0xFF) == SQLITE_IOERR && !is_damage(); }

bool StoreError::is_damage() const {
  return (code_ & 0xFF) == SQLITE_CORRUPT || (code_ & 0xFF) == SQLITE_NOTADB ||
         code_ == SQLITE_IOERR_CORRUPTFS;
}

bool StoreError::is_mistake() const {
  const int kind = code_ & 0xFF;
  return kind == SQLITE_ERROR || kind == SQLITE_CONSTRAINT || kind == SQLITE_MISMATCH ||
         kind == SQLITE_TOOBIG || kind == SQLITE_RANGE;
}

Query::Query(Query&& other) noexcept
    : database_(other.database_),
      statement_(std::exchange(other.statement_, nullptr)),
      home_(other.home_),
      bound_(other.bound_),
      column_(other.column_) {}

Query::~Query() {
  if (statement_ == nullptr) return;
  sqlite3_reset(statement_);
  // The same SQL may have run inside this query's loop, and left its own statement there.
  sqlite3_finalize(std::exchange(*home_, statement_));
}

bool Query::next() {
  column_ = 0;
  const int code = sqlite3_step(statement_);
  if (code != SQLITE_ROW && code != SQLITE_DONE) database_->check(code);
  return code == SQLITE_ROW;
}

void Query::bind_integer(std::int64_t value) {
  database_->check(sqlite3_bind_int64(statement_, ++bound_, value));
}

void Query::bind(std::string_view text) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): SQLITE_TRANSIENT is such a cast
  const auto copy = SQLITE_TRANSIENT;
  database_->check(sqlite3_bind_text64(statement_, ++bound_, text.empty() ? "" : text.data(),
                                       text.size(), copy, SQLITE_UTF8));
}

void Query::bind(std::nullopt_t) { database_->check(sqlite3_bind_null(statement_, ++bound_)); }

std::int64_t Query::take_integer() { return sqlite3_column_int64(statement_, column_++); }

bool Query::take_null() {
  const bool null = sqlite3_column_type(statement_, column_) == SQLITE_NULL;
  if (null) ++column_;
  return null;
}

void Query::take(std::string& text) {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column_));
  text.assign(bytes, bytes + sqlite3_column_bytes(statement_, column_++));
}

void Query::take(Ratio& ratio) {
  const auto text = read<std::string>();
  const auto slash = text.find('/');
  const auto numerator = parse_decimal(text.substr(0, slash), 0).value_or(0);
  const auto denominator =
      slash == std::string::npos ? 1 : parse_decimal(text.substr(slash + 1), 0).value_or(0);
  if (numerator <= 0 || denominator <= 0) database_->check(SQLITE_CORRUPT);
  ratio = Ratio(numerator, denominator);
}

Database::Database(const std::filesystem::path& file, const char* vfs, Access access)
    : file_(file) {
  const int flags =
      (access == kReadOnly ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE) |
      SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_EXRESCODE;
  const int code = sqlite3_open_v2(file.c_str(), &handle_, flags, vfs);
  if (code == SQLITE_OK) {
    sqlite3_busy_timeout(handle_, 10'000);  // someone may be looking at it with the sqlite3 shell
    return;
  }
  sqlite3_close(handle_);
  throw StoreError(code, fmt::format("{}: {}", file.string(), sqlite3_errstr(code)));
}

Database::~Database() {
  for (const auto& cached : statements_) sqlite3_finalize(cached.second);
  sqlite3_close(handle_);
}

void Database::check(int code) const {
  if (code == SQLITE_OK) return;
  const bool current = sqlite3_extended_errcode(handle_) == code;
  const std::string message = fmt::format("{}: {}", file_.string(),
                                          current ? sqlite3_errmsg(handle_) : sqlite3_errstr(code));
  const StoreError error(code, message);
  if (error.is_damage()) keep_log();
  if (error.is_damage() || (!fault_ && (error.is_disk_full() || error.is_io_error())))
    fault_ = error;
  throw StoreError(code, message);
}

std::optional<StoreError> Database::take_fault() { return std::exchange(fault_, std::nullopt); }

void Database::keep_log() const {
  sqlite3_db_config(handle_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
}

bool Database::in_transaction() const { return sqlite3_get_autocommit(handle_) == 0; }

// Without this, whoever caught the error would go on outside any transaction.
void Database::check_not_rolled_back() const {
  if (open_transactions_ > 0 && !in_transaction()) check(SQLITE_ABORT_ROLLBACK);
}

void Database::execute(const std::string& script) {
  check_not_rolled_back();
  check(sqlite3_exec(handle_, script.c_str(), nullptr, nullptr, nullptr));
}

Query Database::prepare(std::string_view sql) {
  check_not_rolled_back();
  auto cached = statements_.find(sql);
  if (cached == statements_.end()) cached = statements_.emplace(sql, nullptr).first;
  sqlite3_stmt* statement = std::exchange(cached->second, nullptr);
  if (statement == nullptr) {
    check(sqlite3_prepare_v3(handle_, sql.data(), static_cast<int>(sql.size()),
                             SQLITE_PREPARE_PERSISTENT, &statement, nullptr));
  }
  return {*this, statement, &cached->second};
}

std::int64_t Database::rows_changed() const { return sqlite3_changes64(handle_); }

std::int64_t Database::last_id() const { return sqlite3_last_insert_rowid(handle_); }

Transaction::Transaction(Database& database)
    : database_(database), nested_(database.open_transactions_ > 0) {
  database_.run(nested_ ? "SAVEPOINT part" : "BEGIN");
  ++database_.open_transactions_;
}

Transaction::~Transaction() {
  if (committed_) return;
  --database_.open_transactions_;
  // After some errors SQLite has rolled back by itself, and this one fails harmlessly.
  sqlite3_exec(database_.handle(), nested_ ? "ROLLBACK TO part; RELEASE part" : "ROLLBACK", nullptr,
               nullptr, nullptr);
}

void Transaction::commit() {
  database_.run(nested_ ? "RELEASE part" : "COMMIT");
  committed_ = true;
  --database_.open_transactions_;
}

}  // namespace metergate::store
