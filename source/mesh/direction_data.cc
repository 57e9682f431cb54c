#include <monofsi/base/errors.h>
#include <monofsi/base/geometry.h>
#include <monofsi/mesh/direction_data.h>

#include <map>
#include <random>
#include <set>

namespace monofsi
{
  namespace
  {
    /// A fibre's angle may truly change by more than a right angle across a
    /// wall that is one element thick. So a jump counts as a reversal only if
    /// it is within this fraction of a half turn from one.
    constexpr double reversal_margin = 0.25;

    /// Whether a formula's direction stays the same, apart from its sign, if
    /// each of the data with these @p names becomes `factor * value + shift`.
    bool
    ignores_change(const Formula               &direction,
                   const std::set<std::string> &names,
                   const double                 factor,
                   const double                 shift)
    {
      constexpr unsigned int n_trials = 8;
      std::minstd_rand       random;
      const auto             draw = [&] {
        return std::uniform_real_distribution<>(0.1, 1)(random);
      };

      bool has_direction = false;
      for (unsigned int trial = 0; trial < n_trials; ++trial)
        try
          {
            std::map<std::string, double> data;
            for (const std::string &name : direction.data_names())
              data[name] = draw();
            const Coordinates x = {draw(), draw(), draw()};
            const Vector3     before =
              direction.vector_from_data(x, [&](const std::string &name) {
                return data.at(name);
              });
            const Vector3 after =
              direction.vector_from_data(x, [&](const std::string &name) {
                return names.count(name) > 0 ? factor * data.at(name) + shift :
                                               data.at(name);
              });
            if (std::min((before - after).norm(), (before + after).norm()) >
                1e-9 * before.norm())
              return false;
            has_direction |= before.norm() > 0;
          }
        catch (const InputError &)
          {
            // The formula is not made for these trial values.
          }
      return has_direction;
    }

    /// Those of a formula's data that change sign with its direction: the
    /// components of vectors, or else all.
    std::set<std::string>
    reversible_data(const Formula &direction)
    {
      std::set<std::string> components, all;
      for (const std::string &name : direction.data_names())
        {
          all.insert(name);
          if (name.size() > 2 && name[name.size() - 2] == '_' &&
              name.back() >= 'x' && name.back() <= 'z')
            components.insert(name);
        }
      for (const std::set<std::string> &names : {components, all})
        if (!names.empty() && ignores_change(direction, names, -1, 0))
          return names;
      return {};
    }

    void
    unwrap_angles(std::vector<double> &angles, const double half_turn)
    {
      // A vertex, such as the first node, has a value if any node has.
      const double first = angles[0];
      for (double &angle : angles)
        {
          const double turns = (angle - first) / half_turn;
          angle -=
            half_turn * (std::abs(turns - std::round(turns)) < reversal_margin ?
                           std::round(turns) :
                           2 * std::round(turns / 2));
        }
    }

    void
    align_vectors(std::vector<std::vector<double>> &values)
    {
      const std::size_t n_nodes = values[0].size();
      const auto product = [&](const std::size_t i, const std::size_t j) {
        double sum = 0;
        for (const std::vector<double> &component : values)
          sum += component[i] * component[j];
        return std::isnan(sum) ? 0 : sum;
      };
      const auto reverse = [&](const std::size_t i) {
        for (std::vector<double> &component : values)
          component[i] = -component[i];
      };

      // This makes the result independent of the file's signs even where two
      // directions are exactly perpendicular.
      for (std::size_t i = 0; i < n_nodes; ++i)
        if (const auto first = std::find_if(values.begin(),
                                            values.end(),
                                            [i](const auto &component) {
                                              return component[i] != 0;
                                            });
            first != values.end() && (*first)[i] < 0)
          reverse(i);

      // All follow the node whose direction is nearest to the others.
      std::size_t leader = 0;
      double      best   = 0;
      for (std::size_t i = 0; i < n_nodes; ++i)
        {
          double agreement = 0;
          for (std::size_t j = 0; j < n_nodes; ++j)
            agreement += product(i, j) * product(i, j);
          if (agreement > best)
            std::tie(best, leader) = std::pair(agreement, i);
        }
      for (std::size_t i = 0; i < n_nodes; ++i)
        if (product(i, leader) < 0)
          reverse(i);
    }
  } // namespace

  void
  DirectionData::align(std::vector<std::vector<double>> &values) const
  {
    AssertDimension(values.size(), names.size());
    if (half_turn > 0)
      unwrap_angles(values[0], half_turn);
    else
      align_vectors(values);
  }

  std::vector<DirectionData>
  find_direction_data(const std::vector<Formula> &directions)
  {
    std::vector<std::set<std::string>> vectors;
    std::set<std::string>              candidates;
    for (const Formula &direction : directions)
      {
        for (const std::string &name : direction.data_names())
          candidates.insert(name);

        // Formulas that share some data must reverse all of theirs together.
        std::set<std::string> names = reversible_data(direction);
        for (auto other = vectors.begin(); other != vectors.end();)
          if (std::find_first_of(other->begin(),
                                 other->end(),
                                 names.begin(),
                                 names.end()) != other->end())
            {
              names.merge(*other);
              other = vectors.erase(other);
            }
          else
            ++other;
        if (!names.empty())
          vectors.push_back(names);
      }

    std::vector<DirectionData> found;
    for (const std::set<std::string> &names : vectors)
      {
        found.push_back({{names.begin(), names.end()}});
        for (const std::string &name : names)
          candidates.erase(name);
      }
    for (const std::string &name : candidates)
      for (const double half_turn : {M_PI, 180.})
        if (std::all_of(
              directions.begin(),
              directions.end(),
              [&](const Formula &direction) {
                const std::vector<std::string> used = direction.data_names();
                return std::count(used.begin(), used.end(), name) == 0 ||
                       (ignores_change(direction, {name}, 1, half_turn) &&
                        !ignores_change(direction, {name}, 1, half_turn / 3));
              }))
          found.push_back({{name}, half_turn});
    return found;
  }
} // namespace monofsi
