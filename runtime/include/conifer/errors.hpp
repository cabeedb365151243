#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

#define CONIFER_API __attribute__((visibility("default")))

namespace conifer::api {

struct Diagnostic {
  std::string file;      ///< Empty if it has no place.
  std::size_t line = 0;  ///< From 1, as is the column. 0 stands for the whole file.
  std::size_t column = 0;
  std::string message;
  std::string text;  ///< As the command line prints it: with the source line, a caret and the notes.
  std::string coloured_text;
};

/// An error of the caller's own, laid out as Conifer's are. It may name a whole file.
CONIFER_API Diagnostic make_diagnostic(const std::string& message, const std::string& file = {});

/// Bad input of any kind. `what()` is the text of all its diagnostics. Any other exception from the library is
/// `std::bad_alloc`, one that a callback threw, or a fault of Conifer's own.
class CONIFER_API Error : public std::runtime_error {
 public:
  explicit Error(std::vector<Diagnostic> diagnostics);
  [[nodiscard]] const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }

 private:
  std::vector<Diagnostic> diagnostics_;
};

/// Text that is not in the language.
class CONIFER_API SyntaxError : public Error {
  using Error::Error;
};

/// An unknown name, missing or unfit data, a failed check, or a value that does not exist.
class CONIFER_API ModelError : public Error {
  using Error::Error;
};

/// A model that is not proven convex, or lacks a bound that its logic needs.
class CONIFER_API ConvexityError : public Error {
  using Error::Error;
};

/// A file that cannot be read or written, and a problem file or checkpoint that is malformed.
class CONIFER_API FileError : public Error {
  using Error::Error;
};

class CONIFER_API OptionError : public Error {
  using Error::Error;
};

}  // namespace conifer::api
