#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <utility>

#include "algebra/pairs.hpp"

namespace nadir::algebra {

inline constexpr int kBatchSize = 16;
NADIR_HOST_DEVICE inline int batches_for(int items) { return (items + kBatchSize - 1) / kBatchSize; }

/// Items that consist of floats, stored field by field. So a vector's lanes, like a warp's, read neighbouring
/// addresses.
template <typename Item>
struct alignas(kBatchSize * sizeof(float)) Batch {
  static constexpr std::size_t kFields = sizeof(Item) / sizeof(float);
  static_assert(std::is_trivially_copyable_v<Item> && alignof(Item) == alignof(float));

  std::array<std::array<float, kBatchSize>, kFields> fields{};

  [[nodiscard]] NADIR_HOST_DEVICE Item get(int lane) const {
    return get(lane, std::make_index_sequence<kFields>());
  }
  NADIR_HOST_DEVICE void set(int lane, const Item& item) {
    set(lane, item, std::make_index_sequence<kFields>());
  }

 private:
  // One statement for each field lets the compiler keep the item in registers.
  template <std::size_t... Field>
  [[nodiscard]] NADIR_HOST_DEVICE Item get(int lane, std::index_sequence<Field...> /*each*/) const {
    Item item;
    const auto write = [&](std::size_t field, float value) {
      // NOLINTNEXTLINE(cppcoreguidelines-pro-type-reinterpret-cast): an item is copied as bytes.
      memcpy(reinterpret_cast<char*>(&item) + field * sizeof value, &value, sizeof value);
    };
    (write(Field, fields[Field][lane]), ...);
    return item;
  }
  template <std::size_t... Field>
  NADIR_HOST_DEVICE void set(int lane, const Item& item, std::index_sequence<Field...> /*each*/) {
    const auto read = [&](std::size_t field) {
      float value = 0;
      // NOLINTNEXTLINE(cppcoreguidelines-pro-type-reinterpret-cast): an item is copied as bytes.
      memcpy(&value, reinterpret_cast<const char*>(&item) + field * sizeof value, sizeof value);
      return value;
    };
    ((fields[Field][lane] = read(Field)), ...);
  }
};

template <typename Item>
NADIR_HOST_DEVICE Item item_at(const Batch<Item>* batches, int index) {
  return batches[index / kBatchSize].get(index % kBatchSize);
}
template <typename Item>
NADIR_HOST_DEVICE void set_item(Batch<Item>* batches, int index, const Item& item) {
  batches[index / kBatchSize].set(index % kBatchSize, item);
}

/// `offset` is the field's within an item, in bytes.
template <typename Item>
NADIR_HOST_DEVICE float& field_at(Batch<Item>* batches, int index, std::size_t offset) {
  return batches[index / kBatchSize].fields[offset / sizeof(float)][index % kBatchSize];
}

/// Each field summed over all items.
template <typename Item>
Item total_of(std::span<const Batch<Item>> batches) {
  Batch<Item> total;
  for (std::size_t field = 0; field < total.fields.size(); ++field) {
    std::array<float, kBatchSize> lanes{};
    for (const Batch<Item>& batch : batches) {
      for (int lane = 0; lane < kBatchSize; ++lane) lanes[lane] += batch.fields[field][lane];
    }
    for (const float lane : lanes) total.fields[field][0] += lane;
  }
  return total.get(0);
}

}  // namespace nadir::algebra
