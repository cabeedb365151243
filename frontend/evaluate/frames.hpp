#pragma once

#include <span>
#include <utility>
#include <vector>

#include "frontend/model/entity.hpp"
#include "frontend/model/value.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

/// The values of the dummy indices, as a stack of frames: one for each statement or member under evaluation. Only the
/// innermost frame can be read, by the slots that the resolver gave to the dummies.
class Frames {
 public:
  /// What `pop` needs to go back to the frame outside.
  struct Outer {
    std::size_t base;
    int depth;
  };

  [[nodiscard]] Outer push(std::size_t size) {
    const Outer outer{std::exchange(base_, stack_.size()), depth_};
    stack_.resize(base_ + size, Value(0));
    return outer;
  }
  /// A frame for the formulas of an entity, with its first dummies bound to the subscripts.
  [[nodiscard]] Outer push(const Entity& entity, Tuple subscripts) {
    const Outer outer = push(entity.frame_size);
    depth_ += depth_of(entity);
    bind(0, subscripts);
    return outer;
  }
  void pop(Outer outer) {
    stack_.resize(base_);
    base_ = outer.base;
    depth_ = outer.depth;
  }

  /// References into a frame last until the next `push`, which any evaluation may call.
  Value& operator[](std::size_t slot) { return stack_[base_ + slot]; }
  [[nodiscard]] Tuple slots(std::size_t first, std::size_t count) const {
    return std::span(stack_).subspan(base_ + first, count);
  }
  void bind(std::size_t first_slot, Tuple values) {
    for (std::size_t k = 0; k < values.size(); ++k) (*this)[first_slot + k] = values[k];
  }

  /// The summed heights of the formulas under evaluation, which is a measure of the machine's stack in use.
  [[nodiscard]] int depth() const { return depth_; }
  /// What a frame of this entity adds to the depth.
  static int depth_of(const Entity& entity) { return entity.depth + depth_of_a_reference; }
  /// An error at `span` once definitions nest too deep for the machine's stack.
  void require_room(Span span) const {
    if (depth_ > greatest_depth) fail(span, "these definitions depend on each other too deeply");
  }

 private:
  static constexpr int depth_of_a_reference = 3;
  static constexpr int greatest_depth = 3000;

  std::vector<Value> stack_;
  std::size_t base_ = 0;
  int depth_ = 0;
};

}  // namespace conifer
