#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace conifer {

/// How much of a file's beginning `describe_binary` looks at.
inline constexpr std::size_t binary_sample_bytes = 4096;

/// For bytes that are not text in any encoding that Conifer reads: what they are, in words that follow "it is".
std::optional<std::string> describe_binary(std::string_view bytes);

}  // namespace conifer
