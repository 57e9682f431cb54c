#include <monofsi/base/parallel.h>
#include <monofsi/discretization/face_values.h>
#include <monofsi/discretization/inflow_profile.h>
#include <monofsi/mesh/directions.h>

#include <Eigen/SparseCholesky>

#include <set>

namespace monofsi
{
  namespace
  {
    /// Entry by entry, values and derivatives.
    void
    sum_over_ranks(std::vector<Dual<double, 1>> &numbers)
    {
      std::vector<double> parts;
      for (const auto &x : numbers)
        parts.insert(parts.end(), {x.val(), x.dx(0)});
      parallel::sum(parts);
      for (std::size_t k = 0; k < numbers.size(); ++k)
        numbers[k] = dual(parts[2 * k], parts[2 * k + 1]);
    }

    /// Appends the rows of the surface Laplacian on one face, each followed
    /// by its right-hand side.
    template <int dim>
    void
    append_laplacian(const FaceValues<dim> &face, std::vector<double> &out)
    {
      const unsigned int n = face.n_nodes();

      const std::size_t start = out.size();
      out.resize(start + n * (n + 1));
      for (unsigned int q = 0; q < face.n_points(); ++q)
        {
          Tensor<2, dim - 1> metric;
          for (unsigned int a = 0; a < dim - 1; ++a)
            for (unsigned int b = 0; b < dim - 1; ++b)
              metric[a][b] = face.tangents[q][a] * face.tangents[q][b];
          const Tensor<2, dim - 1> weight =
            face.areas[q].norm() * invert(metric);

          for (unsigned int i = 0; i < n; ++i)
            {
              double *row = &out[start + i * (n + 1)];
              for (unsigned int j = 0; j < n; ++j)
                row[j] += to_tensor<dim - 1>(face.shapes(q).gradients[i]) *
                          weight *
                          to_tensor<dim - 1>(face.shapes(q).gradients[j]);
              row[n] += face.shapes(q).values[i] * face.areas[q].norm();
            }
        }
    }

    /// Solves the problem that the ranks have sent, and returns the values at
    /// the nodes of each rank's faces. A face is the global indices of its @p n
    /// nodes, with -1 on the rim, followed by its rows.
    std::vector<std::vector<double>>
    solve(const std::vector<std::vector<double>> &by_rank, const unsigned int n)
    {
      std::vector<double> faces;
      for (const std::vector<double> &list : by_rank)
        faces.insert(faces.end(), list.begin(), list.end());

      const unsigned int    record = n + n * (n + 1);
      std::map<double, int> unknown;
      bool                  has_rim = false;
      for (std::size_t f = 0; f < faces.size(); f += record)
        for (unsigned int i = 0; i < n; ++i)
          if (faces[f + i] < 0)
            has_rim = true;
          else
            unknown.emplace(faces[f + i], unknown.size());

      const int size = static_cast<int>(unknown.size());
      std::vector<Eigen::Triplet<double>> entries;
      Eigen::VectorXd                     rhs = Eigen::VectorXd::Zero(size);
      for (std::size_t f = 0; f < faces.size(); f += record)
        for (std::size_t i = 0; i < n; ++i)
          if (faces[f + i] >= 0)
            {
              const double *row = &faces[f + n + i * (n + 1)];
              rhs[unknown[faces[f + i]]] += row[n];
              for (unsigned int j = 0; j < n; ++j)
                if (faces[f + j] >= 0)
                  entries.emplace_back(unknown[faces[f + i]],
                                       unknown[faces[f + j]],
                                       row[j]);
            }

      // Between planes of symmetry nothing slows the flow.
      Eigen::VectorXd phi = Eigen::VectorXd::Ones(size);
      if (has_rim)
        {
          Eigen::SparseMatrix<double> matrix(size, size);
          matrix.setFromTriplets(entries.begin(), entries.end());
          phi =
            Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(matrix).solve(
              rhs);
        }

      std::vector<std::vector<double>> result;
      for (const std::vector<double> &list : by_rank)
        {
          result.emplace_back();
          for (std::size_t f = 0; f < list.size(); f += record)
            for (std::size_t i = 0; i < n; ++i)
              result.back().push_back(
                list[f + i] < 0 ? 0 : phi[unknown[list[f + i]]]);
        }
      return result;
    }
  } // namespace

