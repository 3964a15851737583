// Divides the gates of a flat fabric into sites, and its buffers between sites and wires.
//
// A site is a set of gates in one block that drive one another, with the bits that they read. So a
// switch matrix falls into its muxes, and a logic cell's carry is apart from its table.
//
// No net is lost. A buffer that is the only reader of its input continues that net, whose faults
// are equivalent. One that leads to a single site is that site's pin, or a net inside it. One that
// feeds several sites becomes a site without faults, so that what it drives is a wire of its own.
#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "fabric/families/imported/floorplan.h"
#include "fabric/families/imported/storage.h"

namespace fabfault::imported {

class Partition {
 public:
  // Keeps the references. It makes the gates of the fabric read past the buffers whose outputs have
  // no name, and makes undriven nets X. Throws an InputError for logic that reads a loading port.
  Partition(FlatFabric& fabric, const Storage& storage, const Floorplan& floorplan);

  // The rest is only about gates that lead to a port.
  [[nodiscard]] std::span<const std::uint32_t> readers_of(Net net) const { return readers_[net]; }
  [[nodiscard]] const Adjacency<std::uint32_t>& sites() const { return sites_; }
  // It is kNone for a port, and for a buffer that is a stretch of a wire or continues a net.
  [[nodiscard]] std::uint32_t site_of(std::uint32_t gate) const { return site_of_[gate]; }
  // It is kNone for a gate that lies in no tile, and that no gate in a tile drives.
  [[nodiscard]] std::uint32_t tile_of(std::uint32_t gate) const { return tiles_[gate]; }
  [[nodiscard]] bool is_live(std::uint32_t gate) const { return is_live_[gate]; }

  // The first of the nets that continue one another up to this one.
  [[nodiscard]] Net stem_of(Net net) const { return stems_[net]; }
  // The first net with a name among those that continue this one, or else X.
  [[nodiscard]] Net named_from(Net net) const;
  // Tells whether the site has the net for its own, and so does not read it through a pin.
  [[nodiscard]] bool is_inside(Net net, std::uint32_t site) const { return insides_[net] == site; }
  // Tells whether all the readers of the net are in that site.
  [[nodiscard]] bool is_read_only_in(Net net, std::uint32_t site) const {
    return owners_[net] == site;
  }

  // These count the named nets that have no faults, because they lead to no port or have no driver.
  std::size_t dead_nets = 0;
  std::vector<Net> undriven_nets;

 private:
  void find_live_gates();
  void find_static_gates();
  void join_gates();
  [[nodiscard]] bool is_member(std::uint32_t gate) const;
  [[nodiscard]] bool enters_block(Net net, std::uint32_t gate) const;
  [[nodiscard]] bool stays_in_block(Net net, std::uint32_t reader) const;
  void split_returning_wires(Net net, std::uint32_t tile, std::vector<std::uint32_t>& entered);
  std::uint32_t find_owner(Net net);
  void place_buffers(Net net, Net stem, std::uint32_t source);
  std::uint32_t add_site(std::uint32_t gate) { return site_of_[gate] = site_count_++; }

  FlatFabric& fabric_;
  const std::vector<std::uint32_t>& blocks_;
  std::vector<bool> is_live_;
  std::vector<bool> is_static_;  // It tells which gates depend on the configuration alone.
  std::set<std::pair<std::uint32_t, Net>> block_inputs_;
  Adjacency<std::uint32_t> readers_;
  std::vector<std::uint32_t> tiles_;
  std::vector<std::uint32_t> site_of_;
  std::uint32_t site_count_ = 0;
  Adjacency<std::uint32_t> sites_;
  std::vector<std::uint32_t> owners_;
  std::vector<std::uint32_t> insides_;
  std::vector<Net> stems_;
};

}  // namespace fabfault::imported
