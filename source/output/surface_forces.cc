#include <monofsi/base/parallel.h>
#include <monofsi/discretization/face_values.h>
#include <monofsi/output/cell_sampler.h>
#include <monofsi/output/surface_forces.h>

#include <Eigen/QR>

#include <numeric>

namespace monofsi
{
  namespace
  {
    // A solid's stress is singular at a clamp, and its residual holds the
    // solver's error times a large stiffness. So where fluid and solid
    // disagree, the fluid is right: a change of a solid's force costs less, and
    // a solid's balance counts less.
    constexpr double solid_force_freedom = 1e3, solid_balance_weight = 1e-4;

    /// The projector onto the directions in which a face's condition holds a
    /// node, so that the force there is a reaction and not a load.
    template <int dim>
    Eigen::Matrix<double, dim, dim>
    held_directions(const Domain::BoundaryFace &face, const bool solid_node)
    {

      const BoundaryCondition      &condition = *face.condition;
      Eigen::Matrix<double, dim, 1> v;
      for (unsigned int k = 0; k < dim; ++k)
        v[k] = face.normals[0][k];
      if (condition.is_plane())
        return v * v.transpose();
      for (unsigned int k = 0; k < dim; ++k)
        v[k] = condition.prescribes_flow() ?
                 !solid_node :
                 !condition.is_open() && !condition.value.is_free(k);
      return v.asDiagonal();
    }

    /// One force for each node of a face, by column.
    template <int dim>
    using NodalForces = Eigen::Matrix<double, dim, max_nodes<dim - 1>>;

    template <int dim>
    NodalForces<dim>
    to_matrix(const PerNode<dim - 1, Tensor<1, dim>> &forces)
    {
      NodalForces<dim> result = NodalForces<dim>::Zero();
      for (unsigned int i = 0; i < forces.size(); ++i)
        for (unsigned int k = 0; k < dim; ++k)
          result(k, i) = forces[i][k];
      return result;
    }
  } // namespace

  /// One side of a cutting face.
  template <int dim>
  struct SurfaceForces<dim>::Side : FaceValues<dim>
  {
    bool needs_stress = false;

    /// What the outside exerts on each node, by column.
    struct Forces
    {
      using Nodal = NodalForces<dim>;
      Nodal load = Nodal::Zero(), stress = Nodal::Zero();

      /// The part that the cells' residuals do not see.
      Nodal hydrostatic = Nodal::Zero();
    };

    Forces
    forces(const Equations<dim> &equations, const Vector &balance_state) const
    {
      const Level<dim>          &level  = equations.level;
      const HydrostaticPressure &weight = equations.iterate().hydrostatic;
      const auto                 points = this->evaluate(balance_state);

      Forces result;
      if (!level.cells[this->cell].material->is_solid())
        result.hydrostatic =
          to_matrix<dim>(this->test([&](const unsigned int q) {
            return -weight.at(points[q].position + points[q].d) *
                   points[q].area;
          }));

      result.load =
        to_matrix<dim>(equations.faces().nodal_forces(this->cell, this->face)) +
        result.hydrostatic;

      if (!needs_stress)
        return result;
      const CellSampler<dim> sampler(level,
                                     this->cell,
                                     balance_state,
                                     weight,
                                     SolidPast::of(equations.iterate()));
      result.stress = to_matrix<dim>(this->test([&](const unsigned int q) {
        const Sample   sample = sampler(this->unit_point(q));
        Tensor<1, dim> force;
        for (unsigned int k = 0; k < dim; ++k)
          force[k] = to_tensor<dim>(sample.stress[k]) * points[q].area;
        return force;
      }));
      return result;
    }
  };

  /// A node of a surface, with all that meets there.
  template <int dim>
  struct SurfaceForces<dim>::Junction
  {
    /// An entry of `cells` or of `sides`, the node's number there, and the
    /// sector to which it belongs.
    struct Member
    {
      unsigned int index, node, sector;
    };

    /// A cutting face. Its force is the one on its first side, which is the
    /// fluid's if there is a choice. On the boundary there is no second.
    struct Cut
    {
      std::vector<Member>             sides;
      Eigen::Matrix<double, dim, dim> unknown; ///< A projector.
    };

    std::vector<Member> cells;
    std::vector<Cut>    cuts;

    /// What the surfaces get, from the residuals of the sectors and from the
    /// first guesses of the cuts' forces.
    Eigen::MatrixXd from_residuals, from_guesses;
  };

