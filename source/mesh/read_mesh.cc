#include <monofsi/base/errors.h>
#include <monofsi/input/names.h>
#include <monofsi/input/text_files.h>
#include <monofsi/mesh/conversion.h>
#include <monofsi/mesh/division_choice.h>
#include <monofsi/mesh/readers/readers.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// Text copied from a web page has no-break spaces between its numbers.
    std::string
    with_plain_spaces(std::string text)
    {
      constexpr std::string_view no_break = "\u00a0";

      std::size_t to = std::min(text.find(no_break), text.size());
      for (std::size_t from = to; from < text.size(); ++to)
        if (text.compare(from, no_break.size(), no_break) == 0)
          {
            text[to] = ' ';
            from += no_break.size();
          }
        else
          text[to] = text[from++];
      text.resize(to);
      return text;
    }

    /// The content decides, because .inp and .msh each stand for two formats.
    void
    read_any_format(const std::string_view text, RawMesh &mesh)
    {
      Scanner in(text, mesh.file.c_str());
      if (in.at_end())
        mesh.fail("the file is empty. Export or copy the mesh again.");

      const std::string_view first = in.peek();
      if (same_name(first, "$MeshFormat") || same_name(first, "$Comments") ||
          same_name(first, "$NOD"))
        readers::read_gmsh(text, mesh);
      else if (same_name(first, "CONTROL"))
        readers::read_gambit(text, mesh);
      else if (first == "-1")
        readers::read_unv(text, mesh);
      // Some of CalculiX's examples have a stray character before their first
      // comment.
      else if (first[0] == '*' || first.substr(1, 2) == "**")
        readers::read_abaqus(text, mesh);
      else if (first[0] == '#' || parse_integer(first))
        readers::read_ucd(text, mesh);
      else if (mesh.file.extension() == ".geo")
        mesh.fail("this is a Gmsh script, which monofsi never runs. Make the "
                  "mesh with 'gmsh -2' or 'gmsh -3', and name the .msh file.");
      else
        in.fail("this is not a mesh that monofsi reads: it begins with " +
                excerpt(first) +
                ". Export it as Gmsh .msh, Gambit .neu, UCD or "
                "Abaqus .inp, or I-DEAS .unv.");
    }

    /// Splitting puts vertices on the facets, and those would count as the
    /// surface's own. So the curves are found on simplices, before it.
    CoarseMesh
    split_smoothly(const RawMesh         &raw,
                   const unsigned int     dim,
                   const double           scale,
                   const MeshOptions     &options,
                   const MeshBuilder::Cut cut)
    {
      std::optional<MeshBuilder> cutter;
      CoarseMesh                 simplices;
      try
        {
          simplices = divide_and_build(
            cutter, raw, dim, scale, CellChoice::simplices, false);
        }
      catch (const InvalidCut &)
        {
          // A thin, curved element may have no valid cut. The split mesh then
          // stands in for the elements, unless pyramids must be cut for it.
          simplices =
            cutter.emplace(raw, scale, cut).build(dim, CellChoice::hexahedra);
          if (cutter->has_pyramids())
            raw.fail(
              "smoothing needs the elements cut into simplices, and some "
              "are too thin and too curved for that. Leave out "
              "'Mesh/Smooth surfaces', or use smaller elements.");
        }
      Bulges bulges = options.smooth(simplices, true);
      for (unsigned int n_halvings = 0;; ++n_halvings)
        try
          {
            MeshBuilder splitter(raw, scale, cut);
            splitter.curve_as(*cutter, bulges);
            CoarseMesh mesh = splitter.build(dim, CellChoice::hexahedra);
            mesh.warnings   = simplices.warnings;
            mesh.smoothing  = simplices.smoothing;
            if (n_halvings > 0)
              mesh.warnings.push_back(fmt::format(
                "{}: so that no cell inverts, the smoothed surfaces have only "
                "1/{} of their curvature. Set 'Mesh/Cells = simplices'.",
                raw.file.c_str(),
                1U << n_halvings));
            return mesh;
          }
        catch (const InputError &)
          {
            if (n_halvings == 10)
              throw;
            for (auto &[edge, bulge] : bulges)
              bulge /= 2;
          }
    }
  } // namespace

  std::string
  readers::mesh_text(std::string bytes)
  {
    return with_plain_spaces(decode_text(std::move(bytes)));
  }

  CoarseMesh
  parse_mesh(std::string                  bytes,
             const std::filesystem::path &file,
             const unsigned int           dim,
             const double                 scale,
             const bool                   may_include,
             const MeshOptions           &options)
  {
    RawMesh raw(file, bytes.size());
    raw.may_include = may_include;
    raw.wanted_data = options.data;
    raw.directions  = options.directions;
    {
      const std::string text = readers::is_binary_gmsh(bytes) ?
                                 std::move(bytes) :
                                 readers::mesh_text(std::move(bytes));
      read_any_format(text, raw);
    }

    std::optional<MeshBuilder> builder;
    CoarseMesh                 mesh = divide_and_build(
      builder, raw, dim, scale, options.cells, options.may_improve_division);
    if (options.smooth && builder->has_split())
      {
        CoarseMesh smoothed =
          split_smoothly(raw, dim, scale, options, builder->cut);
        smoothed.has_improved_division = mesh.has_improved_division;
        return smoothed;
      }
    if (options.smooth)
      options.smooth(mesh, false);
    return mesh;
  }

  CoarseMesh
  read_mesh(const std::filesystem::path &file,
            const unsigned int           dim,
            const double                 scale,
            const MeshOptions           &options)
  {
    if (needs_converting(file))
      throw InputError(conversion_advice(file));
    return parse_mesh(read_bytes(file, "mesh file", mesh_limits::file_bytes),
                      file,
                      dim,
                      scale,
                      true,
                      options);
  }
} // namespace monofsi
