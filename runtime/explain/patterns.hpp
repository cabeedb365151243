#pragma once

#include <string>
#include <vector>

#include "frontend/model/instance.hpp"

namespace conifer {

/// Some members of one declaration, by their indices in the instance.
struct MemberGroup {
  const Family* family;
  std::vector<std::size_t> indices;
};

/// Takes ascending indices.
std::vector<MemberGroup> grouped_by_declaration(const std::vector<Family>& families,
                                                const std::vector<std::size_t>& indices);

/// `Cap[*, 1..3]`, or `17 of Cap[*, 1..3]` if the group is not all that this matches. One member has its own name.
std::string pattern_of(const MemberGroup& group, const Symbols& symbols);

}  // namespace conifer
