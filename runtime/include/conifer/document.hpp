#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "conifer/errors.hpp"

namespace conifer::api {

/// What an editor asks about the text of a model, a script or a data file. The text is run only up to its first
/// `solve`, for at most a second, and without any output, so nothing is written and no program is started.
///
/// A model without data takes that of the `.dat` or `.xlsx` file of its name. If there is none, only its syntax and its
/// names are checked. Offsets count bytes.
class CONIFER_API Document {
 public:
  struct Range {
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  /// One in another file stands at the beginning, and its message names the place.
  struct Finding {
    Range range;
    std::string message;
    bool is_warning = false;
  };

  struct Hover {
    Range range;
    std::string code;  ///< A declaration, or the usage of a function. It may be empty, as may the next.
    std::string text;  ///< What it means, and its curvature.
  };

  /// Lines and columns count from 1, and columns count characters.
  struct Place {
    std::string file;
    std::size_t line = 0;
    std::size_t column = 0;
    std::size_t width = 0;
  };

  struct Completion {
    std::string name;
    std::string detail;  ///< "a variable".
  };

  /// The text has line feeds alone, and need not be that of the file. Bad text does not throw.
  Document(const std::string& path, std::string text);
  Document(Document&& other) noexcept;
  Document& operator=(Document&& other) noexcept;
  ~Document();

  [[nodiscard]] const std::vector<Finding>& findings() const;
  [[nodiscard]] std::optional<Hover> hover(std::size_t offset) const;
  [[nodiscard]] std::optional<Place> definition(std::size_t offset) const;
  /// For the word that ends at the offset. After a point, the suffixes.
  [[nodiscard]] std::vector<Completion> completions(std::size_t offset) const;

  struct State;

 private:
  std::unique_ptr<State> state_;
};

}  // namespace conifer::api
