#include <monofsi/base/errors.h>
#include <monofsi/base/failures.h>
#include <monofsi/base/log.h>
#include <monofsi/base/machine.h>
#include <monofsi/base/parallel.h>
#include <monofsi/check_command.h>
#include <monofsi/command_line.h>
#include <monofsi/fsi_problem.h>
#include <monofsi/input/input_limits.h>
#include <monofsi/input/names.h>
#include <monofsi/input/text_files.h>
#include <monofsi/mesh/conversion.h>
#include <monofsi/program.h>
#include <monofsi/runtime.h>

#include <iostream>
#include <variant>

namespace monofsi
{
  namespace
  {
    bool
    is_mesh(const std::filesystem::path &file)
    {
      const std::array endings = {".msh", ".neu", ".inp", ".ucd", ".unv"};
      return std::any_of(endings.begin(),
                         endings.end(),
                         [&](const char *ending) {
                           return same_name(file.extension().string(), ending);
                         });
    }

    /// The objects of a run. They outlive an error, because taking them apart
    /// needs all ranks.
    struct Run
    {
      std::optional<Case>                                        input;
      std::optional<RunDirectory>                                directory;
      std::variant<std::monostate, FSIProblem<2>, FSIProblem<3>> problem;

      void
      execute(const CommandLine &command)
      {
        if (command.answer)
          {
            if (parallel::rank() == 0)
              std::cout << *command.answer << std::flush;
            return;
          }

        if (needs_converting(command.files[0]))
          throw InputError(conversion_advice(command.files[0]));
        if (is_mesh(command.files[0]))
          {
            if (!command.check || command.files.size() > 1)
              throw InputError(command.files[0].string() +
                               " is a mesh. Give it alone with --check to get "
                               "a parameter file for it.");
            return check_mesh(command.files[0],
                              command.overrides,
                              command.output);
          }

        parallel::collectively([&] {
          Parameters parameters([](const std::filesystem::path &file) {
            return RunDirectory::upgrade_parameters(read_bytes(
              file, "parameter file", input_limits::parameter_bytes));
          });
          for (const std::filesystem::path &file : command.files)
            parameters.read_file(file);
          for (const std::string &assignment : command.overrides)
            parameters.set(assignment);
          input.emplace(parameters);
        });
        if (command.check)
          return check_case(*input, command.output);

        directory.emplace(command.output, command.mode);
        if (directory->resumes() && input->time.steady())
          throw InputError(command.output.string() +
                           " holds a run in time, which a steady case cannot "
                           "resume. Use --overwrite, or another --output.");
        if (command.mode == RunDirectory::Mode::resume && !directory->resumes())
          logging::line("There is no checkpoint in " + command.output.string() +
                        ", so the run starts from the beginning.");

        if (input->dim == 2)
          problem.emplace<FSIProblem<2>>(*input, *directory).run();
        else
          problem.emplace<FSIProblem<3>>(*input, *directory).run();
      }
    };

    int
    exit_status(const std::exception &error)
    {
      if (dynamic_cast<const InputError *>(&error) != nullptr)
        return 2;
      return dynamic_cast<const SolverError *>(&error) != nullptr ? 3 : 1;
    }
  } // namespace

  int
  run_program(int argc, char **argv)
  {
    catch_stop_signals();
    const Runtime runtime(argc, argv);
    catch_stop_signals(); // PETSc has set handlers of its own.

    Run run;
    try
      {
        run.execute(CommandLine(argc, argv));
        return 0;
      }
    catch (const std::exception &error)
      {
        const bool everywhere = runtime.all_ranks_failed();
        if (!everywhere || parallel::rank() == 0)
          logging::error(describe_failure(error));
        if (!everywhere)
          Runtime::abort(exit_status(error));
        return exit_status(error);
      }
  }
} // namespace monofsi
