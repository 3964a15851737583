// The registry of site models, by the name of the site's kind.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "fabric/configuration.h"
#include "sim/systemc/cell.h"
#include "sim/systemc/register.h"

namespace fabfault::systemc {

struct SiteSetup {
  const SiteKind& kind;
  const Settings& settings;
  Logic undriven;
  RegisterBank& registers;
};

// A cell whose inputs and outputs are both numbered as the pins of its kind.
class SiteModel : public Cell {
 protected:
  SiteModel(const sc_core::sc_module_name& name, const SiteSetup& setup)
      : Cell(name, setup.kind.pins.size(), setup.kind.pins.size(), setup.undriven),
        settings_(setup.settings) {}

  [[nodiscard]] std::uint32_t setting(std::size_t index) const { return settings_[index]; }

 private:
  Settings settings_;
};

using SiteFactory = std::unique_ptr<Cell> (*)(const std::string& name, const SiteSetup& setup);
using SiteModels = std::map<std::string_view, SiteFactory>;

template <typename Model>
std::unique_ptr<Cell> make_model(const std::string& name, const SiteSetup& setup) {
  return std::make_unique<Model>(name.c_str(), setup);
}

// Throws an InternalError for a kind without a model.
SiteFactory find_site_model(const SiteKind& kind);

}  // namespace fabfault::systemc
