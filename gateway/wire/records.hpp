#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gateway/base/files.hpp"
#include "gateway/metering/outbox.hpp"

namespace metergate::pb {
class Upload;
}

// Queue records to protobuf and back. Nothing that comes off the wire is trusted.
namespace metergate::wire {

inline constexpr std::size_t kMostRecordBytes = 2 * kMiB;
inline constexpr std::size_t kMostBatchBytes = 8 * kMiB;  // when inflated
inline constexpr std::size_t kMostBatchValues = 20'000;   // hour values and other records
inline constexpr std::size_t kMostNameBytes = 100;

using Record = decltype(metering::Outgoing::record);

// UTF-8 of 1 to `most_bytes` bytes, with no control characters.
bool is_name(std::string_view text, std::size_t most_bytes = kMostNameBytes);

// Free text made fit to send and to store: UTF-8 with no NUL, cut to `most_bytes`.
std::string fit_text(std::string_view text, std::size_t most_bytes);

std::size_t value_count(const Record& record);

std::string encode_record(const Record& record);

// Throws InputError with the reason why no receiver can take it.
Record decode_record(const std::string& bytes);

struct EncodedRecord {
  std::int64_t sequence = 0;
  std::string bytes;
};

// Sets the upload's content, deflated if that is shorter.
void pack(const std::vector<EncodedRecord>& records, pb::Upload& upload);

// Nothing if the content is damaged or past the limits.
std::optional<std::vector<EncodedRecord>> unpack(const pb::Upload& upload);

}  // namespace metergate::wire
