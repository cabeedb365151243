#pragma once

#include <functional>
#include <type_traits>

namespace conifer {

/// A callback that is passed down and never kept. Unlike `std::function`, it does not allocate.
class Visitor {
 public:
  template <typename Body>
  Visitor(const Body& body)  // NOLINT(google-explicit-constructor)
      : body_(&body), call_([](const void* p) {
          const Body& target = *static_cast<const Body*>(p);
          if constexpr (std::is_void_v<decltype(target())>) {
            target();
            return true;
          } else {
            return target();
          }
        }) {}

  /// Whether to go on.
  bool operator()() const { return call_(body_); }

 private:
  const void* body_;
  bool (*call_)(const void*);
};

}  // namespace conifer