  template <int dim>
  class SurfaceForces<dim>::Builder
  {
  public:
    Builder(SurfaceForces                            &forces,
            const std::vector<std::vector<CellFace>> &surfaces)
      : forces(forces)
      , level(forces.equations.level)
    {
      for (unsigned int s = 0; s < surfaces.size(); ++s)
        for (const CellFace &face : surfaces[s])
          surfaces_of[face].push_back(s);

      // The owner of a node sees all cells around it.
      std::map<unsigned int, std::vector<Corner>> corners_at;
      for (const std::vector<CellFace> &surface : surfaces)
        for (const FaceValues<dim> &face : face_values_on(level, surface, true))
          for (const unsigned int node : face.nodes)
            if (level.owns(level.offsets[node]))
              corners_at[node];
      for (unsigned int c = 0; c < level.cells.size(); ++c)
        for (unsigned int i = 0; i < level.unit.nodes.size(); ++i)
          if (const auto entry = corners_at.find(level.cells[c].nodes[i]);
              entry != corners_at.end())
            {
              if (forces.cells.empty() || forces.cells.back() != c)
                forces.cells.push_back(c);
              entry->second.push_back(
                {c, static_cast<unsigned int>(forces.cells.size() - 1), i});
            }

      for (const auto &[node, corners] : corners_at)
        {
          forces.junctions.push_back(find_sectors(corners));
          share_out(forces.junctions.back());
        }
    }

  private:
    /// A cell of the level, its place in `cells`, and a node of it.
    struct Corner
    {
      unsigned int cell, place, node;
    };

    bool
    is_solid(const typename Junction::Member &side) const
    {
      return level.cells[forces.sides[side.index].cell].material->is_solid();
    }

    bool
    is_cut(const unsigned int cell, const unsigned int face) const
    {
      const std::optional<CellFace> here = level.coarse_face({cell, face});
      if (!here)
        return false;
      const auto &other = level.domain.mesh.neighbor(*here);
      return !other ||
             &level.domain.material(other->cell) !=
               level.cells[cell].material ||
             surfaces_of.count(*here) + surfaces_of.count(*other) > 0;
    }

    typename Junction::Member
    side_at(const Corner      &corner,
            const unsigned int face,
            const unsigned int sector)
    {
      const auto [entry, is_new] =
        side_numbers.emplace(std::pair(corner.cell, face), forces.sides.size());
      if (is_new)
        forces.sides.push_back({FaceValues<dim>(level, {corner.cell, face})});
      unsigned int i = 0;
      while (level.unit.faces[face].nodes[i] != corner.node)
        ++i;
      return {entry->second, i, sector};
    }

    Junction
    find_sectors(const std::vector<Corner> &corners)
    {
      // The two sides of a face share the node in its middle.
      std::map<unsigned int, std::vector<std::pair<unsigned int, unsigned int>>>
        faces;
      for (unsigned int c = 0; c < corners.size(); ++c)
        for (unsigned int face = 0; face < level.unit.faces.size(); ++face)
          if (level.unit.faces[face].has_node(corners[c].node))
            faces[level.center_of({corners[c].cell, face})].emplace_back(c,
                                                                         face);

      // A sector has the number of one of its cells.
      std::vector<unsigned int> sector(corners.size());
      std::iota(sector.begin(), sector.end(), 0);
      for (const auto &[middle, sides] : faces)
        if (!is_cut(corners[sides[0].first].cell, sides[0].second))
          std::replace(sector.begin(),
                       sector.end(),
                       +sector[sides[0].first],
                       +sector[sides[1].first]);

      Junction junction;
      for (unsigned int c = 0; c < corners.size(); ++c)
        junction.cells.push_back(
          {corners[c].place, corners[c].node, sector[c]});
      for (const auto &[middle, sides] : faces)
        if (const auto [first, face] = sides[0];
            is_cut(corners[first].cell, face))
          {
            auto &cut = junction.cuts.emplace_back();
            for (const auto &[c, f] : sides)
              cut.sides.push_back(side_at(corners[c], f, sector[c]));
            if (is_solid(cut.sides.front()))
              std::reverse(cut.sides.begin(), cut.sides.end());

            const Corner &corner = corners[first];
            cut.unknown.setIdentity();
            if (sides.size() == 1)
              cut.unknown = held_directions<dim>(
                *level.domain.boundary_face(
                  *level.coarse_face({corner.cell, face})),
                level.solid
                  [level.offsets[level.cells[corner.cell].nodes[corner.node]]]);
          }
      return junction;
    }

