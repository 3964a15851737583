// A model, compiled by Verilator and the C++ compiler, cached, and loaded into this process.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

namespace fabfault::verilator {

class ModelLibrary {
 public:
  // The ports of one copy of the model. The generated code has the same layout.
  struct Ports {
    std::uint32_t* control;
    const std::uint32_t* seen;
  };

  // Compiles on the threads of the calling TBB arena. Throws a ResourceError if a program is
  // missing or fails.
  explicit ModelLibrary(const std::string& verilog);

  // A copy at its start values, with every control bit low. Each is for one thread.
  using Instance = std::unique_ptr<Ports, void (*)(Ports*)>;
  [[nodiscard]] Instance make_instance() const { return {create_(), destroy_}; }
  void step(const Instance& instance, bool hold) const { step_(instance.get(), hold); }

 private:
  std::unique_ptr<void, int (*)(void*)> handle_;
  Ports* (*create_)() = nullptr;
  void (*destroy_)(Ports*) = nullptr;
  void (*step_)(Ports*, bool) = nullptr;
};

}  // namespace fabfault::verilator
