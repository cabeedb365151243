#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <vector>

#include <optional>
#include "conifer/result.hpp"

namespace conifer {
/// A connection between processes. Only the `conifer` program makes one, over MPI.
class Transport;
}  // namespace conifer

/// For a program that stands around a model, as the command line does.
namespace conifer::api {

/// A file that the program will write from a result.
struct ResultFile {
  std::string label;  ///< For messages, as in "--json".
  std::string path;
};

/// What the program lends to each run. Each may be left out, and must outlive the model and its results.
struct Host {
  /// Any thread, or a signal handler, may set this to stop a solve, a loop, or the solves that explain a result. For a
  /// run, `Callbacks::stop` takes its place.
  std::atomic<bool>* interrupt = nullptr;
  Transport* ranks = nullptr;  ///< Workers in other processes.
  /// A run refuses to read one of these, and two of them that are one file.
  std::vector<ResultFile> result_files = {};
  bool allows_shell = false;  ///< Whether a script's `shell` may run programs.
  /// For a script's `read ... <-`: the next line of standard input, or nothing at its end.
  std::function<std::optional<std::string>()> read_line = {};
  /// Whether results get what only a report and a workbook show: defined variables, headings, and earlier solves.
  bool keeps_outline = true;
};

/// For a process other than the first: works on the searches of the first, until that dismisses it.
CONIFER_API void serve(Transport& coordinator);

/// Whether `Model::from_files` takes a file of this name for a conic problem, and not for a model or data.
CONIFER_API bool names_conic_problem(const std::string& path);

/// Throws the `FileError` that `write_file` would at its start, and leaves the file as it is.
CONIFER_API void require_writable(const std::string& path);
/// Replaces a file with all that `write` sends to its sink, or throws and leaves it as it was. A name that ends in
/// `.gz` is compressed.
CONIFER_API void write_file(const std::string& path, const std::function<void(const Sink&)>& write);

}  // namespace conifer::api
