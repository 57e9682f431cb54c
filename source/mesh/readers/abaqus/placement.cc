#include <monofsi/mesh/readers/abaqus/placement.h>

#include <cmath>

namespace monofsi::readers
{
  namespace
  {
    Vector3
    read_vector(Scanner &line)
    {
      Vector3 x;
      for (unsigned int k = 0; k < 3; ++k)
        x[k] = real_field(line, "a coordinate");
      return x;
    }

    Vector3
    direction_of(const Vector3 &vector, const Scanner &line)
    {
      if (!(vector.norm() > 0))
        line.fail("these points do not define an axis.");
      return vector / vector.norm();
    }

    /// Right angles come out exactly, so that planes stay across the axes.
    std::pair<double, double>
    cosine_and_sine(const double degrees)
    {
      const double angle = std::remainder(degrees, 360) * M_PI / 180;
      if (std::remainder(degrees, 90) == 0)
        return {std::round(std::cos(angle)), std::round(std::sin(angle))};
      return {std::cos(angle), std::sin(angle)};
    }
  } // namespace

  UnitCell::Placement
  no_placement()
  {
    UnitCell::Placement placement;
    for (unsigned int k = 0; k < 3; ++k)
      placement.axes[k][k] = 1;
    return placement;
  }

  UnitCell::Placement
  read_instance_placement(AbaqusBlock &block)
  {
    UnitCell::Placement placement = no_placement();
    if (auto line = block.next_line())
      {
        placement.origin = read_vector(*line);
        line->expect_end();
      }

    if (auto line = block.next_line())
      {
        const Vector3 start = read_vector(*line), end = read_vector(*line);
        const auto [c, s] = cosine_and_sine(real_field(*line, "an angle"));
        line->expect_end();

        // Rodrigues's formula.
        const Vector3 axis = direction_of(end - start, *line);
        placement.axes =
          c * placement.axes + (1 - c) * outer_product(axis, axis);
        for (unsigned int k = 0; k < 3; ++k)
          placement.axes +=
            s * outer_product(cross_product_3d(axis, Vector3::axis(k)),
                              Vector3::axis(k));
        placement.origin = start + placement.axes * (placement.origin - start);
      }
    return placement;
  }

  UnitCell::Placement
  read_system(AbaqusBlock &block)
  {
    UnitCell::Placement placement = no_placement();
    auto                line      = block.next_line();
    if (!line)
      return placement;
    placement.origin = read_vector(*line);
    if (line->at_end())
      return placement;

    // Without a third point the z axis stays, and the second counts only in the
    // x-y plane.
    Vector3 x = read_vector(*line) - placement.origin, z = Vector3::axis(2);
    if (auto third = block.next_line())
      z = direction_of(
        cross_product_3d(x, read_vector(*third) - placement.origin), *third);
    x = direction_of(x - (x * z) * z, *line);

    placement.axes[0] = x;
    placement.axes[1] = cross_product_3d(z, x);
    placement.axes[2] = z;
    placement.axes    = transpose(placement.axes);
    return placement;
  }

  Vector3
  read_node_position(Scanner &line, const std::string &system)
  {
    const Vector3 given = read_vector(line);

    // A normal may follow. Anything else is most likely a number with a decimal
    // comma, which has shifted the fields.
    if (const double length = read_vector(line).norm();
        !line.at_end() || (length != 0 && std::abs(length - 1) > 0.01))
      line.fail("this node has more than three coordinates, and they are no "
                "normal. Write numbers with a decimal point.");
    if (system == "R")
      return given;

    const auto [c, s] = cosine_and_sine(given[1]);
    if (system == "C")
      return {given[0] * c, given[0] * s, given[2]};
    if (system != "S")
      line.fail("the system of these nodes must be R, C or S.");
    const auto [level, up] = cosine_and_sine(given[2]);
    return given[0] * Vector3(c * level, s * level, up);
  }
} // namespace monofsi::readers
