#include "frontend/model/instance.hpp"

#include <algorithm>

namespace conifer {

const Family& Instance::family(const std::vector<Family>& families, std::size_t index) {
  return *std::prev(std::upper_bound(families.begin(), families.end(), index,
                                     [](std::size_t i, const Family& f) { return i < f.first; }));
}

std::string Instance::name(const std::vector<Family>& families, std::size_t index) const {
  const Family& owner = family(families, index);
  return symbols->subscripted(owner.name, (*owner.members)[index - owner.first]);
}

}  // namespace conifer
