"""The figures that Aulisa, Bnà and Bornia print (arXiv:1709.05660).

Their times are from another computer, and their 2D mesh is not ours.
"""

Figures = dict[str, float]

RATE = "Convergence rate"
GMRES = "GMRES per Newton iteration"
NEWTON = "Newton iterations"
LINEAR_TIME = "Linear solve [s]"
TOTAL_TIME = "Total [s]"
SOLVER_MEMORY = "Solver memory [MB]"
PEAK_MEMORY = "Peak memory [MB]"

_MULTIGRID = (RATE, SOLVER_MEMORY, PEAK_MEMORY, LINEAR_TIME, TOTAL_TIME, NEWTON)
_DIRECT = (RATE, SOLVER_MEMORY, LINEAR_TIME, NEWTON)
_CONDITION = tuple(
    f"{estimate}, {word}"
    for estimate in ("MUMPS 1", "MUMPS 2", "1-norm")
    for word in ("mean", "largest")
)


def _read(names: tuple[str, ...], table: str) -> dict[str, Figures]:
    """Each line has a key, a colon, and the values of the first names."""
    lines = (line.split(":") for line in table.strip().splitlines())
    return {k.strip(): dict(zip(names, map(float, v.split()))) for k, v in lines}


# By case and level.
SOLVERS = {
    "multigrid": _read(
        _MULTIGRID,
        """
        fsi1_2d 2: 0.15    19    105   0.35    5.58  4
        fsi1_2d 3: 0.10    90    376   1.33   23.09  4
        fsi1_2d 4: 0.09   375   1450   5.43   77.69  3
        fsi1_2d 5: 0.08  1666   5713  22.21  314.75  3
        fsi2_2d 3: 0.08   178    453   2.62   28     5
        fsi2_2d 4: 0.05   753   1820  10.52  113     5
        fsi2_2d 5: 0.04  3470   7205  45.16  601     6
        fsi3_2d 3: 0.46   183    458   5.00   39.60  5
        fsi3_2d 4: 0.33   749   1817  16.56  143.23  5
        fsi3_2d 5: 0.07  3720   7276  46.10  492.88  5
        fsi1_3d 2: 0.25    45    325   1.71   73.60  5
        fsi1_3d 3: 0.22   243   2275  14.06  711.61  5
        fsi1_3d 4: 0.25  2050  17858 139    3848     5
        fsi2_3d 2: 0.06   154    425   2.08   50.29  4
        fsi2_3d 3: 0.08  1619   3641  26.53  494.62  4
        """,
    ),
    "direct": _read(
        _DIRECT,
        """
        fsi1_2d 1: 4.37e-11     13     0.05   6
        fsi1_2d 2: 2.54e-11     57     0.27   6
        fsi1_2d 3: 2.72e-10    261     1.45   6
        fsi1_2d 4: 2.31e-10   1187     8.47   6
        fsi1_2d 5: 1.08e-09   5358    54.74   6
        fsi2_2d 3: 2.62e-12    261     1.57   5
        fsi2_2d 4: 3.95e-12   1187     9.38   5
        fsi2_2d 5: 6.47e-12   5358    61.85   5
        fsi3_2d 3: 3.45e-12    261     1.57   5
        fsi3_2d 4: 5.47e-12   1187     9.45   5
        fsi3_2d 5: 1.07e-11   5358    61.98   5
        fsi1_3d 1: 2.19e-15     23     0.075  7
        fsi1_3d 2: 3.07e-14    257     1.68   7
        fsi1_3d 3: 5.78e-14   3597    86.86   7
        fsi1_3d 4: 8.45e-14  42285  6877      7
        fsi2_3d 2: 2.19e-14    257     1.93   4
        fsi2_3d 3: 9.58e-14   3597   104.01   4
        """,
    ),
}

CONDITION_NUMBERS = _read(
    _CONDITION,
    """
    fsi1_2d 1: 9.21e5 1.55e6 2.99e5 3.03e5  1.41e12 1.43e12
    fsi1_2d 2: 3.70e6 6.66e6 1.52e6 6.22e6  1.10e13 1.21e13
    fsi1_2d 3: 1.60e7 2.68e7 1.54e7 8.64e7  9.85e13 1.13e14
    fsi1_2d 4: 5.99e7 1.06e8 9.02e8 5.36e9  9.81e14 1.11e15
    fsi1_2d 5: 2.42e8 4.23e8 6.69e9 3.82e10 1.01e16 1.14e16
    fsi2_2d 3: 3.85e4 2.61e5 1.63e6 1.13e7  9.54e13 9.68e13
    fsi2_2d 4: 1.53e5 1.05e6 2.88e7 2.68e8  7.83e14 8.42e14
    fsi2_2d 5: 4.63e5 4.23e5 1.45e9 1.06e10
    fsi3_2d 3: 6.62e4 4.37e5 1.27e7 4.63e7  8.36e14 8.43e14
    fsi3_2d 4: 2.82e5 1.62e6 2.61e8 1.35e9  6.66e15 6.73e15
    fsi3_2d 5: 9.98e5 6.53e6 8.06e9 3.95e11
    fsi1_3d 1: 8.04e1 4.57e2 3.23e4 3.28e4  1.11e10 1.28e10
    fsi1_3d 2: 7.44e2 4.28e3 7.29e4 7.37e4  9.61e10 9.75e10
    fsi1_3d 3: 3.12e3 1.78e4 9.97e5 4.62e6  6.90e11 7.94e11
    fsi2_3d 2: 1.23e2 2.56e2 9.94e4 9.94e4  1.61e11 1.67e11
    fsi2_3d 3: 2.76e2 1.29e3 2.12e5 2.13e5  1.16e12 1.18e12
    """,
)

# The variants of FSI3-T-2D: by the cells of a patch, and by the sweeps.
VARIANT_LEVEL = 4
PATCHES = _read(
    _MULTIGRID,
    """
      4: 0.32  744  2048  28.39  224.77  5
     16: 0.32  749  1817  16.56  143.23  5
     64: 0.32  743  1819  15.04  133.56  5
    256: 0.27  930  2006  16.03  138.08  5
    """,
)
SWEEPS = _read(
    (*_MULTIGRID, GMRES),
    """
    2, 2: 0.61  797  1873  17.63  149.26  5  18
    2, 4: 0.47  783  1859  18.23  156.62  5  12
    4, 2: 0.46  782  1858  17.95  152.82  5  11
    4, 4: 0.32  776  1852  16.78  145.55  5   7
    8, 8: 0.19  753  1830  23.85  176.87  5   5
    """,
)
