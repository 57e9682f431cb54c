#include <monofsi/discretization/chambers.h>

#include <cmath>
#include <map>

namespace monofsi
{
  namespace
  {
    bool
    keeps_volume(const Material &material)
    {
      return !material.is_solid() || material.law->incompressible();
    }

    /// Whether material is free to move across the face.
    bool
    yields(const Domain::BoundaryFace &face, const unsigned int dim)
    {
      if (face.condition->is_driven())
        for (const Vector3 &normal : face.normals)
          for (unsigned int k = 0; k < dim; ++k)
            if (face.condition->value.is_free(k) && std::abs(normal[k]) > 1e-3)
              return true;
      return face.condition->is_open();
    }

    struct Body
    {
      std::vector<unsigned int> cells;
      std::vector<CellFace>     faces;
      bool                      is_open = false, has_neighbor = false;
    };

    std::map<int, Body>
    collect(const Domain &domain, const std::vector<int> &label)
    {
      std::map<int, Body> bodies;
      for (unsigned int cell = 0; cell < label.size(); ++cell)
        if (label[cell] >= 0)
          {
            Body &body = bodies[label[cell]];
            body.cells.push_back(cell);
            for (unsigned int f = 0; f < domain.mesh.n_faces(); ++f)
              {
                const auto &other = domain.mesh.cells[cell].neighbors[f];
                if (other && label[other->cell] >= 0)
                  continue;
                body.faces.push_back({cell, f});
                if (other)
                  body.has_neighbor = true;
                else if (yields(*domain.boundary_face({cell, f}),
                                domain.mesh.dim))
                  body.is_open = true;
              }
          }
      return bodies;
    }
  } // namespace

  std::vector<Chamber>
  find_chambers(const Domain &domain)
  {
    const std::vector<int> fluid_label =
      domain.components([](const Material &m) { return !m.is_solid(); });
    std::map<int, Body> fluids = collect(domain, fluid_label);

    std::vector<Chamber> chambers;
    for (const auto &[label, body] :
         collect(domain, domain.components(keeps_volume)))
      if (!body.is_open && !body.has_neighbor)
        {
          chambers.push_back(
            {true, body.cells, body.cells, body.faces, body.faces});
          for (const unsigned int cell : body.cells)
            if (fluid_label[cell] >= 0)
              {
                chambers.back().cells = fluids.at(fluid_label[cell]).cells;
                chambers.back().faces = fluids.at(fluid_label[cell]).faces;
                fluids.erase(fluid_label[cell]);
                break;
              }
        }

    for (const auto &[label, fluid] : fluids)
      if (!fluid.is_open)
        chambers.push_back(
          {false, fluid.cells, fluid.cells, fluid.faces, fluid.faces});
    return chambers;
  }
} // namespace monofsi
