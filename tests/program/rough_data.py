"""Cases whose data jump, each with the exact value of its goal.

A case takes a folder and the place of its jump, from 0 to 1, and returns the
parts for `run`, the goal, and the exact value. Where there is no closed form,
that is None, and `reference` finds it on a mesh with faces along the jump.
"""

import numpy as np
from closed_forms import boundary, box, fluid, probe, run, solid, surfaces
from test_mesh_data import add_data

LOAD = 1e-6


def elastic(poisson=0, **more):
    entries = {name.replace("_", " "): value for name, value in more.items()}
    law = {"Model": "Saint Venant-Kirchhoff", "Young modulus": 1}
    return {"Solid solid": {**law, "Density": 1, "Poisson ratio": poisson, **entries}}


def square(folder, faces=(), dim=2, **options):
    """The unit square in 2 x 2 cells, with further `faces` along both axes."""
    box(folder, [sorted({0, 0.5, 1, *faces})] * dim, **options)


def pulled(body, dim=2, load=LOAD):
    return [
        body,
        boundary(["x0", "y0", "z0"][:dim], "symmetry"),
        boundary(["y1", "z1"][: dim - 1], "free"),
        boundary("x1", "traction", [load, 0, 0][:dim]),
        probe("A", [1, 0, 0][:dim]),
    ]


def stiffness(folder, a, faces=(), factor=5, dim=2):
    square(folder, faces, dim, region=solid)
    parts = pulled(elastic(Stiffness_factor=f"if(x < {a}, 1, {factor})"), dim)
    return parts, "A.displacement_x", LOAD * (a + (1 - a) / factor)


def great_stiffness(folder, a, faces=()):
    return stiffness(folder, a, faces, factor=1000)


def steep_stiffness(folder, a, faces=()):
    parts, goal, exact = stiffness(folder, a, faces)
    parts[0] = elastic(Stiffness_factor=f"3 + 2*tanh((x - {a})/1e-7)")
    return parts, goal, exact


def soft_layer(folder, a, faces=()):
    square(folder, faces, region=solid)
    parts = pulled(elastic(Stiffness_factor=f"if(abs(x - {a}) < 0.004, 0.02, 1)"))
    return parts, "A.displacement_x", LOAD * (1 + 0.008 * 49)


def threshold_of_mesh_data(folder, a, faces=()):
    parts, goal, exact = stiffness(folder, a, faces)
    add_data(folder / "mesh.msh", "NodeData", "grey", lambda x: 10 * x[0])
    parts[0] = elastic(Stiffness_factor=f"1 + 4*(grey > {10 * a})")
    return parts, goal, exact


def energy_of_a_stretch(folder, a, faces=()):
    """The layers lie side by side, and the adjoint is zero."""
    square(folder, faces, region=solid)
    parts = pulled(elastic(Stiffness_factor=f"if(y < {a}, 1, 5)"))
    parts[3] = boundary("x1", "displacement", [1e-3, 0])
    parts.append({"Output": {"Quantities": "strain_energy"}})
    return parts, "strain_energy", (1e-3 + 5e-7) ** 2 / 2 * (a + 5 * (1 - a))


def body_force(folder, a, faces=()):
    square(folder, faces, region=solid)
    parts = pulled(elastic(Body_force=[f"{LOAD}*(x > {a})", 0]), load=0)
    return parts, "A.displacement_x", LOAD * (1 - a**2) / 2


def reaction(folder, a, faces=()):
    square(folder, faces, region=solid)
    parts = pulled(elastic(0.3), load=f"{LOAD}*(y < {a})") + [surfaces("x0")]
    return parts, "x0.force_x", LOAD * a


def force_of_a_load(folder, a, faces=()):
    parts, _, exact = reaction(folder, a, faces)
    return parts + [surfaces("x1")], "x1.force_x", -exact


def pressure(folder, a, faces=()):
    square(folder, faces, region=solid)
    parts = pulled(elastic(0.3))
    parts[3] = boundary("x1", "pressure", f"{LOAD}*(y > {a})")
    return parts, "A.displacement_x", None


def channel(inflow, **more):
    return [
        fluid(1e-6, 1, **more),
        boundary("x0", "velocity", [inflow, 0]),
        boundary("x1", "free"),
        boundary("y0 y1", "symmetry"),
        probe("A", [0.9, 0.1]),
        surfaces("x1"),
    ]


def inflow(folder, a, faces=()):
    square(folder, faces)
    return channel(f"if(y < {a}, 1, 0.2)"), "x1.flow_rate", a + 0.2 * (1 - a)


def force_on_the_fluid(folder, a, faces=()):
    """The fluid stays at rest, and its pressure bears the force."""
    square(folder, faces)
    parts = channel(0, Body_force=[f"1e6*(x < {a})", 0]) + [surfaces("x0")]
    return parts, "x0.mean_pressure", -a


def fibres(folder, a, faces=()):
    square(folder, faces, region=solid)
    law = {
        "Model": "Holzapfel-Gasser-Ogden",
        "Density": 1,
        "Shear modulus": 1,
        "K1": 5,
        "K2": 1,
        "Fiber direction 1": [1, f"if(x < {a}, 0, 0.5)"],
    }
    return pulled({"Solid solid": law}, load=0.01), "A.displacement_x", None


def inclusion(folder, a, faces=()):
    square(folder, faces, region=solid)
    parts = pulled(elastic(0.3, Stiffness_factor=f"if(x < {a} & y < {a}, 30, 1)"))
    return parts, "A.displacement_x", None


def chessboard(folder, a, faces=(), contrast=30):
    square(folder, faces, region=solid)
    factor = f"if((x - {a})*(y - {a}) > 0, {contrast}, 1)"
    return pulled(elastic(0.3, Stiffness_factor=factor)), "A.displacement_x", None


def refine(folder, parts, goal, tolerance, most=1e6, dim=2, **options):
    entries = {"Goal": goal, "Tolerance": tolerance, "Maximum unknowns": most}
    settings = {"Refinement": entries, "Output": {"Fields every": 0}}
    return run(folder, dim, *parts, settings, **options)


def reference(folder, case, a, tolerance):
    parts, goal, exact = case(folder, a, faces=[a])
    if exact is not None:
        return exact
    result = refine(folder, parts, goal, tolerance)
    assert result.stderr == ""
    return result[goal] + result.summary["error_estimates"][goal]


def estimates_over_errors(result, exact):
    """For each cycle."""
    cycles = result.summary["refinement"]["cycles"]
    errors = np.array([abs(exact - c["value"]) for c in cycles])
    estimates = np.array([abs(c["error_estimate"]) for c in cycles])
    return estimates / np.maximum(errors, 1e-5 * abs(exact))
