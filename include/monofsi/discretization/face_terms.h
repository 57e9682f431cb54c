#pragma once

#include <monofsi/discretization/cell_matrix.h>
#include <monofsi/discretization/state.h>

#include <functional>
#include <map>

namespace monofsi
{
  template <int dim>
  class FaceValues;

  /// The integrals over faces: the forces of the boundary conditions, and the
  /// fluid's HydrostaticPressure.
  ///
  /// The pressure of an OutletModel depends on the flow through its whole
  /// outlet. The residual and its derivative include that dependence. The
  /// matrices of single cells cannot, and GlobalCorrection makes up for it.
  template <int dim>
  class FaceTerms
  {
  public:
    FaceTerms(const Level<dim> &level, const Iterate &iterate);
    ~FaceTerms();

    /// Evaluates loads and outlet pressures for the present iterate.
    void
    update();

    void
    add_residual(Vector &residual) const;

    void
    add_derivative(Vector &result, const Vector &direction) const;

    void
    add_cell_matrix(unsigned int cell, CellMatrix<dim> &matrix) const;

    /// A weight for the momentum residual at each node of a face.
    using Weights = PerNode<dim - 1, Tensor<1, dim>>;

    /// Adds the gradient of the weighted residuals of all faces that this rank
    /// knows. `weights(face)` is empty for a face that does not count.
    void
    add_transposed(
      Vector                                                &result,
      const std::function<Weights(const FaceValues<dim> &)> &weights) const;

    /// The transposed Jacobian times a vector.
    void
    add_transposed(Vector &result, const Vector &weights) const;

    /// The force that these terms put on each node of one face of a cell.
    PerNode<dim - 1, Tensor<1, dim>>
    nodal_forces(unsigned int cell, unsigned int face) const;

    unsigned int
    n_outlets() const
    {
      return outlets.size();
    }

    /// State::stored_pressures for the present iterate.
    std::vector<double>
    stored_pressures() const;

    /// The derivative of each outlet's pressure in a direction.
    std::vector<double>
    outlet_pressure_changes(const Vector &direction) const;

    /// Adds the derivative of the residual by one outlet's pressure.
    void
    add_outlet_column(unsigned int outlet, Vector &result) const;

    /// The transpose of outlet_pressure_changes(): adds the gradient of each
    /// outlet's pressure, times a factor.
    void
    add_outlet_rows(const std::vector<double> &factors, Vector &result) const;

  private:
    struct Face;

    struct Outlet
    {
      const OutletModel *model;
      double             flow_rate, pressure;
    };

    void
    add_face(const FaceValues<dim>   &values,
             const BoundaryCondition *condition,
             int                      outlet);

    void
    update_loads(Face &face) const;

    /// The state at a face's nodes at the balance time. Each entry carries the
    /// derivative that `derivative(offset)` has, which is zero in value.
    template <typename Derivative>
    auto
    seeded(const Face &face, const Derivative &derivative) const;

    /// The velocity at Gauss point @p q, relative to the mesh.
    template <typename Point>
    auto
    relative_velocity(const Face  &face,
                      unsigned int q,
                      const Point &point) const;

    /// The flow rate through a face, relative to the mesh.
    template <typename Nodal>
    auto
    outflow(const Face &face, const Nodal &nodal) const;

    /// Tells the @p points of a face about the unloaded shape.
    template <typename Nodal, typename Points>
    void
    add_inflation(const Face &face, Nodal nodal, Points &points) const;

    /// The momentum residual at each node of a face. `pressure_change(q)` is
    /// zero in value, and carries the derivative of the pressure at a point.
    template <typename Nodal, typename Change>
    auto
    integrate(const Face   &face,
              const Nodal  &nodal,
              const Change &pressure_change) const;

    /// The same with its derivatives: by the unknowns of the face's nodes, then
    /// by the cell's pressures, and last by the outlet's pressure.
    auto
    differentiate(const Face &face) const;

    static constexpr int by_cell_pressure =
                           n_node_unknowns<dim> * max_nodes<dim - 1>,
                         by_outlet = by_cell_pressure + n_cell_unknowns<dim>;

    /// Adds the derivative in a direction, given with its outlet pressures.
    template <typename Direction>
    void
    add_changes(Vector                    &result,
                const Direction           &direction,
                const std::vector<double> &pressure_changes) const;

    const Level<dim>                         &level;
    const Iterate                            &iterate;
    std::vector<Face>                         faces;
    std::multimap<unsigned int, unsigned int> faces_of_cell;
    std::vector<Outlet>                       outlets;
  };
} // namespace monofsi
