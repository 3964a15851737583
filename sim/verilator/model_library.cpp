#include "sim/verilator/model_library.h"

#include <dlfcn.h>
#include <fmt/format.h>
#include <tbb/parallel_for_each.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <vector>

#include "support/bytes/sha256.h"
#include "support/error.h"
#include "support/files/cache_folder.h"
#include "support/files/temporary_folder.h"
#include "support/process/subprocess.h"
#include "support/text/text.h"

namespace fabfault::verilator {
namespace {

using Path = std::filesystem::path;

// Without the splits, a large flat model does not compile in useful time.
constexpr std::string_view kVerilatorFlags =
    "--cc -O3 --x-assign 0 --x-initial 0 --noassert --no-timing -Wno-fatal -Wno-lint -Wno-style "
    "--output-split 20000 --output-split-cfuncs 300 --prefix Model --Mdir .";
constexpr std::string_view kCompilerFlags = "-std=c++17 -w -fPIC -fvisibility=hidden -c";
// Each unit costs a second for Verilator's headers.
constexpr std::uintmax_t kUnitBytes = 1 << 20;

constexpr std::string_view kEntryPoints = R"(#include <cstring>
#include "Model.h"
struct Ports { uint32_t* control; const uint32_t* seen; };
struct Context : VerilatedContext { Context() { threads(1); } };
struct Instance : Ports { Context context; Model model{&context}; };
#pragma GCC visibility push(default)
extern "C" Ports* create() {
  Instance* made = new Instance;
  made->control = made->model.control.data();
  made->seen = &made->model.seen[0];
  made->model.eval();
  return made;
}
extern "C" void destroy(Ports* ports) { delete static_cast<Instance*>(ports); }
extern "C" void step(Ports* ports, bool hold) {
  Model& model = static_cast<Instance*>(ports)->model;
  model.hold = hold;
  model.step = !model.step;
  model.eval();
}
#pragma GCC visibility pop
)";

std::vector<std::string> command_line(std::string_view program, std::string_view flags,
                                      const std::vector<std::string>& rest) {
  std::vector<std::string> words = {std::string(program)};
  for (const std::string_view flag : split_words(flags)) words.emplace_back(flag);
  words.insert(words.end(), rest.begin(), rest.end());
  return words;
}

std::string run_tool(const std::vector<std::string>& arguments, const Path& folder = {}) {
  const SubprocessResult result = run_subprocess({arguments, arguments[0], folder});
  if (result.succeeded()) return std::string(trim(result.output));
  throw ResourceError(fmt::format("{} ended with status {}: {}", arguments[0], result.status,
                                  trim(result.errors).substr(0, 2000)));
}

struct Tools {
  Path include = Path(run_tool({"verilator", "--getenv", "VERILATOR_ROOT"})) / "include";
  // All that a build depends on, besides its Verilog.
  std::string identity = fmt::format(
      "{} {} {} {} {} {}", run_tool({"verilator", "--version"}), run_tool({"g++", "-dumpmachine"}),
      run_tool({"g++", "--version"}), kVerilatorFlags, kCompilerFlags, kEntryPoints);
};

class Build {
 public:
  Build(const Tools& tools, const Path& cache)
      : tools_(tools),
        folder_(cache),
        runtime_(cache / fmt::format("runtime-{}.o", sha256(tools.identity))) {}

  void make(const std::string& verilog, const Path& library) {
    folder_.write("model.v", verilog);
    run_tool(command_line("verilator", kVerilatorFlags, {"model.v"}), folder_.path());
    plan_units();
    const bool has_runtime = std::filesystem::exists(runtime_);
    if (!has_runtime) {
      units_.push_back(
          {"runtime", "-O2", "#include <verilated.cpp>\n#include <verilated_threads.cpp>\n"});
    }
    tbb::parallel_for_each(units_, [&](const Unit& unit) { compile(unit); });
    // Each file takes its place whole, since other processes share the cache.
    if (!has_runtime) {
      move("runtime.o", runtime_);
      units_.pop_back();
    }
    std::vector<std::string> objects = {runtime_};
    for (const Unit& unit : units_) objects.push_back(unit.name + ".o");
    run_tool(command_line("g++", "-shared -pthread -o model.so", objects), folder_.path());
    move("model.so", library);
  }

 private:
  struct Unit {
    std::string name;
    std::string optimisation;
    std::string text;
    std::uintmax_t bytes = 0;
  };

  void plan_units() {
    std::vector<Path> sources;
    std::uintmax_t total = 0;
    for (const auto& entry : std::filesystem::directory_iterator(folder_.path())) {
      if (entry.path().extension() != ".cpp") continue;
      sources.push_back(entry.path());
      total += entry.file_size();
    }
    std::sort(sources.begin(), sources.end());
    units_ = {{"unit0", "-O3", std::string(kEntryPoints)}};
    for (const Path& source : sources) {
      // Those files run once for each copy of the model.
      const bool is_slow = total > kUnitBytes && source.stem().string().ends_with("__Slow");
      const std::string optimisation = is_slow ? "-O0" : "-O3";
      auto unit = std::find_if(units_.begin(), units_.end(), [&](const Unit& each) {
        return each.optimisation == optimisation && each.bytes < kUnitBytes;
      });
      if (unit == units_.end()) {
        unit = units_.insert(unit, {fmt::format("unit{}", units_.size()), optimisation, ""});
      }
      unit->text += fmt::format("#include \"{}\"\n", source.filename().string());
      unit->bytes += std::filesystem::file_size(source);
    }
  }

  void compile(const Unit& unit) const {
    folder_.write(unit.name + ".cc", unit.text);
    run_tool(command_line("g++", kCompilerFlags,
                          {unit.optimisation, "-I", tools_.include, "-I", tools_.include / "vltstd",
                           unit.name + ".cc"}),
             folder_.path());
  }

  void move(const std::string& name, const Path& to) const {
    std::error_code error;
    std::filesystem::rename(folder_.path() / name, to, error);
    if (error)
      throw ResourceError(fmt::format("cannot write {}: {}", to.string(), error.message()));
  }

  const Tools& tools_;
  TemporaryFolder folder_;
  Path runtime_;
  std::vector<Unit> units_;
};

template <typename Function>
void find_entry(void* handle, const char* name, Function*& function) {
  function = reinterpret_cast<Function*>(dlsym(handle, name));
  if (function == nullptr) throw InternalError(fmt::format("a compiled model lacks {}", name));
}

}  // namespace

ModelLibrary::ModelLibrary(const std::string& verilog) : handle_(nullptr, dlclose) {
  static const Tools tools;
  Path cache = cache_folder();
  if (cache.empty()) {
    static const TemporaryFolder for_this_process;
    cache = for_this_process.path();
  }
  const Path library = cache / fmt::format("model-{}.so", sha256(tools.identity + verilog));
  // Verilator's thread-local objects outlive the handle, so the code has to stay.
  const auto load = [&] {
    handle_.reset(dlopen(library.c_str(), RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE));
  };
  load();
  if (!handle_) {
    Build(tools, cache).make(verilog, library);
    load();
  }
  if (!handle_) throw ResourceError(fmt::format("cannot load a compiled model: {}", dlerror()));
  find_entry(handle_.get(), "create", create_);
  find_entry(handle_.get(), "destroy", destroy_);
  find_entry(handle_.get(), "step", step_);
}

}  // namespace fabfault::verilator
