"""A simulated experiment that is small enough for a test."""
import random

SMALL = ('--centroided', '--mz', '450:850', '--resolution', '30000', '--duration', '200', '--rt-width', '5',
         '--drift', '5')


def random_proteins(count, seed=1):
    draw = random.Random(seed)
    residues = 'AAACDDEEEFFGGGHIIKKKLLLLMNNPPQQRRSSSTTVVVWY'
    return ''.join(f'>P{n}\n{"".join(draw.choices(residues, k=400))}\n' for n in range(count))
