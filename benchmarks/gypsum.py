"""How well pitzer.dat predicts measured solubilities of gypsum in NaCl.

python benchmarks/gypsum.py TABLE.csv

Your copy of the table has the columns t_C, m_NaCl and m_CaSO4, in mol/kg.
"""

import sys

import pandas as pd

import pitzer_core as pz

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    table = pd.read_csv(sys.argv[1])
    ours = pz.database().solubility("Gypsum", {"NaCl": table["m_NaCl"]}, table["t_C"] + 273.15)
    miss = ours / table["m_CaSO4"] - 1
    print(f"{len(table)} points: {(miss**2).mean() ** 0.5:.1%} rms, {miss.abs().max():.1%} at most")
