#pragma once

#include <string>
#include <vector>

namespace conifer {

/// Every statement, atom and option.
std::vector<std::string> help_topics();
/// For an empty topic, an overview.
std::string help(std::string_view topic);

}  // namespace conifer
