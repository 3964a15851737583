// Builds small TCs from names, for tests. Wires and sites are named as in a fault list.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sim/test.h"

namespace fabfault {

// An XC4000E array of `size` x `size` CLBs, made once.
const Device& small_array(int size);

// A Virtex of 4 x 4 CLBs with the built-in pattern, made once.
const Device& small_virtex();

// From the installed chip database, made once.
const Device& hx1k();

// The cause for which check_configuration refuses the TC, or an empty string.
std::string configuration_problem(const Device& device, const Test& test);

// Nets of the bench come into being when they are first named. "clock" is the clock.
class TestBench {
 public:
  explicit TestBench(const Device& device = small_array(4));

  // Turns on the switches between consecutive wires, as in "R1C1/HS2 R1C2/HS2 R1C2/F4".
  void route(std::string_view wires);
  // Puts a site in use and changes settings, as in "F=0x8888 X=H".
  void set(std::string_view site, std::string_view settings = "");

  // A column of the vectors, one of 0, 1 and x for each cycle. Naming it again replaces it.
  void input(const std::string& net, const std::string& values);
  // `inputs` and `cubes` are separated by blanks.
  void gate(const std::string& output, std::string_view inputs, std::string_view cubes,
            bool value_on_match = true);
  void constant(const std::string& output, bool value);
  void flip_flop(const std::string& output, const std::string& data, const std::string& clock,
                 Logic start = Logic::Zero, bool falling_edge = false);

  void drive(std::string_view wire, const std::string& net);
  void read(std::string_view wire, const std::string& net);
  void observe(const std::string& net, std::vector<CycleRange> cycles = {});
  // Drives a wire from a column of its own, which a later call replaces.
  void apply(const std::string& wire, const std::string& values);
  // Reads and observes each of the wires.
  void watch(std::string_view wires);

  // Otherwise the run is as long as the longest column.
  void run_for(std::uint32_t cycles) { test_.cycles = cycles; }

  [[nodiscard]] const Device& device() const { return device_; }
  // Throws an InputError if the configuration is not legal.
  [[nodiscard]] Test build() const;

 private:
  NetId net_named(std::string_view name);
  void define(NetId net, DriverKind kind, const std::vector<NetId>& pins, std::size_t detail);

  const Device& device_;
  Test test_;
  std::vector<std::string> columns_;
};

}  // namespace fabfault
