#pragma once

#include <span>
#include <string>

#include "grammar/source.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

/// Whether `set`, `param` and `var` declare, or give data.
enum class Mode { model, data };

/// Parses a file up to its end or its `end;`. `data;` switches to data mode, and any statement that is not data
/// switches back. Throws an `InputError` with all the syntax errors that it can tell apart.
syntax::Block parse(const SourceFile& file, Mode mode);

/// The same for input that comes in parts, which pass their mode on.
syntax::Block parse_part(const SourceFile& file, Mode& mode);

/// The words that can begin a statement.
std::span<const std::string> statement_keywords();

}  // namespace conifer
