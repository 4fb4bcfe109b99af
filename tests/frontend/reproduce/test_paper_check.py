from benchmarks.scoring.paper import city_cases, passes, stored_fits
from crimeclock import compare
from crimeclock_frontend.reproduce.store import FitStore


def test_on_real_assaults_the_lgcp_beats_the_nhpp_and_covers(real_data, tmp_path):
    assault = city_cases(real_data, max_rounds=2)[0]
    nhpp, lgcp = compare(stored_fits(assault, FitStore(tmp_path), ("nhpp", "separable"))).models
    assert passes(nhpp, lgcp)
    assert not passes(lgcp, nhpp)
    assert lgcp.log_gain > nhpp.log_gain + 0.3
