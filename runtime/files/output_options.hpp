#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "grammar/source.hpp"

namespace conifer {

/// A file that the caller of a run has asked for.
struct OutputOption {
  std::string name;  ///< For messages, as in "--json".
  std::string path;
};

/// An error at `request` if an output would replace this input, by whatever link or spelling.
void require_no_output_to(const std::filesystem::path& input, std::span<const OutputOption> outputs, Span request = {});

/// An error if one output would replace another.
void require_distinct(std::span<const OutputOption> outputs);

}  // namespace conifer