  template <int dim>
  InflowProfile<dim>::InflowProfile(
    const Level<dim>                        &level,
    const BoundaryCondition                 &condition,
    const std::function<bool(unsigned int)> &on_rim)
    : level(level)
    , condition(condition)
    , faces(face_values_on(level, level.domain.faces_of(condition)))
  {
    // An inlet is a surface, and small enough for one rank to solve. Each rank
    // gets back the values at the nodes of its own faces.
    std::vector<double> mine;
    for (const FaceValues<dim> &face : faces)
      {
        for (const unsigned int node : face.nodes)
          mine.push_back(on_rim(node) ? -1. :
                                        static_cast<double>(
                                          level.partitioner->local_to_global(
                                            level.offsets[node])));
        append_laplacian(face, mine);
      }
    const std::vector<double> solved = parallel::scatter(
      solve(parallel::gather(mine), level.unit.face_cell->nodes.size()));

    // A node may be known here only from another rank's face, so the values
    // travel on in a vector: each after a one, which counts how often it was
    // given.
    Vector sums  = level.make_vector();
    auto   value = solved.begin();
    for (const FaceValues<dim> &face : faces)
      for (const unsigned int node : face.nodes)
        if (const double phi = *value++; !on_rim(node))
          {
            sums.local_element(level.offsets[node]) += 1;
            sums.local_element(level.offsets[node] + 1) += phi;
          }
    sums.compress(dealii::VectorOperation::add);
    import_ghosts(sums);

    const auto normal_of = [&](const FaceValues<dim> &face) {
      return to_tensor<dim>(
        level.domain.boundary_face(*face.coarse_face)->normals[0]);
    };

    // Where faces meet at an angle, a node takes the mean of their normals.
    for (const FaceValues<dim> &face :
         face_values_on(level, level.domain.faces_of(condition), true))
      for (const unsigned int offset : face.offsets)
        if (sums.local_element(offset) > 0)
          velocities[offset] -= normal_of(face);

    // Nothing may cross a plane of symmetry.
    for (const BoundaryCondition &other : level.domain.conditions)
      if (other.is_plane())
        for (const FaceValues<dim> &face :
             face_values_on(level, level.domain.faces_of(other), true))
          for (const unsigned int offset : face.offsets)
            if (const auto v = velocities.find(offset); v != velocities.end())
              v->second -= (v->second * normal_of(face)) * normal_of(face);

    // Where an inlet continues a plane of symmetry, only rounding is left of
    // its unit normal, and nothing flows in.
    constexpr double rounding = 1e-8;
    for (auto &[offset, velocity] : velocities)
      velocity *= velocity.norm() < rounding ?
                    0 :
                    sums.local_element(offset + 1) /
                      sums.local_element(offset) / velocity.norm();

    const Domain          &domain = level.domain;
    std::set<unsigned int> vertices;
    double                 area = 0;
    for (const CellFace &face : domain.faces_of(condition))
      for (const unsigned int v : domain.mesh.vertices_of(face))
        vertices.insert(v);
    for (const FaceValues<dim> &face : faces)
      for (const Tensor<1, dim> &a : face.areas)
        {
          mean_normal += a;
          area += a.norm();
        }
    area = parallel::sum(area);
    for (unsigned int k = 0; k < dim; ++k)
      {
        mean_normal[k]    = parallel::sum(mean_normal[k]) / area;
        onto_planes[k][k] = 1;
      }

    std::vector<Vector3> normals;
    for (const Domain::BoundaryFace &face : domain.boundary)
      if (face.condition->is_plane())
        for (const unsigned int v : domain.mesh.vertices_of(face.face))
          if (vertices.count(v) != 0 && extend_basis(normals, face.normals[0]))
            {
              const auto n = to_tensor<dim>(normals.back());
              onto_planes -= outer_product(n, n);
            }
  }

  template <int dim>
  InflowProfile<dim>::~InflowProfile() = default;

  template <int dim>
  std::vector<unsigned int>
  InflowProfile<dim>::nodes() const
  {
    std::vector<unsigned int> offsets;
    offsets.reserve(velocities.size());
    for (const auto &[offset, velocity] : velocities)
      offsets.push_back(offset);
    return offsets;
  }

  template <int dim>
  template <typename Entry>
  typename InflowProfile<dim>::Integrals
  InflowProfile<dim>::integrate(const FaceValues<dim> &face,
                                const Iterate         &iterate,
                                const Entry           &entry) const
  {
    auto rim = face.gather_relative(level, iterate, entry);
    typename FaceValues<dim>::template List<Tensor<1, dim>> profile(
      face.n_nodes());
    for (unsigned int i = 0; i < face.n_nodes(); ++i)
      if (const auto node = velocities.find(face.offsets[i]);
          node != velocities.end())
        {
          profile[i] = node->second;
          std::fill_n(&rim[i][velocity_of<dim>(0)], dim, 0.);
        }

    Integrals  sums(n_integrals);
    const auto points = face.evaluate(rim);
    for (unsigned int q = 0; q < face.n_points(); ++q)
      {
        Tensor<1, dim> velocity;
        double         size = 0;
        for (unsigned int i = 0; i < face.n_nodes(); ++i)
          {
            velocity += face.shapes(q).values[i] * profile[i];
            size += face.shapes(q).values[i] * profile[i].norm();
          }
        sums[rim_flow] += points[q].u * points[q].area;
        sums[own_flow] += velocity * points[q].area;
        for (unsigned int k = 0; k < dim; ++k)
          {
            sums[k] += points[q].area[k];
            sums[axis_flows + k] += size * points[q].area[k];
          }
      }
    return sums;
  }

