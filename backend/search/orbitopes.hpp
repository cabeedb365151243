#pragma once

#include <span>
#include <utility>
#include <vector>

namespace conifer {

/// Each moved variable with its image.
using Permutation = std::vector<std::pair<int, int>>;

/// Blocks of variables of which any two can be exchanged, place by place: identical machines, servers or staff (Kaibel
/// and Pfetsch, "Packing and partitioning orbitopes").
struct Orbitope {
  std::vector<std::vector<int>> blocks;
};

/// Those of at least three blocks that some of the permutations generate. An exchange of a known block with new
/// variables adds those as a block.
std::vector<Orbitope> find_orbitopes(std::span<const Permutation> generators);

}  // namespace conifer
