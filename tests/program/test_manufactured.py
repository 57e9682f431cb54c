"""A manufactured steady solution converges at the element's order.

The solid fills Y < 0 and bends its top into the surface y = b(x, z). With
eta = y - b, the fluid above it has the velocity curl(eta^2 A), which is free of
divergence and vanishes on the interface. A and the pressures are such that the
two tractions agree there, and body forces make up the rest.
"""

import itertools

import numpy as np
import pytest
import sympy as sp
from closed_forms import (
    CELLS,
    boundary,
    box,
    by_region,
    fields,
    fluid,
    report,
    rubber,
    run,
    sides,
)

x, y, z = POSITION = sp.symbols("x y z")
FLUID_DENSITY, VISCOSITY, SOLID_DENSITY, MODULUS, LAMBDA = 2, 1, 3, 8, 12

# On triangles the fluid's pressure is slow to reach its order.
LEVELS_2D = (5, 6) if CELLS == "simplices" else (3, 4)


def gradient(f):
    """Of a scalar as a column; of a vector with a row for each component."""
    if isinstance(f, sp.MatrixBase):
        return f.jacobian(POSITION)
    return sp.Matrix([f.diff(c) for c in POSITION])


def laplacian(f):
    return sum((f.diff(c, 2) for c in POSITION), sp.zeros(3, 1))


def cofactor(F):
    return sp.Matrix.hstack(*(F[:, k - 2].cross(F[:, k - 1]) for k in range(3)))


class Solution:
    """In the solid x, y and z name a particle, and in the fluid a place.

    The solid's Piola stress is MODULUS F - q cof F. On the interface its traction
    is then MODULUS w - q n, with w = F e_y and n = grad eta.
    """

    def __init__(self, dim):
        # The mean of b is zero, since the sealed fluid keeps its volume.
        b = x * (1 - x**2) * (z * (1 - z) / 2 if dim == 3 else sp.Rational(1, 3))
        eta = y - b
        n = gradient(eta)
        if dim == 2:
            # Two shears, one after the other, keep the volume.
            sheared = x + sp.sin(2 * y) / 10
            moved = sp.Matrix([sheared, y + b.subs(x, sheared), z])
            F = gradient(moved)
            w = F[:, 1].subs(y, 0)
            A = MODULUS * w.cross(n).expand() / (2 * VISCOSITY * n.dot(n) ** 2)
            self.solid_pressure = sp.cos(2 * x + y)
            q = MODULUS + self.solid_pressure
            q_force = cofactor(F) * gradient(q)
        else:
            # A compressible solid, and no shear on the interface: with it the
            # formulas would be too long.
            A, w = eta * sp.Matrix([0, 0, 1]), n
            moved = sp.Matrix([x, b, z]) + y * w
            F = gradient(moved)
            J = F[:, 0].dot(F[:, 1].cross(F[:, 2]))
            self.solid_pressure = -LAMBDA * (J - 1)
            q = MODULUS / J + self.solid_pressure
            grad_J = gradient(sp.horner(J.expand(), y, x, z))
            q_force = -(MODULUS / J**2 + LAMBDA) * cofactor(F) * grad_J

        self.displacement = moved - sp.Matrix(POSITION)
        self.piola = MODULUS * F - q * cofactor(F)
        self.solid_force = (q_force - MODULUS * laplacian(moved)) / SOLID_DENSITY

        G = gradient(eta**2 * A)
        u = sp.Matrix([G[2, 1] - G[1, 2], G[0, 2] - G[2, 0], G[1, 0] - G[0, 1]])
        p = q.subs(y, 0) - MODULUS * w.dot(n) / n.dot(n) + eta * sp.cos(x + y)
        self.velocity, self.fluid_pressure = u, p
        self.fluid_force = (
            gradient(u) * u + (gradient(p) - VISCOSITY * laplacian(u)) / FLUID_DENSITY
        )


def formula(expressions, dim):
    return [str(e).replace("**", "^").replace(" ", "") for e in expressions[:dim]]


def at_gauss_points(nodal, grid):
    """Values at 4^dim points of each element, and the weights of these points."""
    dim = grid.dim
    s, weights = np.polynomial.legendre.leggauss(4)
    points = np.array(list(itertools.product((1 + s) / 2, repeat=dim)))
    weights = np.prod(list(itertools.product(weights, repeat=dim)), axis=1)
    powers = np.array(list(itertools.product(range(3), repeat=dim)))
    nodes = powers / 2
    if grid.has_simplices:
        # The cube collapses onto the simplex.
        for k in range(1, dim):
            left = 1 - points[:, :k].sum(axis=1)
            points[:, k] *= left
            weights *= left
        powers = powers[powers.sum(axis=1) <= 2]
        vertices = np.eye(dim + 1)[:, 1:]
        edges = [(vertices[v] + w) / 2 for v in range(dim + 1) for w in vertices[:v]]
        nodes = np.vstack([vertices, edges])

    at_points, at_nodes = (np.prod(p[:, None] ** powers, 2) for p in (points, nodes))
    matrix = at_points @ np.linalg.inv(at_nodes)
    return matrix @ nodal.reshape(len(nodal) // len(nodes), len(nodes), -1), weights


def error(grid, name, exact, in_solid):
    """Relative, in the L2 norm over the undeformed cells, which are all alike."""
    chosen = grid["solid"] == in_solid
    places = grid.undeformed if in_solid else grid.points
    points, weights = at_gauss_points(places[chosen], grid)
    found, _ = at_gauss_points(grid[name][chosen], grid)
    values = sp.lambdify(POSITION, list(exact))(*np.moveaxis(points, -1, 0))
    truth = np.stack(np.broadcast_arrays(*values), axis=-1)
    squares = [np.sum(weights @ a**2) for a in (found - truth, truth)]
    return np.sqrt(squares[0] / squares[1])


@pytest.mark.parametrize("dim, levels", [(2, LEVELS_2D), (3, (2, 3))])
def test_order_of_convergence(tmp_path, dim, levels):
    exact = Solution(dim)
    box(
        tmp_path,
        [[-1, 0, 1], [-0.5, 0, 0.5], [0, 1]][:dim],
        region=lambda centre: "solid" if centre[1] < 0 else "fluid",
        surface=by_region,
    )
    lateral = [side for side in sides(dim) if side[0] != "y"]
    errors = []
    for level in levels:
        result = run(
            tmp_path,
            dim,
            fluid(FLUID_DENSITY, VISCOSITY, Body_force=formula(exact.fluid_force, dim)),
            rubber(
                MODULUS,
                SOLID_DENSITY,
                Poisson_ratio=0.5 if dim == 2 else LAMBDA / (2 * (LAMBDA + MODULUS)),
                Body_force=formula(exact.solid_force, dim),
            ),
            boundary(
                [f"fluid_{side}" for side in [*lateral, "y1"]],
                "velocity",
                formula(exact.velocity, dim),
            ),
            boundary(
                [f"solid_{side}" for side in lateral],
                "displacement",
                formula(exact.displacement, dim),
            ),
            boundary("solid_y0", "traction", formula(-exact.piola[:, 1], dim)),
            levels=level,
        )
        grid = fields(result.output)
        errors.append(
            [
                error(grid, "displacement", exact.displacement, True),
                error(grid, "velocity", exact.velocity, False),
                error(grid, "pressure", [exact.solid_pressure], True),
                error(grid, "pressure", [exact.fluid_pressure], False),
            ]
        )
    orders = np.log2(np.divide(*errors))
    report("errors", errors[1])
    report("orders", orders)
    assert np.all(orders > np.array([3, 3, 2, 2]) - 0.25)
