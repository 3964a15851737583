#include "fabric/design/blif_design.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <deque>
#include <filesystem>
#include <map>
#include <set>
#include <utility>

#include "fabric/blif_syntax.h"
#include "fabric/design/cells.h"
#include "fabric/design/cover.h"
#include "support/text.h"

namespace fabfault {
namespace {

// They do not change what a model computes.
constexpr std::array<std::string_view, 21> kIgnoredStatements = {".area",
                                                                 ".delay",
                                                                 ".wire_load_slope",
                                                                 ".wire",
                                                                 ".input_arrival",
                                                                 ".default_input_arrival",
                                                                 ".output_required",
                                                                 ".default_output_required",
                                                                 ".input_drive",
                                                                 ".default_input_drive",
                                                                 ".output_load",
                                                                 ".default_output_load",
                                                                 ".max_input_load",
                                                                 ".default_max_input_load",
                                                                 ".and_gate_delay",
                                                                 ".cycle",
                                                                 ".clock_event",
                                                                 ".attr",
                                                                 ".param",
                                                                 ".cname",
                                                                 ".iname"};

struct Model {
  const TextFile* file = nullptr;
  std::size_t line = 0;
  std::string name;
  std::vector<BlifStatement> statements;  // With their keywords in lower case.
  std::set<std::string_view> inputs;
  std::set<std::string_view> outputs;
  bool is_black_box = false;
};

// What a model comes to once it is flattened.
struct FlatSize {
  std::size_t instances = 0;
  std::size_t nets = 0;    // At least so many: one for each gate and register.
  std::size_t height = 0;  // The levels of instances below it.
  bool is_known = false;   // False while the model is being measured.
};

struct Instance {
  const Model* model = nullptr;
  std::string prefix;
  std::map<std::string_view, NetId> ports;
  std::size_t depth = 0;
};

bool is_instance(const BlifStatement& statement) {
  return statement.words[0] == ".subckt" || statement.words[0] == ".gate";
}

bool drives_a_net(const BlifStatement& statement) {
  const std::string_view keyword = statement.words[0];
  return is_instance(statement) || keyword == ".names" || keyword == ".latch" ||
         keyword == ".conn" || keyword == ".barbuf";
}

class BlifDesignReader {
 public:
  void add_file(const TextFile& file) {
    const std::size_t before = models_.size();
    Model* open = nullptr;
    bool in_dont_cares = false;
    std::size_t last_line = 0;
    for (BlifStatement& statement : split_blif(file)) {
      last_line = statement.line;
      std::string_view& keyword = statement.words[0];
      if (keyword.starts_with('.')) keyword = *keywords_.insert(to_lower(keyword)).first;
      if (open == nullptr && keyword != ".model" && models_.size() > before) {
        throw InputError(file.line(statement.line), quote(keyword) + " stands outside any .model");
      }
      if (open == nullptr || keyword == ".model") {
        open = &start_model(file, statement);
        in_dont_cares = false;
      }
      in_dont_cares = in_dont_cares || keyword == ".exdc";
      if (keyword == ".end") {
        open = nullptr;
      } else if (!in_dont_cares && keyword != ".model") {
        note(*open, std::move(statement));
      }
    }
    if (models_.size() == before) throw InputError({file.name}, "holds no BLIF model");
    // A cover that has lost its last rows would otherwise pass for another function.
    if (open != nullptr) {
      throw InputError(file.line(last_line), "the model has no .end; is the file cut short?");
    }
  }

  Design read(std::string_view top_name, std::string_view clock) && {
    const Model& top = find_top(top_name);
    measure(top, 0);
    for (waiting_.push_back({&top}); !waiting_.empty(); waiting_.pop_front()) {
      expand(waiting_.front());
    }
    // write_blif -impltf leaves them undefined.
    for (const auto& [name, value] :
         {std::pair("$false", Logic::Zero), {"$true", Logic::One}, {"$undef", Logic::X}}) {
      const NetId constant = builder_.find_undriven(name);
      if (constant.valid()) builder_.add_constant(constant, value);
    }
    return std::move(builder_).finish(top.file->name, top.name, clock);
  }

 private:
  Model& start_model(const TextFile& file, const BlifStatement& first) {
    const bool is_named = first.words[0] == ".model" && first.words.size() > 1;
    Model& model = models_.emplace_back(Model{
        &file, first.line,
        is_named ? std::string(first.words[1]) : std::filesystem::path(file.name).stem().string()});
    const auto [earlier, is_new] = by_name_.emplace(model.name, &model);
    if (is_new) return model;
    throw InputError(file.line(first.line),
                     fmt::format("model {} is already defined in line {} of {}", quote(model.name),
                                 earlier->second->line, earlier->second->file->name));
  }

