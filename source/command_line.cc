#include <monofsi/base/errors.h>
#include <monofsi/case.h>
#include <monofsi/command_line.h>
#include <monofsi/input/names.h>

#include <boost/program_options.hpp>

#include <sstream>

namespace monofsi
{
  namespace po = boost::program_options;

  CommandLine::CommandLine(const int argc, char **argv)
  {
    po::options_description options("Options");
    const auto              add = [&](const char *name, const char *help) {
      options.add_options()(name, help);
    };
    options.add_options()("set",
                          po::value(&overrides)->value_name("PATH=VALUE"),
                          "override a parameter, as in \"Mesh/Levels=4\"");
    options.add_options()("output",
                          po::value<std::string>()->value_name("DIR"),
                          "where results go; by default output/CASE");
    add("check", "validate and describe the case or mesh; solve nothing");
    add("resume", "continue from the checkpoint in the output directory");
    add("overwrite", "replace a run that has a checkpoint");
    add("print-parameters", "list all parameters, as a parameter file");
    add("print-reference", "the same, as Markdown");
    add("version", "print the version");
    add("help,h", "print this text");

    po::variables_map given;
    try
      {
        const po::parsed_options parsed =
          po::command_line_parser(argc, argv)
            .options(options)
            .style(po::command_line_style::unix_style ^
                   po::command_line_style::allow_guessing)
            .run();
        po::store(parsed, given);
        po::notify(given);
        for (const std::string &file :
             po::collect_unrecognized(parsed.options, po::include_positional))
          files.emplace_back(file);
      }
    catch (const po::unknown_option &error)
      {
        std::vector<std::string> names;
        for (const auto &option : options.options())
          names.push_back("--" + option->long_name());
        throw InputError("There is no option " + error.get_option_name() +
                         ". " + suggest(error.get_option_name(), names));
      }
    catch (const po::error &error)
      {
        throw InputError(error.what() + std::string(". See --help."));
      }

    std::ostringstream help;
    help << "Solves fluid-structure interaction.\n\n"
            "  monofsi CASE.prm [MORE.prm ...] [OPTIONS]   later files "
            "override earlier ones\n"
            "  monofsi MESH --check                        prints a parameter "
            "file to start from\n\n"
         << options
         << "\nExit status: 0 finished or stopped on request, 2 bad input, 3 "
            "the solver\n"
            "failed, 1 anything else.\n";

    if (given.count("help") != 0)
      answer = help.str();
    else if (given.count("version") != 0)
      answer = "monofsi " MONOFSI_VERSION "\n";
    else if (given.count("print-parameters") != 0)
      answer = Case::reference().as_commented_file();
    else if (given.count("print-reference") != 0)
      answer = "# Parameters\n\nGenerated from the declarations by `monofsi "
               "--print-reference`. Units are\n"
               "SI as an example: any consistent ones will do. "
               "[Input](input.md) has the syntax.\n\n" +
               Case::reference().as_markdown();
    if (answer)
      return;

    if (files.empty())
      throw InputError(
        "Name a parameter file, as in 'monofsi case.prm'. See --help.");
    if (given.count("resume") != 0 && given.count("overwrite") != 0)
      throw InputError("Give either --resume or --overwrite, not both.");

    check  = given.count("check") != 0;
    output = given.count("output") != 0 ?
               std::filesystem::path(given["output"].as<std::string>()) :
               "output" / files[0].stem();
    if (output.empty())
      throw InputError("--output needs the name of a directory.");
    if (given.count("resume") != 0)
      mode = RunDirectory::Mode::resume;
    if (given.count("overwrite") != 0)
      mode = RunDirectory::Mode::overwrite;
  }
} // namespace monofsi
