#include <monofsi/output/force_shares.h>

#include <Eigen/QR>

#include <map>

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

    /// Works out the shares, one node at a time.
    template <int dim>
    class ShareFinder
    {
    public:
      ShareFinder(ForceShares<dim>                         &shares,
                  const Level<dim>                         &level,
                  const std::vector<std::vector<CellFace>> &surfaces)
        : shares(shares)
        , level(level)
        , n_surfaces(surfaces.size())
      {
        for (unsigned int s = 0; s < surfaces.size(); ++s)
          for (const CellFace &face : surfaces[s])
            surfaces_of[face].push_back(s);
      }

      /// A cell of the level, its place in ForceShares::cells, and a node of
      /// it.
      struct Corner
      {
        unsigned int cell, place, node;
      };

      /// For the node that these cells share.
      void
      add_node(const std::vector<Corner> &corners)
      {
        std::map<CellFace, std::vector<Member>> faces;
        std::map<unsigned int, unsigned int>    sectors;
        for (const Corner &corner : corners)
          {
            sectors.emplace(level.cells[corner.cell].coarse, sectors.size());
            for (unsigned int face = 0; face < level.unit.faces.size(); ++face)
              if (const auto coarse = level.coarse_face({corner.cell, face});
                  coarse && level.unit.faces[face].has_node(corner.node))
                faces[*coarse].push_back({corner, face});
          }

        // Only coarse faces cut, so a sector is made of coarse cells. It has
        // the number of one of them.
        std::vector<Cut> cuts;
        for (const auto &[face, members] : faces)
          if (const auto &other = level.domain.mesh.neighbor(face); !other)
            cuts.push_back(
              {{side_of(face, members)},
               held_directions<dim>(*level.domain.boundary_face(face),
                                    is_solid_node(corners[0]))});
          else if (!is_cut(face))
            merge(sectors, sectors.at(face.cell), sectors.at(other->cell));
          else if (std::pair(is_solid(face), face) <
                   std::pair(is_solid(*other), *other))
            cuts.push_back(
              {{side_of(face, members), side_of(*other, faces.at(*other))},
               Square::Identity()});

        share_out(corners, sectors, cuts);
      }

    private:
      using Matrix = Eigen::MatrixXd;
      using Square = Eigen::Matrix<double, dim, dim>;

      /// A face of a cell round the node.
      struct Member
      {
        Corner       corner;
        unsigned int face;
      };

      /// One side of a coarse face: the entries of ForceShares::sides that make
      /// it up round the node, each with the node's number there.
      struct Side
      {
        CellFace                                           coarse;
        std::vector<std::pair<unsigned int, unsigned int>> nodes;
        double                                             area = 0;
      };

      /// A cutting face. Its force is the one on its first side, which is the
      /// fluid's if there is a choice. On the boundary there is no second.
      struct Cut
      {
        std::vector<Side> sides;
        Square            unknown; ///< A projector.
      };

      static void
      merge(std::map<unsigned int, unsigned int> &sectors,
            const unsigned int                    from,
            const unsigned int                    to)
      {
        for (auto &[cell, sector] : sectors)
          if (sector == from)
            sector = to;
      }

      bool
      is_solid(const CellFace &face) const
      {
        return level.domain.material(face.cell).is_solid();
      }

      bool
      is_solid_node(const Corner &corner) const
      {
        return level
          .solid[level.offsets[level.cells[corner.cell].nodes[corner.node]]];
      }

      bool
      is_cut(const CellFace &inner) const
      {
        const CellFace &other = *level.domain.mesh.neighbor(inner);
        return &level.domain.material(other.cell) !=
                 &level.domain.material(inner.cell) ||
               surfaces_of.count(inner) + surfaces_of.count(other) > 0;
      }

      Side
      side_of(const CellFace &coarse, const std::vector<Member> &members)
      {
        Side side{coarse, {}};
        for (const auto &[corner, face] : members)
          {
            const auto [entry, is_new] =
              side_numbers.emplace(std::pair(corner.cell, face),
                                   shares.sides.size());
            if (is_new)
              shares.sides.push_back({level, {corner.cell, face}});

            const std::vector<unsigned int> &nodes =
              level.unit.faces[face].nodes;
            side.nodes.emplace_back(
              entry->second,
              std::find(nodes.begin(), nodes.end(), corner.node) -
                nodes.begin());
            for (const Tensor<1, dim> &a : shares.sides[entry->second].areas)
              side.area += a.norm();
          }
        return side;
      }

      /// Solves the problem of least change, once for all states.
      void
      share_out(const std::vector<Corner>                  &corners,
                const std::map<unsigned int, unsigned int> &sectors,
                const std::vector<Cut>                     &cuts)
      {
        const int n_rows = dim * sectors.size(), n_columns = dim * cuts.size();
        Matrix    balance       = Matrix::Zero(n_rows, n_columns);
        Matrix    freedom       = Matrix::Zero(n_columns, n_columns);
        Matrix    sums          = Matrix::Zero(dim * n_surfaces, n_columns);
        Eigen::VectorXd weights = Eigen::VectorXd::Ones(n_rows);
        for (unsigned int c = 0; c < cuts.size(); ++c)
          {
            double sign = 1;
            for (const Side &side : cuts[c].sides)
              {
                const unsigned int row = dim * sectors.at(side.coarse.cell);
                balance.block<dim, dim>(row, dim * c).diagonal().array() +=
                  sign;
                if (is_solid(side.coarse))
                  weights.segment<dim>(row).setConstant(solid_balance_weight);
                if (const auto listed = surfaces_of.find(side.coarse);
                    listed != surfaces_of.end())
                  for (const unsigned int s : listed->second)
                    sums.block<dim, dim>(dim * s, dim * c).diagonal().array() -=
                      sign;
                sign = -sign;
              }

            // The changes are in proportion to the faces' areas.
            const Side &first = cuts[c].sides[0];
            freedom.block<dim, dim>(dim * c, dim * c) =
              std::sqrt(first.area) *
              (is_solid(first.coarse) ? solid_force_freedom : 1) *
              cuts[c].unknown;
          }

        Eigen::CompleteOrthogonalDecomposition<Matrix> solver;
        solver.setThreshold(1e-11).compute(weights.asDiagonal() * balance *
                                           freedom);
        const Matrix from_residuals =
          sums * freedom * solver.pseudoInverse() * weights.asDiagonal();
        const Matrix from_guesses = sums - from_residuals * balance;

        const auto of_sector = [&](const unsigned int coarse) -> Matrix {
          return from_residuals.middleCols(dim * sectors.at(coarse), dim);
        };
        for (const Corner &corner : corners)
          shares.of_residuals.push_back(
            {corner.place,
             corner.node,
             of_sector(level.cells[corner.cell].coarse)});
        for (unsigned int c = 0; c < cuts.size(); ++c)
          {
            for (const Side &side : cuts[c].sides)
              add(shares.of_hydrostatics, side, of_sector(side.coarse.cell));
            add_guess(cuts[c], from_guesses.middleCols(dim * c, dim));
          }
      }

      /// The first guess of a cut's force is its load where that is known, and
      /// otherwise the stress. Within a surface it makes no difference.
      void
      add_guess(const Cut &cut, const Matrix &weights)
      {
        const Side  &first = cut.sides.front(), &second = cut.sides.back();
        const Matrix known   = weights * (Square::Identity() - cut.unknown),
                     unknown = weights * cut.unknown;
        add(shares.of_loads, first, known);
        add(shares.of_hydrostatics, first, known);
        if (unknown.norm() < 1e-9)
          return;

        const bool takes_mean =
          cut.sides.size() == 2 &&
          is_solid(first.coarse) == is_solid(second.coarse);
        add(shares.of_stresses, first, unknown / (takes_mean ? 2 : 1));
        if (takes_mean)
          add(shares.of_stresses, second, unknown / -2);
      }

      static void
      add(std::vector<typename ForceShares<dim>::Share> &list,
          const Side                                    &side,
          const Matrix                                  &weights)
      {
        for (const auto &[index, node] : side.nodes)
          if (weights.norm() > 0)
            list.push_back({index, node, weights});
      }

      ForceShares<dim> &shares;
      const Level<dim> &level;
      const std::size_t n_surfaces;

      std::map<CellFace, std::vector<unsigned int>> surfaces_of;
      std::map<std::pair<unsigned int, unsigned int>, unsigned int>
        side_numbers;
    };
  } // namespace

  template <int dim>
  ForceShares<dim>::ForceShares(
    const Level<dim> &level, const std::vector<std::vector<CellFace>> &surfaces)
  {
    // The owner of a node sees all cells around it.
    std::map<unsigned int, std::vector<typename ShareFinder<dim>::Corner>>
      corners_at;
    for (const std::vector<CellFace> &surface : surfaces)
      for (const auto &face : level.faces_on(surface, true))
        for (const unsigned int node : level.nodes_of(face))
          if (level.owns(level.offsets[node]))
            corners_at[node];
    for (unsigned int c = 0; !corners_at.empty() && c < level.cells.size(); ++c)
      for (unsigned int i = 0; i < level.unit.nodes.size(); ++i)
        if (const auto entry = corners_at.find(level.cells[c].nodes[i]);
            entry != corners_at.end())
          {
            if (cells.empty() || cells.back() != c)
              cells.push_back(c);
            entry->second.push_back(
              {c, static_cast<unsigned int>(cells.size() - 1), i});
          }

    ShareFinder<dim> finder(*this, level, surfaces);
    for (const auto &[node, corners] : corners_at)
      finder.add_node(corners);
  }

  template struct ForceShares<2>;
  template struct ForceShares<3>;
} // namespace monofsi
