#include <monofsi/base/errors.h>
#include <monofsi/discretization/supports.h>
#include <monofsi/input/names.h>
#include <monofsi/input/text.h>
#include <monofsi/starter/partition.h>
#include <monofsi/starter/starter.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi::starter
{
  namespace
  {
    using Overrides = std::vector<std::string>;

    Parameters
    with_overrides(const std::string &text, const Overrides &overrides)
    {
      Parameters parameters;
      parameters.read_text(text, "the guessed parameters");
      for (const std::string &assignment : overrides)
        parameters.set(assignment);
      return parameters;
    }

    std::string
    line_of_file(const std::filesystem::path &file)
    {
      return "  set File   = " +
             replace_all(std::filesystem::absolute(file).string(), "#", "\\#") +
             "\n";
    }

    /// The mesh must be read before any material can be guessed. So the
    /// settings for reading it come from a case that has a placeholder for a
    /// material, and only the overrides that concern the mesh.
    CoarseMesh
    read_as_overridden(const std::filesystem::path &file,
                       const Overrides             &overrides)
    {
      Overrides of_mesh;
      for (const std::string &assignment : overrides)
        if (const std::string first = name_key(split(assignment, "/=").front());
            first == "mesh" || first == "dimension" || first == "constants")
          of_mesh.push_back(assignment);

      const Case input(with_overrides(
        "subsection Mesh\n" + line_of_file(file) +
          "end\nsubsection Fluid\nset Density = 1\nset Viscosity = 1\nend\n",
        of_mesh));

      // Messages name the file as the user has typed it.
      const bool is_same_file =
        input.mesh.where("File").rfind("--set", 0) == std::string::npos;
      return read_mesh(is_same_file ? file : input.mesh_file,
                       input.parameters.root().given("Dimension") ? input.dim :
                                                                    0,
                       input.scale,
                       {input.cells});
    }

    /// Materials and conditions for all of a mesh, as the text of a parameter
    /// file. The user's overrides are not part of that text, but it leaves room
    /// for them.
    class Guesses
    {
    public:
      Guesses(const CoarseMesh &mesh, const Overrides &overrides)
        : mesh(mesh)
        , own(with_overrides("", overrides).root())
      {
        guess_materials();
        guess_conditions();
      }

      std::string
      text() const
      {
        // A second level is quick on meshes below these numbers of cells.
        const bool is_coarse =
          mesh.cells.size() < (mesh.dim == 2 ? 5000 : 1000);
        std::string text = fmt::format(
          "set Dimension = {}\n\nsubsection Mesh\n{}  set Levels = {}\nend\n",
          mesh.dim,
          line_of_file(mesh.file),
          is_coarse ? 2 : 1);

        text += materials;
        for (const auto &[part, type] : conditions)
          text +=
            heading("Boundary", part, "Surfaces") + "  set Type  = " + type +
            (type == "flow rate" ? "\n  set Value = 0  # volume per time" :
                                   "") +
            "\nend\n";
        if (runs_in_time)
          text +=
            "\nsubsection Time\n  set Scheme = BDF2\n  set Step   = 0.01\n"
            "  set End    = 0.1\nend\n";
        return text;
      }

      /// Comments for the top of the file.
      std::string
      remarks() const
      {
        std::string text = "# Materials and conditions are guesses from the "
                           "names: check them all.\n";
        for (const std::string &note : notes)
          text += "# " + note + "\n";
        return text;
      }

      /// Tries the case that text() and the overrides give. If a guess does not
      /// fit the mesh, we change that guess and return true.
      bool
      correct(const Case &input)
      {
        std::vector<unsigned int> loose;
        try
          {
            loose = loose_solids(Domain(mesh,
                                        input.materials,
                                        input.conditions,
                                        input.time.end,
                                        input.prestress));
          }
        catch (const InputError &error)
          {
            if (give_up_symmetry(input, error.what()))
              return true;
            throw;
          }

        if (loose.empty() || !input.time.steady() ||
            own.subsection("Time").given("Scheme"))
          return false;
        runs_in_time = true;
        notes.push_back(fmt::format(
          "Nothing holds the solid at {}, so it has no steady state, and this "
          "case runs in time.",
          mesh.to_string(mesh.center(loose[0]))));
        return true;
      }

    private:
      /// The first lines of the subsection for a part.
      template <typename Member>
      static std::string
      heading(const char *kind, const Part<Member> &part, const char *parameter)
      {
        std::string text = fmt::format("\nsubsection {} {}",
                                       kind,
                                       replace_all(part.label, "#", "\\#"));
        if (part.label != part.name)
          text += "  # " + part.name;
        if (!part.list.empty() && part.list != part.label)
          text += fmt::format("\n  set {} = {}", parameter, part.list);
        return text + "\n";
      }

      void
      note_covered(const char *kind, const std::vector<std::string> &names)
      {
        if (!names.empty())
          notes.push_back(
            fmt::format("These {} are not used, because others cover them: {}.",
                        kind,
                        join(names, ", ")));
      }

      void
      guess_materials()
      {
        std::vector<Section> sections        = own.labelled("Solid", "");
        const Section        fluid           = own.subsection("Fluid");
        const bool           is_fluid_listed = fluid.given("Regions");
        if (is_fluid_listed)
          sections.push_back(fluid);
        const auto [parts, covered] = partition_cells(mesh, sections);
        note_covered("regions", covered);

        // Where the user has not said it, the names tell which parts are the
        // fluid. If no name does, the largest part is the fluid.
        const Part<unsigned int> *largest        = nullptr;
        bool                      is_fluid_named = false;
        for (const Part<unsigned int> &part : parts)
          if (!part.section)
            {
              is_fluid_named |= is_named_fluid(part.name);
              if (largest == nullptr ||
                  part.members.size() > largest->members.size())
                largest = &part;
            }
        const auto is_fluid = [&](const Part<unsigned int> &part) {
          // Only the subsection of the fluid has no label.
          if (part.section || is_fluid_listed)
            return part.label.empty();
          return is_fluid_named ?
                   is_named_fluid(part.name) :
                   &part == largest && !is_named_solid(part.name);
        };

        std::vector<std::string> fluids;
        is_solid.assign(mesh.cells.size(), false);
        for (const Part<unsigned int> &part : parts)
          if (is_fluid(part))
            fluids.push_back(part.list);
          else
            add_solid(part);
        if (!fluids.empty())
          materials =
            "\nsubsection Fluid\n  set Regions   = " + join(fluids, ", ") +
            "\n  set Density   = 1000\n  set Viscosity = 1\nend\n" + materials;
      }

      void
      add_solid(const Part<unsigned int> &part)
      {
        for (const unsigned int cell : part.members)
          is_solid[cell] = true;
        materials += heading("Solid", part, "Regions") +
                     "  set Model         = neo-Hookean\n"
                     "  set Density       = 1000\n";
        if (!part.section || !part.section->given("Young modulus"))
          materials += "  set Shear modulus = 1e6\n";
        materials += "end\n";
      }

      void
      guess_conditions()
      {
        auto [parts, covered] =
          partition_boundary(mesh, own.labelled("Boundary", ""));
        note_covered("surfaces", covered);
        for (Part<CellFace> &part : parts)
          {
            const bool  bounds_solid = std::any_of(part.members.begin(),
                                                  part.members.end(),
                                                  [&](const CellFace &face) {
                                                    return is_solid[face.cell];
                                                  });
            std::string type         = "wall";
            if (mentions(part.name, {"symm"}))
              type = "symmetry";
            else if (!bounds_solid && mentions(part.name, {"inlet", "inflow"}))
              type = "flow rate";
            else if (mentions(part.name,
                              {"outlet", "outflow", "free", "outer"}))
              type = "free";
            conditions.emplace_back(std::move(part), type);
          }
      }

      /// If the @p refusal of a case is about a surface that we have taken for
      /// planes of symmetry, makes that surface a wall and returns true.
      bool
      give_up_symmetry(const Case &input, const std::string &refusal)
      {
        for (const BoundaryCondition &condition : input.conditions)
          for (auto &[part, type] : conditions)
            if (type == "symmetry" &&
                same_name(part.label, condition.section.label()) &&
                refusal.rfind(condition.section.where("Type") + ":", 0) == 0)
              {
                type = "wall";
                notes.push_back(
                  "The surface " + in_quotes(part.name) +
                  " is curved, so it cannot be a plane of symmetry.");
                return true;
              }
        return false;
      }

      const CoarseMesh &mesh;

      /// The user's overrides alone.
      const Section own;

      std::string       materials; ///< Their subsections.
      std::vector<bool> is_solid;  ///< By cell.

      /// Each part of the boundary, with its `Type`.
      std::vector<std::pair<Part<CellFace>, std::string>> conditions;

      bool                     runs_in_time = false;
      std::vector<std::string> notes;
    };
  } // namespace
} // namespace monofsi::starter

namespace monofsi
{
  Starter::Starter(const std::filesystem::path    &file,
                   const std::vector<std::string> &overrides)
    : mesh(starter::read_as_overridden(file, overrides))
  {
    starter::Guesses guesses(mesh, overrides);
    do
      parsed.emplace(starter::with_overrides(guesses.text(), overrides));
    while (guesses.correct(*parsed));

    printed =
      guesses.remarks() +
      (overrides.empty() ? guesses.text() : parsed->parameters.as_given());
  }
} // namespace monofsi
