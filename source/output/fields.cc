#include <monofsi/base/files.h>
#include <monofsi/base/parallel.h>
#include <monofsi/output/cell_sampler.h>
#include <monofsi/output/fields.h>
#include <monofsi/output/vtu.h>

#include <fmt/core.h>

namespace monofsi
{
  template <int dim>
  std::filesystem::path
  write_fields(const Level<dim>            &level,
               const Snapshot              &snapshot,
               const WallShear<dim>        &wall_shear,
               const bool                   with_averages,
               const std::filesystem::path &stem)
  {
    const Vector            shear = wall_shear.stress(snapshot.fields);
    const CoarseMesh       &mesh  = level.domain.mesh;
    std::vector<long>       regions(mesh.cells.size());
    const std::vector<long> tags = mesh.region_tags();
    for (std::size_t r = tags.size(); r-- > 0;)
      for (const unsigned int cell : mesh.regions[r].members)
        regions[cell] = tags[r];

    // Pressure and stress jump between cells, so each cell has its own points.
    VtuFile file;
    for (const char *name : {"displacement", "velocity"})
      file.point_data.push_back({name, 3, {}});
    file.point_data.insert(file.point_data.end(),
                           {{"pressure", 1, {}},
                            {"stress", 9, {}},
                            {"von_mises_stress", 1, {}},
                            {"vorticity", 3, {}},
                            {"wall_shear_stress", 3, {}},
                            {"region", 1, {}},
                            {"solid", 1, {}},
                            {"level", 1, {}}});
    if (with_averages)
      for (const char *name :
           {"mean_wall_shear_stress", "oscillatory_shear_index"})
        file.point_data.push_back({name, 1, {}});
    const bool is_prestressed = level.domain.prestress != 0;
    if (is_prestressed)
      file.point_data.push_back({"prestress_displacement", 3, {}});

    const auto piece = [&](const unsigned int rank) {
      return stem.string() +
             (parallel::n_ranks() == 1 ? ".vtu" : fmt::format(".{}.vtu", rank));
    };
    parallel::collectively([&] {
      for (unsigned int c = 0; c < level.n_owned_cells; ++c)
        {
          const CellSampler<dim> sampler(level, c, snapshot);
          const auto             on_wall = wall_shear.at_nodes(c, shear);
          const unsigned int     n       = file.add_quadratic_cell(level.unit);
          for (unsigned int i = 0; i < n; ++i)
            {
              const Sample s = sampler(level.unit.nodes[i].position);
              const auto &[wall_stress, mean, index] = on_wall[i];

              auto array = file.point_data.begin();
              file.points.add(s.position);
              (array++)->add(s.displacement);
              (array++)->add(s.velocity);
              (array++)->add(s.pressure);
              for (const Coordinates &row : s.stress)
                array->add(row);
              ++array;
              (array++)->add(s.von_mises_stress());
              (array++)->add(s.vorticity());
              (array++)->add(Vector3(wall_stress));
              (array++)->add(
                static_cast<double>(regions[level.cells[c].coarse]));
              (array++)->add(s.solid ? 1 : 0);
              (array++)->add(level.cells[c].depth + 1.);
              if (with_averages)
                {
                  (array++)->add(mean);
                  (array++)->add(index);
                }
              if (is_prestressed)
                array->add(sampler.inflation_at(i));
            }
        }
      replace_file(piece(parallel::rank()), file.text());
    });
    if (parallel::n_ranks() == 1)
      return piece(0);

    std::vector<std::string> pieces;
    for (unsigned int rank = 0; rank < parallel::n_ranks(); ++rank)
      pieces.push_back(std::filesystem::path(piece(rank)).filename());
    parallel::on_root(
      [&] { replace_file(stem.string() + ".pvtu", file.index_text(pieces)); });
    return stem.string() + ".pvtu";
  }

  template <int dim>
  std::string
  sample_line(const Level<dim>           &level,
              const Snapshot             &snapshot,
              const OutputSettings::Line &line)
  {
    const Tensor<1, dim> start = to_tensor<dim>(line.start);
    const Tensor<1, dim> step =
      (to_tensor<dim>(line.end) - start) / (line.n_points - 1);

    std::vector<Vector3> points(line.n_points);
    for (unsigned int i = 0; i < line.n_points; ++i)
      points[i] = level.domain.onto_planes(Vector3(start + i * step));

    // Each record: the point, how far outside its cell that is, the cell, and
    // the row's values.
    std::vector<double>    records;
    constexpr unsigned int width = 3 + 3 * dim + 4 + (dim == 2 ? 1 : 3);
    parallel::collectively([&] {
      for (unsigned int c = 0; c < level.n_owned_cells; ++c)
        {
          const CellSampler<dim> sampler(level, c, snapshot);
          for (unsigned int i = 0; i < line.n_points; ++i)
            if (const auto x = sampler.locate(points[i]))
              {
                const double outside = std::max(1e-8, -level.unit.depth(*x));

                const Sample      s         = sampler(*x);
                const Coordinates vorticity = s.vorticity();
                records.insert(records.end(),
                               {1. * i,
                                outside,
                                static_cast<double>(level.cells[c].id),
                                i * step.norm()});
                for (const Coordinates &v :
                     {Coordinates(Vector3(start + i * step)),
                      s.displacement,
                      s.velocity})
                  records.insert(records.end(), v.begin(), v.begin() + dim);
                records.insert(records.end(),
                               {s.pressure, s.von_mises_stress()});
                records.insert(records.end(),
                               vorticity.begin() + (dim == 2 ? 2 : 0),
                               vorticity.end());
                records.push_back(s.solid ? 1 : 0);
              }
        }
    });
    for (const std::vector<double> &list :
         parallel::gather(std::exchange(records, {})))
      records.insert(records.end(), list.begin(), list.end());

    std::vector<std::array<double, width>> rows(records.size() / width);
    for (std::size_t k = 0; k < records.size(); ++k)
      rows[k / width][k % width] = records[k];
    std::sort(rows.begin(), rows.end());

    std::string text = "distance";
    for (const char *name : {",", ",displacement_", ",velocity_"})
      for (unsigned int k = 0; k < dim; ++k)
        text += name + std::string(1, "xyz"[k]);
    text += ",pressure,von_mises_stress,";
    text += dim == 2 ? "vorticity_z,solid\n" :
                       "vorticity_x,vorticity_y,vorticity_z,solid\n";
    for (std::size_t r = 0; r < rows.size(); ++r)
      for (unsigned int k = 3;
           k < width && (r == 0 || rows[r][0] != rows[r - 1][0]);
           ++k)
        text +=
          fmt::format("{:.12g}{}", rows[r][k], k + 1 < width ? ',' : '\n');
    return text;
  }

  template std::filesystem::path
  write_fields(const Level<2> &,
               const Snapshot &,
               const WallShear<2> &,
               bool,
               const std::filesystem::path &);
  template std::filesystem::path
  write_fields(const Level<3> &,
               const Snapshot &,
               const WallShear<3> &,
               bool,
               const std::filesystem::path &);
  template std::string
  sample_line(const Level<2> &, const Snapshot &, const OutputSettings::Line &);
  template std::string
  sample_line(const Level<3> &, const Snapshot &, const OutputSettings::Line &);
} // namespace monofsi
