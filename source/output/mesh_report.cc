#include <monofsi/base/files.h>
#include <monofsi/input/text.h>
#include <monofsi/mesh/quality.h>
#include <monofsi/output/mesh_report.h>
#include <monofsi/output/vtu.h>

#include <fmt/core.h>

#include <set>

namespace monofsi
{
  namespace
  {
    template <typename Member, typename Role>
    std::string
    table(const CoarseMesh                  &mesh,
          const std::vector<Group<Member>>  &groups,
          const std::vector<long>           &tags,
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
                              tags[&group - groups.data()],
                              group.members.size(),
                              size);
          for (const std::string &name : roles)
            if (!name.empty())
              text += "  " + name;
          text += '\n';
        }
      return text + '\n';
    }

    /// The names by which formulas know the mesh's data, and the file's names
    /// where those differ.
    std::string
    list_data(const CoarseMesh &mesh)
    {
      if (mesh.data.empty())
        return "";
      std::vector<std::string> names;
      names.reserve(mesh.data.size());
      for (const auto &entry : mesh.data)
        names.push_back(entry.first);

      std::string text = "Data: " + join(names, ", ") + "\n";
      for (const auto &[name, label] : mesh.data_labels)
        text +=
          fmt::format("  {} is from the file's {}.\n", name, in_quotes(label));
      return text + "\n";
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
    const bool flat               = mesh.dim == 2;
    return table(mesh,
                 mesh.regions,
                 mesh.region_tags(),
                 {"Region", "Cells", flat ? "Area" : "Volume"},
                 material) +
           table(mesh,
                 mesh.surfaces,
                 mesh.surface_tags(),
                 {"Surface", "Faces", flat ? "Length" : "Area"},
                 condition) +
           list_data(mesh) +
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

    const std::vector<long> region_tags  = mesh.region_tags(),
                            surface_tags = mesh.surface_tags();
    for (const auto &region : mesh.regions)
      for (const unsigned int cell : region.members)
        {
          const unsigned int n = file.add_quadratic_cell(*mesh.unit);
          for (unsigned int i = 0; i < n; ++i)
            add_point(cell, i, region_tags[&region - mesh.regions.data()], -1);
        }
    for (const auto &surface : mesh.surfaces)
      for (const CellFace &face : surface.members)
        {
          const unsigned int n = file.add_quadratic_cell(*mesh.unit->face_cell);
          for (unsigned int i = 0; i < n; ++i)
            add_point(face.cell,
                      mesh.unit->faces[face.face].nodes[i],
                      -1,
                      surface_tags[&surface - mesh.surfaces.data()]);
        }

    std::filesystem::create_directories(directory);
    replace_file(directory / "mesh.vtu", file.text());
    return "To see the tags, open " + (directory / "mesh.vtu").string() +
           " in ParaView.";
  }
} // namespace monofsi
