#include <fcntl.h>
#include <sqlite3.h>
#include <sys/file.h>

#include <map>
#include <thread>

#include "gateway/base/files.hpp"
#include "gateway/base/unique_fd.hpp"
#include "gateway/receiver/database.hpp"

namespace metergate::receiver {
namespace {

constexpr std::chrono::milliseconds kBusyWait = 5s;

class Sqlite final : public Database {
 public:
  explicit Sqlite(std::filesystem::path file) : file_(std::move(file)) {
    sqlite3* opened = nullptr;
    const int code =
        sqlite3_open_v2(file_.c_str(), &opened,
                        SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
    db_.reset(opened);
    check(code);
    sqlite3_busy_timeout(db_.get(), static_cast<int>(kBusyWait.count()));
    script("PRAGMA synchronous = FULL; PRAGMA cache_size = -32000");
  }

  std::vector<Row> query(const std::string& sql, const Row& parameters) override {
    return run(prepared(sql), parameters);
  }

  void script(std::string_view sql) override {
    const std::string text =
        substitute(substitute(sql, "{serial}", "INTEGER PRIMARY KEY"), "{blob}", "BLOB");
    check(sqlite3_exec(db_.get(), text.c_str(), nullptr, nullptr, nullptr));
  }

  void insert(const Target& target, std::span<const Row> rows) override {
    if (rows.empty()) return;
    sqlite3_stmt* statement = prepared(
        fmt::format("INSERT INTO {} ({}) VALUES ({}) ON CONFLICT {}", target.table, target.columns,
                    substitute(std::string(rows.front().size() - 1, ','), ",", "?,") + "?",
                    target.on_conflict));
    for (const Row& row : rows) run(statement, row);
  }

  bool has_table(const std::string& name) override {
    return !query("SELECT 1 FROM sqlite_master WHERE name = $1", {name}).empty();
  }

  void lock_schema() override {
    if (!has_table("receiver_migrations") && !query("SELECT 1 FROM sqlite_master", {}).empty()) {
      throw InputError("{} is another program's database; name a new file", file_.string());
    }
  }

 private:
  using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

  void begin() override {
    take_writer_lock();
    // Lets commands read while a receiver writes. Another program's file is left as it is.
    if (!std::exchange(mode_checked_, true) &&
        (has_table("receiver_migrations") || query("SELECT 1 FROM sqlite_master", {}).empty())) {
      script("PRAGMA journal_mode = WAL");
    }
    script("BEGIN IMMEDIATE");
  }

  void commit() override {
    int moved = 0;
    sqlite3_file_control(db_.get(), "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    if (moved != 0) throw Failure("{} has been moved or deleted", file_.string());
    script("COMMIT");
    writer_lock_.reset();
  }

  void roll_back() noexcept override {
    sqlite3_exec(db_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    writer_lock_.reset();
  }

  // In SQLite 3.40 one process's checkpoint can race with another's commit. A checkpoint runs
  // within COMMIT but outside SQLite's own write lock, so writers take turns by this one.
  void take_writer_lock() {
    const std::string name = file_.string() + "-writer";
    writer_lock_.reset(::open(name.c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0644));
    if (!writer_lock_) throw Failure("cannot open {}: {}", name, last_error());
    const auto deadline = std::chrono::steady_clock::now() + 4 * kBusyWait;
    while (flock(writer_lock_.get(), LOCK_EX | LOCK_NB) != 0) {
      if (std::chrono::steady_clock::now() > deadline) {
        throw Failure("{}: another process keeps writing to it", file_.string());
      }
      std::this_thread::sleep_for(1ms);
    }
  }

  void check(int code) const {
    if (code == SQLITE_OK || code == SQLITE_DONE) return;
    const char* cause = sqlite3_errmsg(db_.get());
    if (code == SQLITE_CONSTRAINT || code == SQLITE_TOOBIG) throw Rejected("{}", cause);
    throw Failure("{}: {}", file_.string(), cause);
  }

  sqlite3_stmt* prepared(const std::string& sql) {
    if (const auto found = statements_.find(sql); found != statements_.end()) {
      return found->second.get();
    }
    sqlite3_stmt* statement = nullptr;
    check(
        sqlite3_prepare_v2(db_.get(), substitute(sql, "$", "?").c_str(), -1, &statement, nullptr));
    statements_.emplace(sql, Statement(statement, sqlite3_finalize));
    return statement;
  }

  static int bind(sqlite3_stmt* statement, int index, const Cell& value) {
    if (const auto* number = std::get_if<std::int64_t>(&value)) {
      return sqlite3_bind_int64(statement, index, *number);
    }
    if (const auto* text = std::get_if<std::string>(&value)) {
      return sqlite3_bind_text64(statement, index, text->data(), text->size(), nullptr,
                                 SQLITE_UTF8);
    }
    if (const auto* blob = std::get_if<Blob>(&value)) {
      return sqlite3_bind_blob64(statement, index, blob->bytes.data(), blob->bytes.size(), nullptr);
    }
    return sqlite3_bind_null(statement, index);
  }

  static Cell column(sqlite3_stmt* statement, int index) {
    const int type = sqlite3_column_type(statement, index);
    if (type == SQLITE_NULL) return {};
    if (type == SQLITE_INTEGER) return std::int64_t{sqlite3_column_int64(statement, index)};
    const auto* data = static_cast<const char*>(sqlite3_column_blob(statement, index));
    std::string bytes(
        std::string_view(data, static_cast<std::size_t>(sqlite3_column_bytes(statement, index))));
    return type == SQLITE_BLOB ? Cell(Blob{std::move(bytes)}) : Cell(std::move(bytes));
  }

  std::vector<Row> run(sqlite3_stmt* statement, const Row& parameters) const {
    const std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_reset)> reset(statement, sqlite3_reset);
    int index = 0;
    for (const Cell& value : parameters) check(bind(statement, ++index, value));
    std::vector<Row> rows;
    int code = sqlite3_step(statement);
    for (; code == SQLITE_ROW; code = sqlite3_step(statement)) {
      Row& row = rows.emplace_back();
      for (int i = 0; i < sqlite3_column_count(statement); ++i) row.push_back(column(statement, i));
    }
    check(code);
    return rows;
  }

  std::filesystem::path file_;
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> db_{nullptr, sqlite3_close};
  std::map<std::string, Statement> statements_;
  UniqueFd writer_lock_;
  bool mode_checked_ = false;
};

}  // namespace

std::unique_ptr<Database> open_sqlite(const std::filesystem::path& file) {
  return std::make_unique<Sqlite>(file);
}

}  // namespace metergate::receiver
