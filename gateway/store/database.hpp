#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <unordered_map>

#include "gateway/base/errors.hpp"
#include "gateway/base/units.hpp"

struct sqlite3;
struct sqlite3_stmt;

// A thin, typed layer over SQLite. Values are always bound, never spliced into SQL.
namespace metergate::store {

class StoreError : public Failure {
 public:
  StoreError(int code, const std::string& message) : Failure("{}", message), code_(code) {}

  bool is_disk_full() const;
  bool is_io_error() const;
  bool is_damage() const;
  // The statement or its values are at fault, so trying again later will not help.
  bool is_mistake() const;

 private:
  int code_;
};

class Database;

// A running statement. `read` takes a row's columns from left to right.
class Query {
 public:
  Query(Query&& other) noexcept;
  Query& operator=(Query&&) = delete;
  ~Query();

  bool next();

  template <class... Values>
  void read(Values&... values) {
    (take(values), ...);
  }

  template <class T>
  T read() {
    T value{};
    take(value);
    return value;
  }

 private:
  friend class Database;
  Query(Database& database, sqlite3_stmt* statement, sqlite3_stmt** home)
      : database_(&database), statement_(statement), home_(home) {}

  void bind_integer(std::int64_t value);
  void bind(std::string_view text);
  void bind(std::nullopt_t);
  void bind(const Ratio& ratio) { bind(ratio.text()); }
  template <class T>
    requires std::is_integral_v<T> || std::is_enum_v<T>
  void bind(T value) {
    bind_integer(static_cast<std::int64_t>(value));
  }
  template <class Rep, class Period>
  void bind(std::chrono::duration<Rep, Period> length) {
    bind_integer(length.count());
  }
  template <class Clock, class Duration>
  void bind(std::chrono::time_point<Clock, Duration> time) {
    bind(time.time_since_epoch());
  }
  template <class T>
  void bind(const std::optional<T>& value) {
    value ? bind(*value) : bind(std::nullopt);
  }
  template <class T>
  void bind(const PerChannel<T>& channels) {
    for (const T& value : channels.values) bind(value);
  }

  std::int64_t take_integer();
  bool take_null();
  void take(std::string& text);
  void take(Ratio& ratio);
  template <class T>
    requires std::is_integral_v<T> || std::is_enum_v<T>
  void take(T& value) {
    value = static_cast<T>(take_integer());
  }
  template <class Rep, class Period>
  void take(std::chrono::duration<Rep, Period>& length) {
    length = std::chrono::duration<Rep, Period>(take_integer());
  }
  template <class Clock, class Duration>
  void take(std::chrono::time_point<Clock, Duration>& time) {
    time = std::chrono::time_point<Clock, Duration>(Duration(take_integer()));
  }
  template <class T>
  void take(std::optional<T>& value) {
    take_null() ? value.reset() : take(value.emplace());
  }
  template <class T>
  void take(PerChannel<T>& channels) {
    for (T& value : channels.values) take(value);
  }

  Database* database_;
  sqlite3_stmt* statement_;
  sqlite3_stmt** home_;  // its place in the cache
  int bound_ = 0;
  int column_ = 0;
};

// One connection. Its user makes sure that one thread at a time is inside it.
class Database {
 public:
  enum Access : std::uint8_t { kWrite, kReadOnly };

  // `vfs` names a SQLite VFS other than the default one.
  explicit Database(const std::filesystem::path& file, const char* vfs = nullptr,
                    Access access = kWrite);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  void execute(const std::string& script);

  template <class... Values>
  Query query(std::string_view sql, const Values&... values) {
    Query result = prepare(sql);
    (result.bind(values), ...);
    return result;
  }

  // Returns the number of rows changed.
  template <class... Values>
  std::int64_t run(std::string_view sql, const Values&... values) {
    query(sql, values...).next();
    return rows_changed();
  }

  // Returns the new row's id.
  template <class... Values>
  std::int64_t insert(std::string_view sql, const Values&... values) {
    query(sql, values...).next();
    return last_id();
  }

  // The first column of the first row; nothing if there is no row or it is null.
  template <class T, class... Values>
  std::optional<T> value(std::string_view sql, const Values&... values) {
    Query rows = query(sql, values...);
    return rows.next() ? rows.read<std::optional<T>>() : std::nullopt;
  }

  const std::filesystem::path& file() const { return file_; }
  sqlite3* handle() const { return handle_; }
  void check(int code) const;
  // A full disk, an I/O error or damage met since the last call, whoever caught the exception.
  std::optional<StoreError> take_fault();
  // Closing then leaves the file and its log as they are.
  void keep_log() const;
  bool in_transaction() const;

 private:
  friend class Transaction;

  struct TextHash {
    using is_transparent = void;
    std::size_t operator()(std::string_view text) const {
      return std::hash<std::string_view>()(text);
    }
  };

  void check_not_rolled_back() const;
  Query prepare(std::string_view sql);
  std::int64_t rows_changed() const;
  std::int64_t last_id() const;

  std::filesystem::path file_;
  sqlite3* handle_ = nullptr;
  std::unordered_map<std::string, sqlite3_stmt*, TextHash, std::equal_to<>> statements_;
  int open_transactions_ = 0;
  mutable std::optional<StoreError> fault_;
};

// All or nothing. Inside another transaction it is a savepoint. After some errors SQLite rolls all
// of them back by itself; every statement then fails until the outermost has ended.
class Transaction {
 public:
  explicit Transaction(Database& database);
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction();

  void commit();

 private:
  Database& database_;
  bool nested_;
  bool committed_ = false;
};

}  // namespace metergate::store
