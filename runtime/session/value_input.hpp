#pragma once

#include <functional>
#include <optional>
#include <string>

#include "frontend/model/value.hpp"
#include "grammar/source.hpp"

namespace conifer {

/// The values of a file or of the keyboard, one after another, as `read` takes them. They are written as in data.
class ValueInput {
 public:
  /// `more` gives the next part of the text, or null at its end.
  ValueInput(std::string name, std::function<const SourceFile*()> more)
      : name_(std::move(name)), more_(std::move(more)) {}

  /// With where it stands. An error at `request` if there is none left.
  std::pair<Value, Span> next(Symbols& symbols, Span request);

 private:
  std::string name_;
  std::function<const SourceFile*()> more_;
  const SourceFile* part_ = nullptr;
  std::size_t at_ = 0;
};

}  // namespace conifer
