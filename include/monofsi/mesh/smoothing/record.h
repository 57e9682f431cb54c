#pragma once

#include <monofsi/base/geometry.h>

#include <string>
#include <vector>

namespace monofsi
{
  /// What smoothing has done to a mesh. It is empty if there was no smoothing.
  struct SmoothingRecord
  {
    /// A checkpoint fits only the nodes that it was written for. So the methods
    /// of smoothing are numbered, and a stored run goes on with its own.
    static constexpr unsigned int present_method = 2;

    unsigned int method = 0;

    /// A sentence for the log.
    std::string summary;

    /// A ball round a smoothed face of the boundary. Within the ball, the face
    /// as the file has it and the true surface both lie no further than
    /// `margin` from the smoothed surface.
    struct Ball
    {
      Vector3 center;
      double  radius, margin;
    };

    std::vector<Ball> balls;
  };
} // namespace monofsi
