import numpy as np
import referee

from meterproof import fast


def test_cc_for_every_pair_at_a_hundredth_of_a_degree(engines):
    t1, t2, millionths = map(np.array, referee.cc_millionths("51e-6", "33e-6"))
    assert len(millionths) == 3_654_401
    for _ in engines.each_instruction_set():
        assert np.array_equal(fast.cc(t1 / 100, t2 / 100, alpha1=51e-6, alpha2=33e-6), millionths / 1e6)
