#pragma once

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <set>
#include <string>
#include <type_traits>
#include <vector>

#include "gateway/base/errors.hpp"
#include "gateway/base/exact.hpp"
#include "gateway/base/time.hpp"

// One list of a structure's fields, `fields(visitor, value)`, serves both to write and to read it.
// For billing_json.cpp only: the header is heavy.
namespace metergate::exchange::codec {

using Json = nlohmann::ordered_json;

struct Style {
  const TimeZone& zone;
  int decimals = -1;  // of the integers within; -1 keeps them JSON numbers
};

// A type that is one string specializes this with `write` and `read`.
template <class T>
struct AsText;

template <class T>
concept Textual = requires { AsText<T>::read(std::string()); };
template <class T>
concept Optional = std::is_same_v<T, std::optional<typename T::value_type>>;
template <class T>
concept Mapping = requires { typename T::mapped_type; };
template <class T>
concept Plain = std::is_arithmetic_v<T> || std::is_same_v<T, std::string>;

template <class T>
Json encode(const T& value, Style style);
template <class T>
void decode(const Json& json, T& value, Style style);

// An ordered object that grows by itself copies all its values; this moves them.
inline void make_room(Json& json, std::size_t more) {
  auto& items = json.get_ref<Json::object_t&>();
  if (items.size() + more <= items.capacity()) return;
  Json::object_t larger;
  larger.reserve(items.size() + std::max<std::size_t>(more, 4));
  for (auto& [key, value] : items) larger.emplace_back(key, std::move(value));
  items.swap(larger);
}

struct FieldWriter {
  Json& json;
  const TimeZone& zone;

  template <class T>
  void operator()(const char* key, const T& value, int decimals = -1) const {
    make_room(json, 1);
    json[key] = encode(value, {zone, decimals});
  }
};

// An absent key keeps its default, so that a later release can add fields.
struct FieldReader {
  const Json& json;
  const TimeZone& zone;

  template <class T>
  void operator()(const char* key, T& value, int decimals = -1) const {
    if (json.contains(key)) decode(json.at(key), value, {zone, decimals});
  }
};

template <class T>
T parsed(std::optional<T> value, const std::string& text) {
  if (!value) throw InputError("\"{}\" is not a value of its field", text.substr(0, 80));
  return *std::move(value);
}

template <class Key>
std::string key_text(const Key& key, const TimeZone& zone) {
  const Json json = encode(key, {zone, 0});
  return json.get<std::string>();
}

template <class T>
Json encode(const T& value, Style style) {
  Json json;
  if constexpr (Textual<T>) {
    json = AsText<T>::write(value, style.zone);
  } else if constexpr (Plain<T>) {
    json = value;
    if constexpr (std::is_signed_v<T>) {
      if (style.decimals >= 0) json = format_decimal(value, style.decimals);
    }
  } else if constexpr (Optional<T>) {
    if (value) json = encode(*value, style);
  } else if constexpr (Mapping<T>) {
    json = Json::object();
    for (const auto& [key, item] : value) json[key_text(key, style.zone)] = encode(item, style);
  } else if constexpr (std::ranges::range<T>) {
    json = Json::array();
    for (const auto& item : value) json.push_back(encode(item, style));
  } else {
    json = Json::object();
    fields(FieldWriter{json, style.zone}, const_cast<T&>(value));
  }
  return json;
}

template <class T>
void decode_plain(const Json& json, T& value, Style style) {
  if constexpr (std::is_signed_v<T>) {
    if (style.decimals >= 0) {
      const auto text = json.get<std::string>();
      value = static_cast<T>(parsed(parse_decimal(text, style.decimals), text));
      return;
    }
  }
  json.get_to(value);
}

template <class T>
void decode_list(const Json& json, T& list, Style style) {
  const auto& items = json.get_ref<const Json::array_t&>();
  if constexpr (requires { list.clear(); }) {
    list.clear();
    for (const Json& element : items) {
      typename T::value_type item{};
      decode(element, item, style);
      list.insert(list.end(), std::move(item));
    }
  } else {
    for (std::size_t i = 0; i < list.size(); ++i) decode(json.at(i), list[i], style);
  }
}

template <class T>
void decode(const Json& json, T& value, Style style) {
  if constexpr (Textual<T>) {
    const auto text = json.get<std::string>();
    value = parsed(AsText<T>::read(text), text);
  } else if constexpr (Plain<T>) {
    decode_plain(json, value, style);
  } else if constexpr (Optional<T>) {
    value.reset();
    if (!json.is_null()) decode(json, value.emplace(), style);
  } else if constexpr (Mapping<T>) {
    for (const auto& [text, item] : json.get_ref<const Json::object_t&>()) {
      typename T::key_type key{};
      decode(Json(text), key, {style.zone, 0});
      decode(item, value[key], style);
    }
  } else if constexpr (std::ranges::range<T>) {
    decode_list(json, value, style);
  } else {
    if (!json.is_object()) throw InputError("an object is expected, not {}", json.type_name());
    fields(FieldReader{json, style.zone}, value);
  }
}

}  // namespace metergate::exchange::codec
