#pragma once

#include <optional>
#include <string>

namespace conifer {

struct Letter {
  int from = 0;
  std::string bytes;
};

/// One party's connection to its peers, which it numbers from 0: a coordinator's to its workers, or a worker's to its
/// coordinator. Letters between two parties keep their order, and sending never waits. One thread uses it at a time.
class Transport {
 public:
  virtual ~Transport() = default;

  [[nodiscard]] virtual int peers() const = 0;
  virtual void send(int to, std::string bytes) = 0;
  /// Waits at most so many seconds.
  virtual std::optional<Letter> receive(double patience) = 0;
};

}  // namespace conifer
