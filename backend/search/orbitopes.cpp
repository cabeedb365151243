#include "backend/search/orbitopes.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace conifer {
namespace {

using Images = std::unordered_map<int, int>;

/// Empty unless the permutation is its own inverse.
Images exchange_of(const Permutation& moves) {
  const Images images(moves.begin(), moves.end());
  return std::ranges::all_of(moves, [&](const auto& move) { return images.at(move.second) == move.first; }) ? images
                                                                                                            : Images();
}

/// The block that an exchange puts in the place of a known one, if it is new and nothing else moves.
std::vector<int> new_block(const Images& exchange, const std::vector<int>& block,
                           const std::unordered_set<int>& known) {
  std::vector<int> images;
  for (const int j : exchange.size() == 2 * block.size() ? std::span(block) : std::span<const int>()) {
    const auto image = exchange.find(j);
    if (image == exchange.end() || known.contains(image->second)) return {};
    images.push_back(image->second);
  }
  return images;
}

/// An exchange does not say which of its variables belong together, but two that share a block do.
std::vector<int> shared_block(const Images& first, const Images& second) {
  std::vector<int> block;
  if (first.size() != second.size()) return block;
  for (const auto& [j, image] : first) {
    if (second.contains(j)) block.push_back(j);
  }
  std::ranges::sort(block);
  return block;
}

}  // namespace

std::vector<Orbitope> find_orbitopes(std::span<const Permutation> generators) {
  std::vector<Images> exchanges;
  for (const Permutation& moves : generators) exchanges.push_back(exchange_of(moves));
  std::erase_if(exchanges, [](const Images& own) { return own.empty(); });
  std::vector<Orbitope> found;
  while (exchanges.size() > 1) {
    std::vector<int> first;
    for (std::size_t k = 0; k + 1 < exchanges.size() && 2 * first.size() != exchanges.back().size(); ++k)
      first = shared_block(exchanges.back(), exchanges[k]);
    const std::size_t before = exchanges.size();
    std::unordered_set<int> known(first.begin(), first.end());
    Orbitope own{{std::move(first)}};
    for (std::size_t next = 0; next < own.blocks.size(); ++next) {
      std::erase_if(exchanges, [&](const Images& exchange) {
        std::vector<int> block = new_block(exchange, own.blocks[next], known);
        if (block.empty()) return false;
        known.insert(block.begin(), block.end());
        own.blocks.push_back(std::move(block));
        return true;
      });
    }
    if (exchanges.size() == before) exchanges.pop_back();
    if (own.blocks.size() > 2) found.push_back(std::move(own));
  }
  return found;
}

}  // namespace conifer
