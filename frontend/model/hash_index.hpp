#pragma once

#include <cstdint>
#include <vector>

namespace conifer {

inline std::uint64_t mix_hash(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word ^ word >> 32U) * 0x9E37'79B9'7F4A'7C15;
  return hash ^ hash >> 29U;
}

/// An open-addressing index over items that are stored elsewhere and known by their position.
class HashIndex {
 public:
  /// The position with this hash that `matches`, or -1.
  template <typename Matches>
  [[nodiscard]] int find(std::uint64_t hash, Matches matches) const {
    if (slots_.empty()) return -1;
    const std::uint32_t tag = tag_of(hash);
    for (std::size_t at = home(tag);; at = next(at)) {
      const Slot slot = slots_[at];
      if (slot.position < 0 || (slot.tag == tag && matches(slot.position))) return slot.position;
    }
  }

  void insert(std::uint64_t hash, int position) {
    if (++size_ * 3 > slots_.size() * 2) grow();
    place({tag_of(hash), position});
  }

  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  struct Slot {
    std::uint32_t tag = 0;
    int position = -1;
  };

  static std::uint32_t tag_of(std::uint64_t hash) {
    return static_cast<std::uint32_t>(hash * 0xD6E8'FEB8'6659'FD93 >> 32U);
  }
  [[nodiscard]] std::size_t home(std::uint32_t tag) const { return tag * slots_.size() >> 32U; }
  [[nodiscard]] std::size_t next(std::size_t at) const { return (at + 1) & (slots_.size() - 1); }

  void place(Slot slot) {
    std::size_t at = home(slot.tag);
    while (slots_[at].position >= 0) at = next(at);
    slots_[at] = slot;
  }

  void grow() {
    std::vector<Slot> old(slots_.empty() ? 4 : 2 * slots_.size());
    old.swap(slots_);
    for (const Slot slot : old) {
      if (slot.position >= 0) place(slot);
    }
  }

  std::vector<Slot> slots_;
  std::size_t size_ = 0;
};

}  // namespace conifer
