#pragma once

#include <span>
#include <string>

#include "dcp/discrete/account.hpp"

namespace conifer {

/// "the formulation `log`; 5 binaries".
std::string what_it_became(const ConstructAccount& construct);
/// A line for each construct, with its place and its text.
std::string construct_listing(std::span<const ConstructAccount> constructs, const Sources& sources);

}  // namespace conifer
