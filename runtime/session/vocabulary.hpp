#pragma once

#include <string>
#include <vector>

#include "frontend/model/model.hpp"

namespace conifer {

/// For completion: the names that an expression can use, declared or built in, and the suffixes.
std::vector<std::string> names_in(const Model& model);
std::vector<std::string> suffixes_in(const Model& model);

}  // namespace conifer
