// The only file that includes CLI11, which is slow to compile.
#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include "cli/command.h"
#include "cli/console.h"
#include "cli/manual_page.h"
#include "sim/campaign.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr const char* kFooter =
    "Exit status: 0 success, 1 a gate was missed, 2 bad input, 3 could not finish,\n"
    "4 internal error or engines that disagree.";

void declare_rules(const Option& option, CLI::App& parser) {
  CLI::Option* const own = parser.get_option(option.name);
  for (const std::string& name : option.needs) {
    if (CLI::Option* const other = parser.get_option_no_throw(name)) own->needs(other);
  }
  for (const std::string& name : option.excludes) {
    if (CLI::Option* const other = parser.get_option_no_throw(name)) own->excludes(other);
  }
}

// The help would list every rule, and some options exclude dozens of others.
void hide_rules(CLI::App& app) {
  for (CLI::App* const parser : app.get_subcommands({})) {
    for (CLI::Option* const option : parser->get_options()) {
      for (CLI::Option* const other : option->get_needs()) option->remove_needs(other);
      for (CLI::Option* const other : option->get_excludes()) option->remove_excludes(other);
    }
  }
}

void declare(const Command& command, CLI::App& app) {
  CLI::App* const parser = app.add_subcommand(command.name, command.summary);
  for (const Option& option : command.options) {
    if (option.value.empty()) {
      parser->add_flag(option.name)->description(option.help)->disable_flag_override();
    } else {
      CLI::Option* const added =
          parser->add_option(option.name)->description(option.help)->type_name(option.value);
      if (!option.repeats) continue;
      added->take_all();
      if (!option.name.starts_with('-')) added->expected(1, -1)->allow_extra_args();
    }
  }
  for (const Option& option : command.options) declare_rules(option, *parser);
}

void refuse_extras(const CLI::App& parser, std::string_view what,
                   const std::vector<std::string>& names) {
  for (const std::string& word : parser.remaining()) {
    if (word == "--") continue;
    if (what == "option" && !word.starts_with('-')) {
      throw InputError(fmt::format("unexpected argument {}; see 'fabfault {} --help'", quote(word),
                                   parser.get_name()));
    }
    throw InputError(unknown_name(what, word.substr(0, word.find('=')), names));
  }
}

Arguments collect(const Command& command, const CLI::App& parser) {
  std::vector<std::string> names = {"--help"};
  Arguments::Values values;
  for (const Option& option : command.options) {
    if (option.name.starts_with('-')) names.push_back(option.name);
    const std::vector<std::string>& given = parser.get_option(option.name)->results();
    if (given.empty()) continue;
    if (given.back().starts_with("--")) {
      throw InputError(fmt::format("{} needs a value before {}", option.name, quote(given.back())));
    }
    values[option.name] = given;
  }
  refuse_extras(parser, "option", names);
  return Arguments(std::move(values));
}

}  // namespace

ExitStatus dispatch(std::span<const Command> commands, int argc, const char* const* argv) {
  CLI::App app("A cycle-accurate fault simulator for FPGA fabrics.", "fabfault");
  app.allow_extras()->require_subcommand(0, 1)->footer(kFooter);
  app.set_help_flag("-h,--help", "Print this help");
  app.set_version_flag("--version", "", "Print the version and the vector targets");
  const CLI::Option* const manual =
      app.add_flag("--manual-page")->description("Print the manual page, in roff");
  std::vector<std::string> names;
  for (const Command& command : commands) {
    declare(command, app);
    names.push_back(command.name);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    hide_rules(app);
    print_result(app.help());
    return ExitStatus::Success;
  } catch (const CLI::CallForVersion&) {
    print_result(fmt::format("fabfault {}\nvector targets: {}\n", FABFAULT_VERSION,
                             fmt::join(simd_targets(), " ")));
    return ExitStatus::Success;
  } catch (const CLI::ParseError& error) {
    // A misspelt option is the likelier cause of a broken rule, so it is reported first.
    for (const Command& command : commands) {
      const CLI::App* const parser = app.get_subcommand(command.name);
      if (parser->parsed() && error.get_name() == "RequiresError") collect(command, *parser);
    }
    throw InputError(error.what());
  }
  refuse_extras(app, "command", names);
  if (manual->count() > 0) {
    print_result(manual_page(commands));
    return ExitStatus::Success;
  }
  for (const Command& command : commands) {
    const CLI::App* const parser = app.get_subcommand(command.name);
    if (parser->parsed()) return command.execute(collect(command, *parser));
  }
  throw InputError(
      fmt::format("name a command ({}); see 'fabfault --help'", fmt::join(names, ", ")));
}

}  // namespace fabfault
