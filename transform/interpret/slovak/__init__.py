"""The Slovak printed forms Úč POD and Úč MÚJ, as the tax office lays them out, with a box for each digit."""
