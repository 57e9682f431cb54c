#include <monofsi/base/files.h>
#include <monofsi/input/text.h>
#include <monofsi/mesh/quality.h>
#include <monofsi/output/mesh_report.h>
#include <monofsi/output/vtu.h>

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace monofsi
{
  namespace
  {
    template <typename Member, typename Role>
    std::string
    table(const CoarseMesh                  &mesh,
          const std::vector<Group<Member>>  &groups,
          const std::array<const char *, 3> &titles,
          const Role                        &role)
    {
      std::string text = fmt::format(
        "{:<20} {:>6} {:>8} {:>12}\n", titles[0], "Tag", titles[1], titles[2]);
      for (const Group<Member> &group : groups)
        {
          double                size = 0;
          std::set<std::string> roles;
          for (const Member &member : group.members)
            {
              size += mesh.measure(member);
              roles.insert(role(member));
            }
          text += fmt::format("{:<20} {:6} {:8} {:12.6g}",
                              group.name,
                              tag_of(group, groups),
                              group.members.size(),
                              size);
          for (const std::string &name : roles)
            if (!name.empty())
              text += "  " + name;
          text += '\n';
        }
      return text + '\n';
    }

    bool
    mentions(std::string name, const std::vector<const char *> &words)
    {
      std::transform(name.begin(),
                     name.end(),
                     name.begin(),
                     [](unsigned char c) { return std::tolower(c); });
      return std::any_of(words.begin(), words.end(), [&](const char *word) {
        return name.find(word) != std::string::npos;
      });
    }

    /// A group as the value of a parameter, and as a label.
    template <typename Member>
    std::string
    reference_to(const Group<Member> &group)
    {
      const bool awkward =
        group.name.find_first_of(",#\\\"") != std::string::npos;
      return awkward && group.number ? std::to_string(*group.number) :
                                       group.name;
    }

    std::string
    guess_condition(const std::string &name, const bool on_solid)
    {
      if (mentions(name, {"symm"}))
        return "symmetry";
      if (!on_solid && mentions(name, {"inlet", "inflow"}))
        return "flow rate\n  set Value = 0  # volume per time";
      if (mentions(name, {"outlet", "outflow", "free", "outer"}))
        return "free";
      return "wall";
    }
  } // namespace

  std::string
  describe_mesh(const CoarseMesh &mesh, const Domain *domain)
  {
    const auto material = [&](const unsigned int cell) -> std::string {
      if (domain == nullptr)
        return "";
      const Material &m = domain->material(cell);
      return m.is_solid() ? "Solid " + m.section.label() : "Fluid";
    };
    const auto condition = [&](const CellFace &face) -> std::string {
      if (mesh.cells[face.cell].neighbors[face.face])
        return "(inside)";
      return domain == nullptr ?
               "" :
               domain->boundary_face(face)->condition->type_name;
    };

    const auto [jacobian, aspect] = measure_quality(mesh);
    std::vector<std::string> data;
    for (const auto &entry : mesh.data)
      data.push_back(entry.first);
    const bool flat = mesh.dim == 2;
    return table(mesh,
                 mesh.regions,
                 {"Region", "Cells", flat ? "Area" : "Volume"},
                 material) +
           table(mesh,
                 mesh.surfaces,
                 {"Surface", "Faces", flat ? "Length" : "Area"},
                 condition) +
           (data.empty() ? "" : "Data: " + join(data, ", ") + "\n\n") +
           fmt::format("Cell quality, 1 at best: least scaled Jacobian {:.3g} "
                       "in element {} at "
                       "{},\nlargest aspect ratio {:.3g} in element {} at {}.",
                       jacobian.value,
                       mesh.element_ids[jacobian.cell],
                       mesh.to_string(mesh.center(jacobian.cell)),
                       aspect.value,
                       mesh.element_ids[aspect.cell],
                       mesh.to_string(mesh.center(aspect.cell)));
  }

  std::string
  write_tags(const CoarseMesh &mesh, const std::filesystem::path &directory)
  {
    VtuFile file;
    file.point_data      = {{"region", 1, {}}, {"surface", 1, {}}};
    const auto add_point = [&](const std::size_t  cell,
                               const unsigned int node,
                               const long         region,
                               const long         surface) {
      file.points.add(mesh.node(cell, node));
      file.point_data[0].add(static_cast<double>(region));
      file.point_data[1].add(static_cast<double>(surface));
    };

    for (const auto &region : mesh.regions)
      for (const unsigned int cell : region.members)
        {
          const unsigned int n = file.add_quadratic_cell(*mesh.unit);
          for (unsigned int i = 0; i < n; ++i)
            add_point(cell, i, tag_of(region, mesh.regions), -1);
        }
    for (const auto &surface : mesh.surfaces)
      for (const CellFace &face : surface.members)
        {
          const unsigned int n = file.add_quadratic_cell(*mesh.unit->face_cell);
          for (unsigned int i = 0; i < n; ++i)
            add_point(face.cell,
                      mesh.unit->faces[face.face].nodes[i],
                      -1,
                      tag_of(surface, mesh.surfaces));
        }

    std::filesystem::create_directories(directory);
    replace_file(directory / "mesh.vtu", file.text());
    return "To see the tags, open " + (directory / "mesh.vtu").string() +
           " in ParaView.";
  }

  std::string
  starter_parameters(const CoarseMesh &mesh)
  {
    std::string path;
    for (const char c : std::filesystem::absolute(mesh.file).string())
      path += c == '#' ? "\\#" : std::string(1, c);
    std::string text = fmt::format(
      "# Materials and conditions are guesses from the names: check them all.\n"
      "set Dimension = {}\n\nsubsection Mesh\n  set File   = {}\n  set Levels "
      "= {}\nend\n",
      mesh.dim,
      path.c_str(),
      mesh.cells.size() < (mesh.dim == 2 ? 5000 : 1000) ? 2 : 1);

    // If no name tells, the largest region is the fluid.
    const auto is_named_fluid = [](const auto &region) {
      return mentions(region.name, {"fluid", "lumen", "blood", "water"});
    };
    const bool named =
      std::any_of(mesh.regions.begin(), mesh.regions.end(), is_named_fluid);
    const auto &largest = *std::max_element(
      mesh.regions.begin(), mesh.regions.end(), [](auto &a, auto &b) {
        return a.members.size() < b.members.size();
      });

    std::vector<bool> has_material(mesh.cells.size()), solid(mesh.cells.size());
    std::string       fluids, solids;
    for (const auto &region : mesh.regions)
      if (std::none_of(region.members.begin(),
                       region.members.end(),
                       [&](unsigned int c) { return has_material[c]; }))
        {
          const bool fluid =
            named ? is_named_fluid(region) :
                    &region == &largest && !mentions(region.name, {"solid"});
          for (const unsigned int cell : region.members)
            {
              has_material[cell] = true;
              solid[cell]        = !fluid;
            }
          if (fluid)
            fluids += (fluids.empty() ? "" : ", ") + reference_to(region);
          else
            solids += "\nsubsection Solid " + reference_to(region) +
                      "\n  set Model         = neo-Hookean\n  set Density      "
                      " = 1000\n  set Shear modulus = 1e6\nend\n";
        }
    if (!fluids.empty())
      text += "\nsubsection Fluid\n  set Regions   = " + fluids +
              "\n  set Density   = 1000\n  set Viscosity = 1\nend\n";
    text += solids;

    // Each face takes one condition, so a group that overlaps one before it is
    // left out.
    std::set<std::pair<unsigned int, unsigned int>> taken;
    for (const auto &surface : mesh.surfaces)
      {
        std::set<std::pair<unsigned int, unsigned int>> faces;
        bool on_solid = false, overlaps = false;
        for (const auto &[cell, face] : surface.members)
          if (!mesh.cells[cell].neighbors[face])
            {
              faces.emplace(cell, face);
              on_solid |= solid[cell];
              overlaps |= taken.count({cell, face}) != 0;
            }
        if (faces.empty() || overlaps)
          continue;
        taken.merge(faces);
        text += "\nsubsection Boundary " + reference_to(surface) +
                "\n  set Type  = " + guess_condition(surface.name, on_solid) +
                "\nend\n";
      }
    return text;
  }
} // namespace monofsi