  template <int dim>
  template <typename Entry>
  typename InflowProfile<dim>::Integrals
  InflowProfile<dim>::integrate(const Iterate &iterate,
                                const Entry   &entry) const
  {
    Integrals sums(n_integrals);
    for (const FaceValues<dim> &face : faces)
      {
        const Integrals share = integrate(face, iterate, entry);
        for (unsigned int j = 0; j < n_integrals; ++j)
          sums[j] += share[j];
      }
    sum_over_ranks(sums);
    return sums;
  }

  template <int dim>
  template <typename Set>
  void
  InflowProfile<dim>::distribute(const Step      &step,
                                 const Integrals &integrals,
                                 const Set       &set) const
  {
    using Number   = Dual<double, 1>;
    using Velocity = Tensor<1, dim, Number>;

    // The profile turns as the inlet's whole area vector does. That depends on
    // the rim alone, and not on how the mesh bulges within it.
    Velocity turn;
    if (mean_normal.norm() > 1e-3)
      {
        const Velocity area = to_tensor<dim, Number>(integrals);
        turn =
          onto_planes *
          (area * Number(mean_normal.norm() / sqrt(area * area)) - mean_normal);
      }

    // The outflow is linear in the profile's size; the rim may add to it.
    const Number size = -(step.load * condition.value.value({}, step.time) +
                          integrals[rim_flow]) /
                        (integrals[own_flow] -
                         turn * to_tensor<dim, Number>(&integrals[axis_flows]));
    for (const auto &[offset, velocity] : velocities)
      for (unsigned int k = 0; k < dim; ++k)
        set(velocity_of<dim>(offset) + k,
            Number(size * (velocity[k] - velocity.norm() * turn[k])));
  }

  template <int dim>
  template <typename Entry, typename Set>
  void
  InflowProfile<dim>::evaluate(const Iterate &iterate,
                               const Entry   &entry,
                               const Set     &set) const
  {
    distribute(iterate.step,
               integrate(iterate, entry),
               [&](const unsigned int i, const Dual<double, 1> &u) {
                 const unsigned int d = displacement_of<dim>(i);
                 set(i,
                     Dual<double, 1>(u + iterate.mesh_velocity(d, entry(d))));
               });
  }

  template <int dim>
  void
  InflowProfile<dim>::impose(const Iterate &iterate, Vector &y) const
  {
    import_ghosts(y);
    evaluate(
      iterate,
      [&](unsigned int i) { return dual(y.begin()[i], 0); },
      [&](unsigned int i, const auto &u) { y.begin()[i] = u.val(); });
  }

  template <int dim>
  void
  InflowProfile<dim>::linearize(const Iterate &iterate, Vector &update) const
  {
    import_ghosts(update);
    evaluate(
      iterate,
      [&](unsigned int i) {
        return dual(iterate.now.begin()[i], update.begin()[i]);
      },
      [&](unsigned int i, const auto &u) { update.begin()[i] = u.dx(0); });
  }

  template <int dim>
  void
  InflowProfile<dim>::linearize_transposed(const Iterate &iterate,
                                           Vector        &gradient) const
  {
    const Integrals     integrals = integrate(iterate, [&](unsigned int i) {
      return dual(iterate.now.begin()[i], 0);
    });
    std::vector<double> by_integrals(n_integrals);
    for (unsigned int j = 0; j < n_integrals; ++j)
      {
        Integrals seeded          = integrals;
        seeded[j].fastAccessDx(0) = 1;
        distribute(iterate.step, seeded, [&](unsigned int i, const auto &u) {
          if (level.owns(i))
            by_integrals[j] += gradient.begin()[i] * u.dx(0);
        });
      }
    parallel::sum(by_integrals);

    gradient.zero_out_ghost_values();
    for (const auto &[offset, velocity] : velocities)
      for (unsigned int d = offset; d < offset + dim; ++d)
        gradient.begin()[d] +=
          iterate
            .mesh_velocity(
              d,
              dual(0, std::exchange(gradient.begin()[velocity_of<dim>(d)], 0)))
            .dx(0);

    for (const FaceValues<dim> &face : faces)
      face.add_gradient(
        iterate.now,
        [&](const auto &entry) {
          const Integrals share = integrate(face, iterate, entry);
          Dual<double, 1> sum(0.);
          for (unsigned int j = 0; j < n_integrals; ++j)
            sum += by_integrals[j] * share[j];
          return sum;
        },
        gradient);
    gradient.compress(dealii::VectorOperation::add);
  }

  template class InflowProfile<2>;
  template class InflowProfile<3>;
} // namespace monofsi