  static void note(Model& model, BlifStatement statement) {
    const std::vector<std::string_view>& words = statement.words;
    if (words[0] == ".inputs" || words[0] == ".clock") {
      model.inputs.insert(words.begin() + 1, words.end());
    }
    if (words[0] == ".outputs") model.outputs.insert(words.begin() + 1, words.end());
    model.is_black_box = model.is_black_box || words[0] == ".blackbox";
    model.statements.push_back(std::move(statement));
  }

  [[nodiscard]] const Model& find_top(std::string_view name) const {
    std::set<std::string_view> used;
    std::vector<std::string> names;
    for (const Model& model : models_) {
      names.push_back(model.name);
      for (const BlifStatement& statement : model.statements) {
        if (is_instance(statement) && statement.words.size() > 1) used.insert(statement.words[1]);
      }
    }
    for (const Model& model : models_) {
      if (name.empty() ? !used.contains(model.name) && !model.is_black_box : model.name == name) {
        return model;
      }
    }
    if (name.empty()) return models_.front();
    throw InputError({models_.front().file->name}, "--top: " + unknown_name("model", name, names));
  }

  // Null unless the statement is an instance of a model with a body.
  [[nodiscard]] const Model* model_in(const BlifStatement& statement) const {
    if (!is_instance(statement) || statement.words.size() < 2) return nullptr;
    const auto model = by_name_.find(statement.words[1]);
    return model == by_name_.end() || model->second->is_black_box ? nullptr : model->second;
  }

  // A few lines can stand for more instances than any memory holds. So the limits are checked
  // before anything is flattened, with one visit to each model.
  const FlatSize& measure(const Model& model, std::size_t depth) {
    const auto [entry, is_new] = sizes_.try_emplace(&model);
    FlatSize& size = entry->second;
    if (!is_new) return size;
    for (const BlifStatement& statement : model.statements) {
      const auto refuse_if = [&](bool is_refused, const auto& cause, const auto& value) {
        if (is_refused)
          throw InputError(model.file->line(statement.line),
                           fmt::format(fmt::runtime(cause), value));
      };
      if (const Model* const inner = model_in(statement)) {
        refuse_if(depth == kDeepestInstance, kTooDeep, kDeepestInstance);
        const FlatSize& part = measure(*inner, depth + 1);
        refuse_if(!part.is_known, "model {} contains itself", quote(inner->name));
        refuse_if(depth + part.height >= kDeepestInstance, kTooDeep, kDeepestInstance);
        size.instances += part.instances + 1;
        size.nets += part.nets;
        size.height = std::max(size.height, part.height + 1);
      } else if (drives_a_net(statement)) {
        ++size.nets;
      }
      refuse_if(size.instances > kMostInstances, "the design has more than {} instances",
                kMostInstances);
      refuse_if(size.nets > kMostDesignNets, "the design has more than the limit of {} nets",
                kMostDesignNets);
    }
    size.is_known = true;
    return size;
  }

  NetId net(std::string_view name) {
    if (instance_->depth == 0) return builder_.net(name);
    const auto port = instance_->ports.find(name);
    if (port != instance_->ports.end()) return port->second;
    return builder_.net_with_copied_name(instance_->prefix + std::string(name));
  }

  // Takes the statements that belong to the one before them.
  template <typename Belongs>
  std::span<const BlifStatement> take_while(Belongs&& belongs) {
    const auto end = std::find_if_not(rest_.begin(), rest_.end(), [&](const BlifStatement& next) {
      return belongs(next.words[0]);
    });
    const std::span taken(rest_.begin(), end);
    rest_ = rest_.subspan(taken.size());
    return taken;
  }

  void expand(const Instance& instance) {
    instance_ = &instance;
    instances_ = 0;
    for (rest_ = instance.model->statements; !rest_.empty();) {
      const BlifStatement& statement = rest_.front();
      rest_ = rest_.subspan(1);
      builder_.move_to(instance.model->file->name, statement.line);
      read_statement(statement, BlifWords(statement.words).subspan(1));
    }
  }

  void read_statement(const BlifStatement& statement, BlifWords words) {
    const std::string_view keyword = statement.words[0];
    if (keyword == ".inputs" || keyword == ".outputs" || keyword == ".clock") {
      for (const std::string_view name : words) declare_port(keyword, name);
    } else if (keyword == ".names") {
      read_names(words);
    } else if (keyword == ".latch") {
      const BlifLatch latch = at_place(instance_->model->file->line(statement.line),
                                       [&] { return parse_latch(words); });
      builder_.add_register(
          net(latch.output), {.falling_edge = latch.falling_edge, .start = latch.start},
          std::array{net(latch.data)}, latch.clock.empty() ? NetId() : net(latch.clock));
    } else if (is_instance(statement) && !words.empty()) {
      read_instance(words, model_in(statement));
    } else if ((keyword == ".conn" || keyword == ".barbuf") && words.size() == 2) {
      builder_.add_gate(net(words[1]), DriverKind::Buffer, std::array{net(words[0])});
    } else if (std::find(kIgnoredStatements.begin(), kIgnoredStatements.end(), keyword) ==
               kIgnoredStatements.end()) {
      builder_.refuse(quote(keyword) + (keyword.starts_with('.') ? " is not supported here"
                                                                 : " is not a BLIF statement"));
    }
  }