    /// Solves the problem of least change, once for all states.
    void
    share_out(Junction &junction)
    {
      using Matrix            = Eigen::MatrixXd;
      const int n_rows        = dim * junction.cells.size(),
                n_columns     = dim * junction.cuts.size();
      Matrix          balance = Matrix::Zero(n_rows, n_columns);
      Matrix          freedom = Matrix::Zero(n_columns, n_columns);
      Matrix          sums = Matrix::Zero(dim * forces.n_surfaces, n_columns);
      Eigen::VectorXd weights = Eigen::VectorXd::Ones(n_rows);
      for (unsigned int c = 0; c < junction.cuts.size(); ++c)
        {
          const auto &cut  = junction.cuts[c];
          double      sign = 1;
          for (const auto &member : cut.sides)
            {
              const Side &side = forces.sides[member.index];
              balance.block<dim, dim>(dim * member.sector, dim * c)
                .diagonal()
                .array() += sign;
              if (is_solid(member))
                weights.segment<dim>(dim * member.sector)
                  .setConstant(solid_balance_weight);
              if (const auto listed = surfaces_of.find(*side.coarse_face);
                  listed != surfaces_of.end())
                for (const unsigned int s : listed->second)
                  sums.block<dim, dim>(dim * s, dim * c).diagonal().array() -=
                    sign;
              sign = -sign;
            }

          // The changes are in proportion to the faces' areas.
          double area = 0;
          for (const Tensor<1, dim> &a : forces.sides[cut.sides[0].index].areas)
            area += a.norm();
          freedom.block<dim, dim>(dim * c, dim * c) =
            std::sqrt(area) *
            (is_solid(cut.sides[0]) ? solid_force_freedom : 1) * cut.unknown;
        }

      Eigen::CompleteOrthogonalDecomposition<Matrix> solver;
      solver.setThreshold(1e-11).compute(weights.asDiagonal() * balance *
                                         freedom);
      junction.from_residuals =
        sums * freedom * solver.pseudoInverse() * weights.asDiagonal();
      junction.from_guesses = sums - junction.from_residuals * balance;

      // Within a surface, the guesses make no difference.
      for (unsigned int c = 0; c < junction.cuts.size(); ++c)
        if ((junction.from_guesses.middleCols(dim * c, dim) *
             junction.cuts[c].unknown)
              .norm() > 1e-9)
          for (const auto &member : junction.cuts[c].sides)
            forces.sides[member.index].needs_stress = true;
    }

    SurfaceForces                                                &forces;
    const Level<dim>                                             &level;
    std::map<CellFace, std::vector<unsigned int>>                 surfaces_of;
    std::map<std::pair<unsigned int, unsigned int>, unsigned int> side_numbers;
  };

  template <int dim>
  SurfaceForces<dim>::SurfaceForces(
    const Equations<dim>                     &equations,
    const std::vector<std::vector<CellFace>> &surfaces)
    : equations(equations)
    , n_surfaces(surfaces.size())
  {
    if (!surfaces.empty())
      Builder(*this, surfaces);
  }

  template <int dim>
  SurfaceForces<dim>::~SurfaceForces() = default;

  template <int dim>
  std::vector<double>
  SurfaceForces<dim>::evaluate() const
  {
    const Level<dim> &level         = equations.level;
    const Iterate    &iterate       = equations.iterate();
    Vector            balance_state = iterate.now;
    for (unsigned int i = 0; i < level.fields.size(); ++i)
      if (!is_pressure(level.fields[i]))
        balance_state.local_element(i) = iterate.at_balance(i);
    import_ghosts(balance_state);

    const auto of_cells = equations.cells().nodal_forces(cells);
    std::vector<typename Side::Forces> of_sides;
    parallel::collectively([&] {
      for (const Side &side : sides)
        of_sides.push_back(side.forces(equations, balance_state));
    });

    std::vector<double> result(dim * n_surfaces);
    Eigen::VectorXd     residuals, guesses;
    for (const Junction &junction : junctions)
      {
        residuals.setZero(junction.from_residuals.cols());
        guesses.resize(junction.from_guesses.cols());
        for (const auto &[cell, node, sector] : junction.cells)
          for (unsigned int k = 0; k < dim; ++k)
            residuals[dim * sector + k] += of_cells[cell][node][k];

        for (unsigned int c = 0; c < junction.cuts.size(); ++c)
          {
            const auto &cut = junction.cuts[c];
            for (const auto &[side, node, sector] : cut.sides)
              residuals.segment<dim>(dim * sector) +=
                of_sides[side].hydrostatic.col(node);

            const auto &first = cut.sides.front(), &second = cut.sides.back();
            const auto  load = of_sides[first.index].load.col(first.node);
            Eigen::Matrix<double, dim, 1> stress =
              of_sides[first.index].stress.col(first.node);
            const auto is_solid = [&](const auto &member) {
              return level.cells[sides[member.index].cell].material->is_solid();
            };
            if (cut.sides.size() == 2 && is_solid(first) == is_solid(second))
              stress =
                (stress - of_sides[second.index].stress.col(second.node)) / 2;
            guesses.segment<dim>(dim * c) =
              load + cut.unknown * (stress - load);
          }
        Eigen::VectorXd::Map(result.data(), result.size()) +=
          junction.from_residuals * residuals + junction.from_guesses * guesses;
      }
    parallel::sum(result);
    return result;
  }

  template class SurfaceForces<2>;
  template class SurfaceForces<3>;
} // namespace monofsi