  void declare_port(std::string_view keyword, std::string_view name) {
    if (instance_->depth > 0) return;
    if (keyword == ".outputs") return builder_.add_output(net(name));
    // A clock may be listed among the inputs as well.
    const auto [earlier, is_new] = input_keywords_.emplace(name, keyword);
    if (is_new || earlier->second == keyword) builder_.add_input(net(name));
    if (keyword == ".clock") builder_.declare_clock(net(name));
  }

  void read_names(BlifWords nets) {
    if (nets.empty()) builder_.refuse(".names needs at least an output");
    const std::string_view name = nets.back();
    std::vector<NetId> pins;
    for (const std::string_view pin : nets.first(nets.size() - 1)) pins.push_back(net(pin));
    Cover cover;
    for (const BlifStatement& row :
         take_while([](std::string_view word) { return !word.starts_with('.'); })) {
      at_place(instance_->model->file->line(row.line),
               [&] { add_cover_row(row.words, name, pins.size(), cover); });
    }
    if (pins.size() > Gate::kMostInputs && !is_unate(cover)) {
      builder_.refuse(fmt::format(
          "the cover of {} has {} inputs, and uses some in both polarities; the limit for that is "
          "{}, so split it, for instance with ABC's strash",
          quote(name), pins.size(), Gate::kMostInputs));
    }
    // Yosys writes its three constants into every model, and its X like a 0.
    const bool is_yosys_constant = name == "$false" || name == "$true" || name == "$undef";
    if (is_yosys_constant) builder_.drop_if_unread(net(name));
    if (name == "$undef" && pins.empty()) return builder_.add_constant(net(name), Logic::X);
    builder_.add_cover(net(name), std::move(cover), pins);
  }

  void read_instance(BlifWords words, const Model* model) {
    CellInstance cell{words[0]};
    std::string name = fmt::format("{}_{}", cell.type, ++instances_);
    for (const BlifStatement& detail : take_while([](std::string_view word) {
           return word == ".param" || word == ".attr" || word == ".cname";
         })) {
      if (detail.words[0] == ".cname" && detail.words.size() == 2) name = detail.words[1];
      if (detail.words.size() == 3 && detail.words[1] == "LUT_INIT") cell.table = detail.words[2];
    }
    for (const std::string_view word : words.subspan(1)) {
      const std::size_t mark = word.find('=');
      if (mark == 0 || mark == std::string_view::npos || mark + 1 == word.size()) {
        builder_.refuse(fmt::format("expected PIN=NET, not {}", quote(word)));
      }
      if (!cell.pins.emplace(word.substr(0, mark), net(word.substr(mark + 1))).second) {
        builder_.refuse(fmt::format("pin {} is connected twice", quote(word.substr(0, mark))));
      }
    }
    if (model != nullptr) {
      instantiate(*model, name, cell);
    } else if (!add_library_cell(builder_, cell)) {
      builder_.refuse(
          fmt::format("{} is neither a model with a body in these files, nor a gate or "
                      "flip-flop of Yosys or the iCE40",
                      quote(cell.type)));
    }
  }

  void instantiate(const Model& model, const std::string& name, const CellInstance& cell) {
    Instance inner{&model, instance_->prefix + name + '/', {}, instance_->depth + 1};
    for (const auto& [formal, actual] : cell.pins) {
      const std::set<std::string_view>& ports =
          model.inputs.contains(formal) ? model.inputs : model.outputs;
      const auto port = ports.find(formal);
      if (port == ports.end()) {
        builder_.refuse(fmt::format("model {} has no port {}", quote(model.name), quote(formal)));
      }
      inner.ports.emplace(*port, actual);
    }
    waiting_.push_back(std::move(inner));
  }

  static constexpr std::size_t kMostInstances = 5'000'000;
  static constexpr std::size_t kDeepestInstance = 1000;
  static constexpr std::string_view kTooDeep = "models nest more than {} deep";

  std::set<std::string> keywords_;
  std::deque<Model> models_;
  std::map<std::string_view, const Model*> by_name_;
  std::map<const Model*, FlatSize> sizes_;
  DesignBuilder builder_;
  std::map<std::string_view, std::string_view> input_keywords_;
  std::deque<Instance> waiting_;
  const Instance* instance_ = nullptr;
  std::span<const BlifStatement> rest_;  // Of that instance.
  std::size_t instances_ = 0;            // In it so far.
};

}  // namespace

Design read_blif_design(std::span<const TextFile> files, std::string_view top,
                        std::string_view clock) {
  BlifDesignReader reader;
  for (const TextFile& file : files) reader.add_file(file);
  return std::move(reader).read(top, clock);
}

}  // namespace fabfault
